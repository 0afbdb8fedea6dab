package fund

import (
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/overnight"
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

func (a accrual) interest(s *book.State) spec.Money {
	year := decimal.NewFromInt(int64(overnight.DayCount(s, a.Currency)))
	return spec.Money{Currency: a.Currency, Amount: a.Days.DivRound(year, a.Currency.Decimals())}
}

// paymentDayOf returns the day on which a date's nights are paid.
func paymentDayOf(date spec.Date) spec.Date {
	const resetDay, paymentDay = 4, 5
	if date >= nthOfMonth(date, resetDay) {
		date = date.AddMonths(1)
	}
	return nthOfMonth(date, paymentDay)
}

// accrue adds the nights from a business date to the next, and any earlier ones whose rate has now come.
func accrue(tx *book.Tx, closing *book.State, date spec.Date) {
	var tonight []overnight.Nights
	for _, c := range survivors(tx.State) {
		for money := range closing.Holdings(Purse(c.Member)) {
			tonight = append(tonight, nightsOf(tx.State, c.Member, money, date))
		}
	}
	for _, earned := range overnight.Fund.Accrue(tx, date, tonight) {
		accrual{Member: earned.Account.Member, Currency: earned.Currency, PaidOn: earned.Period, Days: earned.Days}.add(tx)
	}
}

func nightsOf(s *book.State, member spec.PartyCode, held spec.Money, date spec.Date) overnight.Nights {
	balance := held.Amount.Mul(decimal.NewFromInt(int64(date.AddHouseDays(1) - date)))
	return overnight.Nights{
		Account: spec.HouseAccountOf(member), Currency: held.Currency, Period: paymentDayOf(date),
		Balance: balance, Spread: balance.Mul(SettingsOf(s).InterestSpread.Shift(-4)),
	}
}

func (a accrual) add(tx *book.Tx) {
	so, _ := accruals.Get(tx.State, a.key())
	a.Days = so.Days.Add(a.Days)
	accruals.Put(tx, a.key(), a)
}

// payInterest posts to the house account, since interest is no part of a contribution.
func payInterest(tx *book.Tx, member spec.PartyCode, date spec.Date) {
	var due []accrual
	for _, a := range accruals.Under(tx.State, string(member)+"/") {
		if a.PaidOn <= date {
			due = append(due, a)
		}
	}
	if len(due) > 0 && InterestIsHeldUp(tx.State, date) {
		return
	}
	for _, a := range due {
		accruals.Delete(tx, a.key())
		cash := book.Cash(spec.HouseAccountOf(a.Member))
		tx.Post(book.Entry{Kind: "fund interest", Date: date, From: interestPurse, To: cash, Money: a.interest(tx.State), Reference: a.PaidOn.String()})
	}
}

func accrued(s *book.State, member spec.PartyCode) []spec.Money {
	owed := []spec.Money{}
	for _, a := range accruals.Under(s, string(member)+"/") {
		owed = append(owed, a.interest(s))
	}
	return owed
}
