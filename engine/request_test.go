package engine_test

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/engine"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store/embedded"
	"github.com/novate-fx/novate/spec"
)

// A house that has no rules yet faults halfway through a presentation.
func TestAFaultIsAnsweredAndLoggedAndChangesNothingElse(t *testing.T) {
	var log bytes.Buffer
	e, err := engine.Open(t.Context(), embedded.Memory(), time.Now, zerolog.New(&log))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = e.Close(t.Context()) })
	named := spec.Named{IDs: []string{"AAA"}}
	answers, err := e.Ask(t.Context(), spec.Request{
		Origin:  spec.Origin{Party: "VENUE", Protocol: spec.FIX50, MessageID: "M1"},
		Session: &spec.Session{NextIn: 3},
		Body: spec.Presentation{Parts: []spec.Part{
			{Fault: spec.Malformed.Because("answered before the fault")},
			{Submission: spec.Submission{TradeID: "T", Deal: spec.Deal{Buyer: named, Seller: named}}},
		}},
	})
	if err != nil || len(answers) != 2 || answers[0].Number != 1 || answers[0].Reason.Code != spec.HouseFault {
		t.Fatalf("answers %+v, error %v", answers, err)
	}
	if session, _ := book.Sessions.Get(e.View(), "VENUE"); session.NextIn != 3 || !strings.Contains(log.String(), "internal fault") {
		t.Errorf("session %+v, log %q", session, log.String())
	}
}
