package delivery_test

import (
	"testing"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

func TestAPayInOfManyAccountsIsReversedInShortCommands(t *testing.T) {
	t.Parallel()
	h := newHouse(t)
	h.Lighten()
	h.Change(func(tx *book.Tx) error {
		return collateral.Choose(tx, collateral.Choices{Member: "AAA", BankOff: true})
	})
	h.bookManyAccounts()
	h.until("17T06:30")
	reverse := func(reference string) {
		_, err := h.Corrector(journal.Cause{By: "OPS"}, "the bank has nothing").ReversePayIn(t.Context(), "BBB", wednesday, reference)
		h.Must(err)
	}
	before := h.View().Record

	// This one has yet to reach its accounts.
	h.Must(h.confirm(wednesday, payment("BBB", spec.USD, "68400", "WIRE-1")))
	reverse("WIRE-1")
	h.until("17T06:31")
	h.wantFunding(wednesday, spec.USD, "AAA 68400 DUE 68400", "BBB -68400 DUE -68400")

	// This one has, and the day's last pay-in comes before it has left them.
	h.Must(h.confirm(wednesday, payment("BBB", spec.USD, "68400", "WIRE-2")))
	h.until("17T06:32")
	reverse("WIRE-2")
	h.Must(h.confirm(wednesday, payment("AAA", spec.EUR, "60000", "WIRE-3")))
	h.Restart()
	h.until("17T06:33")
	h.wantFunding(wednesday, spec.USD, "AAA 68400 DUE 68400", "BBB -68400 DUE -68400")
	h.wantFunding(wednesday, spec.EUR, "AAA -60000 PAID 0", "BBB 60000 DUE 60000")

	h.Must(h.confirm(wednesday, payment("BBB", spec.USD, "68400", "WIRE-4")))
	h.until("17T06:34")
	h.wantFunding(wednesday, spec.USD, "AAA 68400 PAID 0", "BBB -68400 PAID 0")
	if rows, _ := h.largestRecordAfter(before); rows > 3*accounts {
		t.Errorf("a command wrote %d rows", rows)
	}
}
