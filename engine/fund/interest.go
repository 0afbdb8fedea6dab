package fund

import (
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// accrual is what a contribution has earned in one currency in one period,
// which runs from a month's fourth business day to the eve of the next month's.
type accrual struct {
	Member   spec.PartyCode `json:"member"`
	Currency spec.Currency  `json:"currency"`
	PaidOn   spec.Date      `json:"paid_on"`
	// Days sums each night's balance times its yearly rate, exactly, so that a period is rounded once.
	Days decimal.Decimal `json:"days"`
}

var accruals = book.NewTable[accrual]("fund_accrual")

const interestPurse book.Purse = "house:interest"

func (a accrual) key() string { return fmt.Sprintf("%s/%s/%s", a.Member, a.PaidOn, a.Currency) }

func (a accrual) interest() spec.Money {
	const daysInYear = 360
	return spec.Money{Currency: a.Currency, Amount: a.Days.DivRound(decimal.NewFromInt(daysInYear), a.Currency.Decimals())}
}

// accrue adds the nights from a business date to the next. A currency with no overnight rate earns nothing.
func accrue(tx *book.Tx, date spec.Date) {
	const resetDay, paymentDay = 4, 5
	month, nights := date, decimal.NewFromInt(int64(date.AddHouseDays(1)-date))
	if date >= nthOfMonth(date, resetDay) {
		month = date.AddMonths(1)
	}
	for _, c := range survivors(tx.State) {
		for money := range tx.Holdings(Purse(c.Member)) {
			if rate, known := market.Basis.Value(tx.State).OvernightRate(money.Currency); known {
				a := accrual{Member: c.Member, Currency: money.Currency, PaidOn: nthOfMonth(month, paymentDay)}
				so, _ := accruals.Get(tx.State, a.key())
				a.Days = so.Days.Add(money.Amount.Mul(rate.Sub(SettingsOf(tx.State).InterestSpread.Shift(-4))).Mul(nights))
				accruals.Put(tx, a.key(), a)
			}
		}
	}
}

// payInterest posts to the house account, since interest is no part of a contribution.
func payInterest(tx *book.Tx, date spec.Date) {
	var due []accrual
	for _, a := range accruals.All(tx.State) {
		if a.PaidOn <= date {
			due = append(due, a)
		}
	}
	for _, a := range due {
		accruals.Delete(tx, a.key())
		cash := book.Cash(spec.HouseAccountOf(a.Member))
		tx.Post(book.Entry{Kind: "fund interest", Date: date, From: interestPurse, To: cash, Money: a.interest(), Reference: a.PaidOn.String()})
	}
}

func accrued(s *book.State, member spec.PartyCode) []spec.Money {
	owed := []spec.Money{}
	for _, a := range accruals.Under(s, string(member)+"/") {
		owed = append(owed, a.interest())
	}
	return owed
}
