package engine_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

func lightHouse(t *testing.T) *enginetest.House {
	t.Helper()
	t.Parallel()
	h := enginetest.New(t)
	h.Lighten()
	return h
}

func restartWithBudget(h *enginetest.House, rows int) {
	h.Budget = rows
	h.Restart()
}

func TestABankThatComesBackConfirmsManyCallsAFewAtATime(t *testing.T) {
	const clients = 200
	h := lightHouse(t)
	accounts := h.Crowd(clients, 0, func(int) int64 { return 1 })
	h.Change(func(tx *book.Tx) error {
		for _, account := range accounts {
			h.Cover().CallShortfall(tx, account, novation.Standing{InitialMargin: decimal.NewFromInt(11)})
		}
		return collateral.Choose(tx, collateral.Choices{Member: "AAA", BankOff: true})
	})
	h.SkipTo(h.Now().Add(55 * time.Minute))
	called := len(collateral.Outstanding(h.View(), "AAA/"))
	restartWithBudget(h, 1200)
	h.Change(func(tx *book.Tx) error { return collateral.Choose(tx, collateral.Choices{Member: "AAA"}) })
	h.AdvanceTo(h.Now())
	if left := len(collateral.Outstanding(h.View(), "AAA/")); called != clients || left > 0 {
		t.Errorf("of %d calls, %d are outstanding", called, left)
	}
}

func TestAWithdrawalDoesNotTryEachOneThatWaits(t *testing.T) {
	h := lightHouse(t)
	account := h.Crowd(1, 0, func(int) int64 { return 200 })[0]
	h.SkipTo(spec.BusinessDate(h.Now()).AddHouseDays(1).At(9, 0, spec.London))
	restartWithBudget(h, 300)
	withdraw := func(reference int) error {
		return h.Do(t.Context(), registrar.Command{Decide: func(tx *book.Tx) error {
			_, err := h.Cover().Withdraw(tx, collateral.Instruction{Account: account, Asset: "USD", Amount: decimal.NewFromInt(1), Reference: fmt.Sprint(reference)})
			return err
		}})
	}
	for reference := range 200 {
		h.Must(withdraw(reference))
	}
	if reason, refused := errors.AsType[*spec.Reason](withdraw(200)); !refused || reason.Code != spec.InsufficientCollateral {
		t.Errorf("a withdrawal of more than is left gives %v", reason)
	}
}
