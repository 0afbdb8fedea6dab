package certify

import (
	"testing"

	"github.com/novate-fx/novate/spec"
)

func TestWithheldAnswerMustBeAskedForAndReceived(t *testing.T) {
	const withheld = 5
	for _, name := range []stepName{resend, recovery} {
		for _, c := range []struct {
			firm            string
			first, last     int
			reset, received bool
			passes          bool
		}{
			{firm: "asks for all", first: 5, received: true, passes: true},
			{firm: "asks for the one", first: 5, last: 5, received: true, passes: true},
			{firm: "asks and gets nothing", first: 5},
			{firm: "never asks", received: true},
			{firm: "asks for later ones", first: 6, received: true},
			{firm: "asks for earlier ones", first: 1, last: 4, received: true},
			{firm: "resets first", first: 1, reset: true, received: true},
		} {
			e, trade := newExaminer(spec.FIX50), presentation(name)
			origin := spec.Origin{MessageID: "M"}
			answer := spec.Notice{Answers: &origin, TradeID: trade.Parts[0].TradeID, ClearingID: "T1", Status: spec.Novated}
			e.presented(spec.Request{Origin: origin, Body: trade}, false)
			if e.screen(answer, withheld) == deliver {
				t.Fatalf("the %s trade cued no fault", name)
			}
			if c.reset {
				e.reset()
			}
			if c.first > 0 {
				e.resendRequested(c.first, c.last)
			}
			if c.received {
				e.delivered(answer)
			}
			e.review()
			if e.step(name).Passed != c.passes || e.step(duplicate).Passed {
				t.Errorf("%s, by a firm that %s: %+v", name, c.firm, e.steps)
			}
		}
	}
}
