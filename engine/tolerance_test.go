package engine_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// toleranceOf returns what the registration check gives an account, once the sums are whole.
// It must be what a look at every account gives, both before the sums are whole and after.
func toleranceOf(h *enginetest.House, account spec.AccountID) (left decimal.Decimal) {
	h.TB.Helper()
	for whole := false; !whole; {
		h.Change(func(tx *book.Tx) error {
			var contract spec.Contract
			for first := range tx.ContractsIn(account, "") {
				contract = *first
			}
			contract.Terms.TradeDate = tx.Today()
			same := []*spec.Contract{&contract}
			impacts, reason := h.Cover().Standings(tx.State, tx.Now, novation.Trial{Open: same, End: same})
			if reason != nil {
				return reason
			}
			if left = h.Cover().Standing(tx.State, account).Tolerance; !impacts[0].After.Tolerance.Equal(left) {
				return fmt.Errorf("the check gives %s of tolerance, and the accounts leave %s", impacts[0].After.Tolerance, left)
			}
			whole = len(slices.Collect(h.Margin.Tolerance.Now[account.Member].Rest(tx.State, account.Member))) == 0
			return nil
		})
	}
	return left
}

func TestTheSumOfToleranceFollowsWhateverMovesIt(t *testing.T) {
	const bond = "US912828U816"
	h := lightHouse(t)
	accounts := h.Crowd(600, 6, func(int) int64 { return 1 })
	asks, other, last := accounts[0], accounts[1], accounts[599]
	list := func(tx *book.Tx, price int64) error {
		_, err := collateral.SetSecurity(tx, collateral.Security{ISIN: bond, Currency: spec.USD, Price: decimal.NewFromInt(price), Confirmed: true})
		return err
	}
	h.Change(func(tx *book.Tx) error {
		return errors.Join(list(tx, 100), collateral.Choose(tx, collateral.Choices{Member: "AAA", Tolerance: true, BankOff: true}))
	})
	change := func(decide func(*book.Tx) error) func() { return func() { h.Change(decide) } }
	was := toleranceOf(h, asks)
	for _, step := range []struct {
		name string
		take func()
	}{
		{"additional margin", change(func(tx *book.Tx) error { return margin.SetAdditional(tx, last, decimal.New(1, 6), "thin", "OPS") })},
		{"a deposit", change(func(tx *book.Tx) error {
			return roster.Deposit(tx, last, spec.Dollars(decimal.NewFromInt(1000)), "wire")
		})},
		{"a lodgement", change(func(tx *book.Tx) error {
			_, err := collateral.Lodge(tx, collateral.Instruction{Account: last, Asset: bond, Amount: decimal.New(1, 4), Reference: "bond"})
			return err
		})},
		{"a security's price", change(func(tx *book.Tx) error { return list(tx, 99) })},
		{"a contract", change(func(tx *book.Tx) error {
			contract := *slices.Collect(tx.ContractsIn(other, ""))[0]
			contract.ID, contract.Account = "", accounts[300]
			tx.OpenContract(contract)
			contract.Account, contract.Side = spec.HouseAccountOf("BBB"), spec.Sell
			tx.OpenContract(contract)
			return nil
		})},
		{"a credit grade", change(func(tx *book.Tx) error {
			for grade, multiplier := range margin.SettingsOf(tx.State).CreditMultipliers {
				if multiplier > 1 {
					return margin.SetGrade(tx, "AAA", grade)
				}
			}
			return errors.New("no grade raises margin")
		})},
		{"an end of day", func() {
			date := spec.BusinessDate(h.Now())
			h.SkipTo(date.EndOfDay().Add(-time.Second))
			h.AdvanceTo(date.EndOfDay())
		}},
		{"a restart and a deposit", func() {
			h.Restart()
			h.Change(func(tx *book.Tx) error {
				return roster.Deposit(tx, last, spec.Dollars(decimal.NewFromInt(5)), "another")
			})
		}},
	} {
		step.take()
		now := toleranceOf(h, asks)
		if now.Equal(was) || !now.IsPositive() {
			t.Errorf("%s takes the tolerance that is left from %s to %s", step.name, was, now)
		}
		was = now
	}
}

func TestATradeOnToleranceReadsNoOtherAccount(t *testing.T) {
	h := enginetest.New(t) // Not in parallel, since it counts allocations.
	h.Lighten()
	accounts := h.Crowd(600, 2, func(int) int64 { return 1 })
	h.Change(func(tx *book.Tx) error {
		return collateral.Choose(tx, collateral.Choices{Member: "AAA", Tolerance: true, BankOff: true})
	})
	h.Restart()
	contract := *slices.Collect(h.View().ContractsIn(accounts[0], ""))[0]
	contract.Terms.TradeDate = spec.BusinessDate(h.Now())
	same := []*spec.Contract{&contract}
	h.Change(func(tx *book.Tx) error {
		var impacts []novation.Impact
		// A look at an account allocates, so this counts the accounts that are read.
		allocations := testing.AllocsPerRun(1, func() { impacts, _ = h.Cover().Standings(tx.State, tx.Now, novation.Trial{Open: same, End: same}) })
		if len(impacts) != 1 || !impacts[0].After.Tolerance.IsPositive() || int(allocations) > len(accounts) {
			return fmt.Errorf("the check gives %v in %v allocations", impacts, allocations)
		}
		return nil
	})
}
