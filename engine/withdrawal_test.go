package engine_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

func TestAWithdrawalReadsNoOtherAccountsGains(t *testing.T) {
	h := lightHouse(t)
	accounts := h.Crowd(600, 0, func(int) int64 { return 100 })
	h.SkipTo(spec.BusinessDate(h.Now()).AddHouseDays(1).At(9, 0, spec.London))
	// Each of the first half loses 60 beyond its cash to one of the second.
	h.Change(func(tx *book.Tx) error {
		for i, loser := range accounts[:300] {
			tx.Post(book.Entry{Kind: "variation margin", From: book.Cash(loser), To: book.Cash(accounts[300+i]), Money: spec.Dollars(decimal.NewFromInt(160))})
		}
		return nil
	})
	withdraw := func(amount int64, reference string) error {
		return h.DoWithdrawal(t.Context(), accounts[599], registrar.Command{Cause: journal.Cause{By: "AAA"}, Decide: func(tx *book.Tx) error {
			_, err := h.Cover().Withdraw(tx, collateral.Instruction{Account: accounts[599], Asset: "USD", Amount: decimal.NewFromInt(amount), Reference: reference})
			return err
		}})
	}
	h.Must(withdraw(160, "first"))
	restartWithBudget(h, 300)
	for i := range 40 {
		h.Must(withdraw(1, fmt.Sprint(i)))
	}
	if reason, refused := errors.AsType[*spec.Reason](withdraw(1, "too much")); !refused || reason.Code != spec.InsufficientCollateral {
		t.Errorf("a withdrawal of gains that are held back gives %v", reason)
	}
	restartWithBudget(h, 1000)
	h.AdvanceTo(h.Now().Add(30 * time.Minute))
	if cash := h.View().Balance(book.Cash(accounts[599]), spec.USD); !cash.Equal(decimal.NewFromInt(60)) {
		t.Errorf("the account keeps %s, want the 60 that is held back", cash)
	}
}
