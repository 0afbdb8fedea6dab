package bench

import (
	"context"
	"errors"
	"testing"
	"time"
)

func TestTallyFindsEachWayOfBeingWrong(t *testing.T) {
	const buyer, seller, stranger = 0, 1, 2
	tally := newTally([]trade{{buyer: buyer, seller: seller}}, allNews, nil)
	number := tally.open(time.Now())
	if err := errors.Join(tally.hear(number, answered), tally.tell(number, buyer)); err != nil {
		t.Fatal(err)
	}
	brief, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	for fault, err := range map[string]error{
		"a second answer":          tally.hear(number, answered),
		"a second report":          tally.tell(number, buyer),
		"a report to a stranger":   tally.tell(number, stranger),
		"an invented trade":        tally.hear(number+1, answered),
		"a report with no ID":      tally.tell(-firstID, buyer),
		"a member who is not told": tally.await(brief, 0),
	} {
		if err == nil {
			t.Errorf("%s went unnoticed", fault)
		}
	}
	if err := errors.Join(tally.tell(number, seller), tally.await(t.Context(), 0)); err != nil {
		t.Error(err)
	}
}

func TestLatencyCountsFromWhenATradeWasDue(t *testing.T) {
	tally := newTally([]trade{{}}, answered, nil)
	if err := tally.hear(tally.open(time.Now().Add(-time.Minute)), answered); err != nil {
		t.Fatal(err)
	}
	if got := tally.takeLatency(); got.Count != 1 || got.P50 < time.Minute.Microseconds() {
		t.Errorf("a trade sent a minute late has the latency %+v", got)
	}
}
