package defaults_test

import (
	"testing"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

func TestManyWaitingTradesAreRejectedInBatchesAndNoneNovatesMeanwhile(t *testing.T) {
	t.Parallel()
	const waiting = 400
	f := enginetest.NewFragile(t)
	h := house{f.House}
	h.Lighten()
	h.Change(func(tx *book.Tx) error {
		return roster.Apply(tx, roster.Change{Parties: []spec.Party{{Code: "MATCHER", Role: spec.RoleSource}}})
	})
	var ids []spec.ClearingID
	for range waiting {
		offVenue := h.Presentation(enginetest.Between("ONE", "BBB", h.ndf("INR", "1", "96")))
		offVenue.Party = "MATCHER"
		ids = append(ids, h.Answer(offVenue).ClearingID)
	}
	survivors := h.part("Q", "CCC")

	var halfway *book.State
	f.CrashAfter(3, func() error {
		defer func() { halfway = f.View() }()
		return h.Defaults.Declare(t.Context(), "OPS", "AAA", "it has not paid")
	})
	if left := len(novation.Pending(halfway)); !halfway.Party("AAA").Defaulter || left < 2 || left > waiting {
		t.Fatalf("%d trades were waiting at the crash", left)
	}
	trial := book.Begin(halfway.Fork(), halfway.At, nil)
	h.Desk.Consent(trial, spec.Origin{Party: "AAA"}, spec.ConsentAnswer{ClearingID: ids[waiting-1], Grant: true})
	if answer := trial.Notices()[len(trial.Notices())-1]; answer.Status != spec.Rejected || answer.Reason.Code != spec.MemberInDefault {
		t.Errorf("a consent between two batches gives %s", answer.Text())
	}

	for _, id := range ids {
		if trade := h.trade(id); trade.Status != spec.Rejected || trade.Reason.Code != spec.MemberInDefault {
			t.Fatalf("%s is %s for %v", id, trade.Status, trade.Reason)
		}
	}
	if status := h.trade(survivors).Status; status != spec.PendingPackage {
		t.Errorf("the survivors' own package is %s", status)
	}
	h.ExpectSound()
}

func TestADeclarationLooksAtOthersWaitingTradesAFewAtATime(t *testing.T) {
	const waiting = 600
	h := newHouse(t)
	h.Lighten()
	h.Change(func(tx *book.Tx) error {
		return roster.Apply(tx, roster.Change{Parties: []spec.Party{{Code: "MATCHER", Role: spec.RoleSource}}})
	})
	for range waiting {
		offVenue := h.Presentation(enginetest.Between("ONE", "BBB", h.ndf("INR", "1", "96")))
		offVenue.Party = "MATCHER"
		h.Answer(offVenue)
	}
	h.Budget = waiting - 100
	h.Restart()
	h.declare("CCC")
	if left := len(novation.Pending(h.View())); left != waiting {
		t.Errorf("%d of the survivors' %d trades still wait", left, waiting)
	}
}
