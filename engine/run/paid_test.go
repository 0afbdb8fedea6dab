package run_test

import (
	"testing"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/internal/followup"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

func TestAWrappedPaidHasItsWorkAndItsWrappersDoneOnce(t *testing.T) {
	t.Parallel()
	h := enginetest.New(t)
	date := spec.BusinessDate(h.Now())
	skipToRun(h, date)
	const purse book.Purse = "house:test"
	pay := func(dollars float64) *book.Entry {
		return &book.Entry{Kind: "test", From: book.Bank, To: purse, Money: spec.MoneyOf(spec.USD, dollars)}
	}
	inner := h.Runs.InBatches(
		func(tx *book.Tx, _ []variation.Payment, _ *margin.Book) { tx.Post(*pay(100)) },
		func(tx *book.Tx, _ []variation.Payment, _ *margin.Book) ([]followup.Task, error) {
			tx.Post(*pay(10))
			return []followup.Task{{Effect: &book.Effect{Entry: pay(10)}}}, nil
		})
	h.Runs.Paid = func(tx *book.Tx, payments []variation.Payment, risk *margin.Book) {
		inner(tx, payments, risk)
		tx.Post(*pay(1))
	}
	h.AdvanceTo(date.EndOfDay())
	afterRun := h.View().Balance(purse, spec.USD).String()
	h.Change(func(tx *book.Tx) error {
		h.Runs.Paid(tx, nil, h.Margin)
		return nil
	})
	if afterCall := h.View().Balance(purse, spec.USD).String(); afterRun != "11" || afterCall != "112" {
		t.Errorf("the purse has %s after a run, and %s after a call of the program's own", afterRun, afterCall)
	}
}
