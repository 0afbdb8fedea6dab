package ownside

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/spec"
)

func hour(n int) time.Time { return time.Date(2026, time.June, 15, n, 0, 0, 0, time.UTC) }

func TestATimelineFollowsOneContract(t *testing.T) {
	// A step is STATUS@hour#record.
	for _, c := range []struct {
		name, stored, own string
		fixed             bool
		want              string
	}{
		{"open", "NOVATED@1#1", "NOVATED@0#0", false, "NOVATED@1#1"},
		{"compressed alone", "NOVATED@1#1", "COMPRESSED@2#5", false, "NOVATED@1#1 COMPRESSED@2#5"},
		{"the other compressed in the same batch", "NOVATED@1#1 COMPRESSED@2#5", "COMPRESSED@2#0", false, "NOVATED@1#1 COMPRESSED@2#0"},
		{"the other goes on", "NOVATED@1#1 FIXED@3#6 SETTLED@4#7", "TRANSFERRED@2#5", false, "NOVATED@1#1 TRANSFERRED@2#5"},
		{"moved once fixed", "NOVATED@1#1 FIXED@2#4 SETTLED@4#7", "TRANSFERRED@3#5", true, "NOVATED@1#1 FIXED@2#4 TRANSFERRED@3#5"},
		{"settled", "NOVATED@1#1 FIXED@2#4 SETTLED@4#7", "SETTLED@4#0", true, "NOVATED@1#1 FIXED@2#4 SETTLED@4#7"},
		{"assigned though its buyer's expired", "NOVATED@1#1 EXPIRED@2#4", "EXERCISED@2#4", false, "NOVATED@1#1 EXERCISED@2#4"},
		{"cancelled", "NOVATED@1#1 CANCELLED@2#4", "CANCELLED@2#0", false, "NOVATED@1#1 CANCELLED@2#4"},
		{"claimed after its end", "NOVATED@1#1 NOVATED@3#6", "COMPRESSED@2#5", false, "NOVATED@1#1 COMPRESSED@2#5 COMPRESSED@3#6"},
	} {
		steps := func(text string) (read []spec.Step) {
			for word := range strings.FieldsSeq(text) {
				var step spec.Step
				var at int
				if _, err := fmt.Sscan(strings.NewReplacer("@", " ", "#", " ").Replace(word), &step.Status, &at, &step.Record); err != nil {
					t.Fatal(err)
				}
				step.At = hour(at)
				read = append(read, step)
			}
			return read
		}
		end := steps(c.own)[0]
		own := &spec.Contract{Status: end.Status, EndedAt: end.At}
		if c.fixed {
			own.Fixing = new(spec.Fixing)
		}
		if got := Timeline(steps(c.stored), own, end.Record); fmt.Sprint(got) != fmt.Sprint(steps(c.want)) {
			t.Errorf("%s: got %v, want %s", c.name, got, c.want)
		}
	}
}
