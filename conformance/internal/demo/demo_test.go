package demo

import (
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

func TestStoryFailsWhenTheHouseAnswersOtherwise(t *testing.T) {
	house, ctx := rigtest.Start(t, rigtest.Embedded), rigtest.Context(t)
	house.Kill()
	house.Clock = spec.NewDate(2026, 6, 20).At(12, 0, spec.London) // A Saturday.
	var told strings.Builder
	err := (&story{page: page{out: &told}, house: house}).tell(ctx)
	if err == nil || !strings.Contains(err.Error(), "SERVICE_CLOSED") || strings.Contains(told.String(), "Every outcome") {
		t.Fatalf("got %v after:\n%s", err, &told)
	}
}

func TestColourDoesNotMoveTheText(t *testing.T) {
	var plain, painted strings.Builder
	detail := strings.Repeat("a long reason ", 20)
	page{&plain, false}.status("AAA hears", spec.Rejected, detail)
	page{&painted, true}.status("AAA hears", spec.Rejected, detail)
	if want := strings.Replace(plain.String(), "REJECTED", "\x1b[31mREJECTED\x1b[0m", 1); painted.String() != want {
		t.Fatalf("got %q, want %q", &painted, want)
	}
}
