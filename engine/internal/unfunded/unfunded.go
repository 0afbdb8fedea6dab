// Package unfunded holds back the gains that the losers have not yet paid for.
//
// A loss is taken from the loser's cash whether or not it has enough, so what the
// house has credited and not received shows as a debt: a purse that is overdrawn.
// The debts that arise between two updates are set against the gains of the same
// time, in proportion, and those gains are released as those debts are paid.
package unfunded

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Hold is cash that counts as an account's cover, but may not leave the house.
type Hold struct {
	spec.Money
	// Date is that of the losses which have not been paid.
	Date spec.Date
}

// Reason says why the cash is held back. It does not name the losers.
func (h Hold) Reason() string {
	return fmt.Sprintf("%s is held back, because the losses of %s that are to pay for it have not been paid", h.Money, h.Date)
}

// Holds are an account's, oldest first.
type Holds []Hold

// In returns their sum in a currency.
func (h Holds) In(currency spec.Currency) (sum decimal.Decimal) {
	for _, hold := range h {
		if hold.Currency == currency {
			sum = sum.Add(hold.Amount)
		}
	}
	return sum
}

// Held returns what is held back from each account now.
func Held(s *book.State) map[spec.AccountID]Holds {
	held := map[spec.AccountID]Holds{}
	for _, t := range allocate(s, spec.BusinessDate(s.At), nil) {
		for _, hold := range t.Holds {
			account, _ := hold.Purse.CashAccount()
			held[account] = append(held[account], Hold{hold.Money, t.Date})
		}
	}
	return held
}

// HeldFrom is Held for one account.
func HeldFrom(s *book.State, account spec.AccountID) (holds Holds) {
	purse := book.Cash(account)
	for _, t := range tranchesHolding(s, purse) {
		for _, hold := range t.Holds {
			if hold.Purse == purse {
				holds = append(holds, Hold{hold.Money, t.Date})
			}
		}
	}
	return holds
}

// tranchesHolding returns at least those parts of the tranches that hold a purse's cash back.
func tranchesHolding(s *book.State, purse book.Purse) (tranches []tranche) {
	if !isUpdated(s) {
		return allocate(s, spec.BusinessDate(s.At), nil)
	}
	for row := range rowsByHolder.Under(s, string(purse), "") {
		tranches = append(tranches, row.tranche)
	}
	return tranches
}

// updated has a row during AsUpdated.
var updated = book.NewDerived[struct{}]()

// AsUpdated does a step on the stored tranches, and reads no debt or gain. It must follow
// an Update, and the step may move no cash but from an account to the bank.
func AsUpdated(tx *book.Tx, step func(*book.Tx) error) error {
	if tx.GainCount() > 0 { // Cash has moved since, so the tranches could let too much go.
		return step(tx)
	}
	updated.Set(tx.State, "", struct{}{})
	defer updated.Delete(tx.State, "")
	return step(tx)
}

func isUpdated(s *book.State) bool {
	for range updated.Under(s, "") {
		return true
	}
	return false
}

// IsLarge reports whether an Update could keep the writer for long.
func IsLarge(s *book.State) bool {
	const many, manyRows = 256, 16
	debts := arrears.Len(s)
	for range overdrawnBalances.Keys(s, "") {
		if debts++; debts > many {
			break
		}
	}
	return debts > many || s.GainCount() > many || trancheRows.Len(s) > manyRows
}

// Update sets the debts since the last update against the gains since then, and
// any earlier gains that are given. Call it before cash leaves an account other
// than as a loss, and never while only one side of a payment has been made.
func Update(tx *book.Tx, date spec.Date, earlier ...book.Balance) {
	if isUpdated(tx.State) {
		return
	}
	keep(tx, allocate(tx.State, date, earlier))
	clearGains(tx)
}

// balance names what one purse has of one currency.
type balance struct {
	purse    book.Purse
	currency spec.Currency
}

func nameOf(b book.Balance) balance { return balance{b.Purse, b.Currency} }

// amounts are by balance.
type amounts map[balance]decimal.Decimal

func (a amounts) add(b balance, amount decimal.Decimal) { a[b] = a[b].Add(amount) }

// take removes up to an amount from a balance, and returns how much there was to remove.
func (a amounts) take(b balance, most decimal.Decimal) decimal.Decimal {
	taken := decimal.Max(decimal.Zero, decimal.Min(most, a[b]))
	a.add(b, taken.Neg())
	return taken
}

// list returns those that are above zero, in order.
func (a amounts) list() (all []book.Balance) {
	for b, amount := range a {
		if amount.IsPositive() {
			all = append(all, book.Balance{Purse: b.purse, Money: spec.Money{Currency: b.currency, Amount: amount}})
		}
	}
	slices.SortFunc(all, func(x, y book.Balance) int {
		return cmp.Or(cmp.Compare(x.Currency, y.Currency), cmp.Compare(x.Purse, y.Purse))
	})
	return all
}

func amountsOf(lists ...[]book.Balance) amounts {
	sums := amounts{}
	for _, b := range slices.Concat(lists...) {
		sums.add(nameOf(b), b.Amount)
	}
	return sums
}
