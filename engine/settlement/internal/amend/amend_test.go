package amend_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/settlement/internal/amend"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

var (
	// onStep lets the test look in on the work.
	onStep func()

	ending = amend.NewKind("test ending",
		func(account spec.AccountID, _ *book.State, c *spec.Contract) bool { return c.Account == account },
		func(_ spec.AccountID, tx *book.Tx, c spec.Contract) {
			tx.EndContract(c, spec.Settled)
			onStep()
		})
)

func TestOnlyTheMembersWithContractsToAmendWait(t *testing.T) {
	h := enginetest.New(t)
	h.Lighten()
	terms := enginetest.RandomDeal(rand.New(rand.NewPCG(1, 2)), h.View(), spec.BusinessDate(h.Now()), 10, 90).Terms
	h.Pile(100, "AAA/H", "BBB/H", terms)
	sameMember, others := h.Register(enginetest.Between("FUND", "BBB", terms)), h.Register(enginetest.Between("CCC", "BBB", terms))
	var meanwhile [2]int
	onStep = func() {
		onStep = func() {} // Only the rehearsal, which comes first, is off the writer.
		for _, trade := range []*spec.Trade{sameMember, others} {
			cancel, taken := enginetest.Cancellation(trade.ID), make(chan error, 1)
			cancel.Session = new(spec.Session)
			h.Must(h.Take(t.Context(), cancel, func(err error) { taken <- err }))
			h.Must(<-taken)
		}
		meanwhile = [2]int{h.Holds("AAA/FUND"), h.Holds("CCC/H")}
	}
	account := enginetest.Account("AAA/H")
	h.Must(ending.Do(t.Context(), h.Registrar, journal.Cause{Action: "end"}, account, func(s *book.State) []*spec.Contract {
		return slices.Collect(s.ContractsIn(account, ""))
	}))
	if after := [2]int{h.Holds("AAA/FUND"), h.Holds("AAA/H")}; meanwhile != [2]int{1, 0} || after != [2]int{} {
		t.Errorf("AAA/FUND and CCC/H held %v meanwhile, and AAA/FUND and AAA/H hold %v afterwards", meanwhile, after)
	}
}
