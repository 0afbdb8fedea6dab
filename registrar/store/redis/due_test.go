package redis

import (
	"strings"
	"testing"
	"time"
)

func TestWhichReplicasAreDueWhenSentinelsDiffer(t *testing.T) {
	now := time.Now()
	says := func(primary string, age time.Duration, promotable bool) opinion {
		return opinion{asked: now.Add(-age), primary: primary, promotable: map[string]bool{"heir": promotable}}
	}
	up, down, moved := says("us", 0, true), says("us", 0, false), says("heir", 0, false)
	onceUp, onceDown := says("us", time.Minute, true), says("us", time.Minute, false)
	for name, test := range map[string]struct {
		opinions []opinion
		want     string
	}{
		"all say that it is down":            {[]opinion{down, down, down}, "new"},
		"one could still promote it":         {[]opinion{down, down, up}, "heir new"},
		"the one that could has gone":        {[]opinion{down, down, onceUp}, "new"},
		"we are cut off with a minority":     {[]opinion{down, onceDown, onceDown}, "heir new"},
		"all have gone":                      {[]opinion{onceUp, onceUp, onceUp}, "heir new"},
		"most have moved to another primary": {[]opinion{down, moved, moved}, "only 1 of 3 Sentinels name this server as the primary"},
		"most have never answered":           {[]opinion{down, {}, {}}, "only 1 of 3 Sentinels name this server as the primary"},
	} {
		due, err := dueBy(test.opinions, replication{runID: "us", received: map[string]int64{"new": 0}}, now)
		got := strings.Join(due, " ")
		if err != nil {
			got = err.Error()
		}
		if got != test.want {
			t.Errorf("%s: got %q, want %q", name, got, test.want)
		}
	}
}
