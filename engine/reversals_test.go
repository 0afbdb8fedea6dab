package engine_test

import (
	"sync"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine"
	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/internal/unfunded"
	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/engine/verify"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

func corrector(h *enginetest.House) engine.Corrector {
	return h.Corrector(journal.Cause{By: "OPS", Action: "correct"}, "a slip")
}

func deposit(h *enginetest.House, account spec.AccountID, dollars int64, reference string) {
	receipt := roster.Receipt{Account: account, Money: spec.Dollars(decimal.NewFromInt(dollars)), Reference: reference}
	_, err := h.LoadRoster(h.TB.Context(), engine.RosterChange{Load: roster.Load{
		Receipts: []roster.Row[roster.Receipt]{{Edit: receipt}},
		Secrets:  []roster.Row[roster.Secret]{{Edit: roster.Secret{Party: "OPS", Hash: roster.HashSecret("a load needs an operator")}}},
	}})
	h.Must(err)
}

// The first account has 100 of its own, and loses 10 to each of 600 others. So 5,900 of their gains rest on the slip.
func TestManyGainsAreHeldAgainInShortCommandsThroughCrashes(t *testing.T) {
	t.Parallel()
	for commits, crashed := 1, true; crashed; commits *= 3 {
		f := enginetest.NewFragile(t)
		f.Lighten()
		accounts := f.Crowd(601, 0, func(int) int64 { return 100 })
		deposit(f.House, accounts[0], 50_000, "SLIP")
		f.Change(func(tx *book.Tx) error {
			for _, winner := range accounts[1:] {
				tx.Post(book.Entry{Kind: "variation margin", From: book.Cash(accounts[0]), To: book.Cash(winner), Money: spec.Dollars(decimal.NewFromInt(10))})
			}
			unfunded.Update(tx, tx.Today())
			return nil
		})
		restartWithBudget(f.House, 1000)
		crashed = f.CrashAfter(commits, func() error {
			_, err := corrector(f.House).ReverseDeposit(t.Context(), "SLIP")
			return err
		})
		f.AdvanceTo(f.Now())
		var held decimal.Decimal
		for _, holds := range collateral.HeldBack(f.View()) {
			held = held.Add(holds.In(spec.USD))
		}
		if owed := collateral.Owed(f.View(), accounts[0])[spec.USD]; held.String() != "5900" || owed.String() != "5900" {
			t.Errorf("after a crash at commit %d, %s is held back and %s is called", commits, held, owed)
		}

		// Each winner has its own 100, and 16 or 17 cents of its gain.
		adjust := func(dollars int64) error {
			_, err := corrector(f.House).Adjust(t.Context(), engine.Adjustment{
				From: accounts[600], Money: spec.Dollars(decimal.NewFromInt(dollars)), Reference: "FINE", Confirmed: true,
			})
			return err
		}
		if adjust(101) == nil {
			t.Error("an adjustment took a gain that is held back")
		}
		f.Must(adjust(100))
	}
}

func TestReversalsAtOnceTakeADepositBackOnce(t *testing.T) {
	h := newMoneyHouse(t)
	deposit(h.House, enginetest.Account("CCC/H"), 500, "SLIP")
	h.Change(func(tx *book.Tx) error {
		_, err := letters.SetRecipients(tx, tx.Party("CCC"), []string{"treasury@example.com"})
		return err
	})
	var all sync.WaitGroup
	for range 16 {
		all.Go(func() {
			if made, err := corrector(h.House).ReverseDeposit(t.Context(), "SLIP"); err != nil || made.ID != "CORR000000000001" {
				t.Errorf("a reversal gives %q, %v", made.ID, err)
			}
		})
	}
	all.Wait()
	h.expect("cash", h.View().Balance(cashOf("CCC/H"), spec.USD), 2_000_000_000)
	h.expect("alerts", h.alerts("correction"), 1)
	box, _ := letters.Mailboxes.Get(h.View(), "CCC")
	letter, err := letters.Read(t.Context(), h.Archives(), "CCC", 1)
	h.Must(err)
	h.expect("emails", box.Last, 1)
	h.expect("the email", letter.Body, `The deposit "SLIP" of USD 500.00 in CCC/H is reversed. The reason is: a slip.`+"\n")
}

func TestVerifyHoldsCorrectionsToTheLedger(t *testing.T) {
	h := newMoneyHouse(t)
	deposit(h.House, enginetest.Account("CCC/H"), 500, "CORR000000000009 of nothing")
	made, err := corrector(h.House).ReverseDeposit(t.Context(), "CORR000000000009 of nothing")
	h.Must(err)
	h.expectSound()
	h.Change(func(tx *book.Tx) error {
		tx.Post(book.Entry{Kind: "adjustment", From: correction.Adjustments, To: cashOf("CCC/H"), Money: spec.Dollars(decimal.NewFromInt(7)), Reference: made.ID + " of more"})
		return nil
	})
	report, err := verify.Store(t.Context(), h.Store)
	h.Must(err)
	h.expect("faults", verify.Faults(report.Checks), "[entries: the legs of CORR000000000001 in CCC/H:cash less its entries are USD -7.00 "+
		"entries: the legs of CORR000000000001 in house:adjustments less its entries are USD 7.00]")
}
