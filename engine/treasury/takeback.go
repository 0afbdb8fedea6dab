package treasury

import (
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/engine/internal/overnight"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// TakeBackInterest undoes the interest on cash that never came, and returns it. It comes off
// the accrual of a month that is still to be posted, and otherwise out of the account's cash.
func TakeBackInterest(tx *book.Tx, c correction.Correction, id spec.AccountID, cash spec.Money, past overnight.Past) spec.Money {
	account, _ := tx.Account(id)
	spread, days := SettingsOf(tx.State).spreadOf(account), map[Month]decimal.Decimal{}
	for _, earned := range overnight.Cash.TakeBack(tx, past, func(date spec.Date) []overnight.Nights { return nightsOf(id, cash, spread, date) }) {
		days[monthOf(earned.Period)] = days[monthOf(earned.Period)].Add(earned.Days)
	}
	total := spec.Money{Currency: cash.Currency}
	for _, month := range slices.Sorted(maps.Keys(days)) {
		a := Accrual{Month: month, Account: id, Currency: cash.Currency, CashDays: days[month], DayCount: overnight.DayCount(tx.State, cash.Currency)}
		if _, waits := Accruals.Get(tx.State, a.key()); waits || month > lastPayable(tx.Today()) {
			add(tx, a)
		} else {
			c.Post(tx, book.Entry{Kind: "interest taken back", From: interestPurse, To: book.Cash(id), Money: a.Interest()})
		}
		total.Amount = total.Amount.Sub(a.Interest().Amount)
	}
	return total
}
