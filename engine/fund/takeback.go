package fund

import (
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/engine/internal/overnight"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// TakeBackInterest undoes the interest on a contribution that never came, and returns it. It comes off
// the accrual of a period that is still to be paid, and otherwise out of the house account's cash.
func TakeBackInterest(tx *book.Tx, c correction.Correction, member spec.PartyCode, paid spec.Money, past overnight.Past) spec.Money {
	days := map[spec.Date]decimal.Decimal{}
	for _, earned := range overnight.Fund.TakeBack(tx, past, func(date spec.Date) []overnight.Nights {
		return []overnight.Nights{nightsOf(tx.State, member, paid, date)}
	}) {
		days[earned.Period] = days[earned.Period].Add(earned.Days)
	}
	total := spec.Money{Currency: paid.Currency}
	for _, paidOn := range slices.Sorted(maps.Keys(days)) {
		a := accrual{Member: member, Currency: paid.Currency, PaidOn: paidOn, Days: days[paidOn]}
		if _, waits := accruals.Get(tx.State, a.key()); waits || paidOn > tx.Today() {
			a.add(tx)
		} else {
			c.Post(tx, book.Entry{Kind: "fund interest taken back", From: interestPurse, To: book.Cash(spec.HouseAccountOf(member)), Money: a.interest(tx.State)})
		}
		total.Amount = total.Amount.Sub(a.interest(tx.State).Amount)
	}
	return total
}
