package treasury

import (
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Accrual is what an account has earned in one currency in one month so far.
type Accrual struct {
	Month    Month          `json:"month"`
	Account  spec.AccountID `json:"account"`
	Currency spec.Currency  `json:"currency"`
	// CashDays and SecuritiesDays sum each night's balance times its yearly
	// rate, exactly, so that a month is rounded once.
	CashDays       decimal.Decimal `json:"cash_days"`
	SecuritiesDays decimal.Decimal `json:"securities_days"`
}

// Accruals holds what has not been posted yet, by month, account and currency.
var Accruals = book.NewTable[Accrual]("accrual")

var daysInYear = decimal.NewFromInt(360)

// Interest is positive if the member receives it.
func (a Accrual) Interest() spec.Money { return a.overYear(a.CashDays) }

// Charge is what the member pays for the securities that it has used.
func (a Accrual) Charge() spec.Money { return a.overYear(a.SecuritiesDays) }

func (a Accrual) overYear(days decimal.Decimal) spec.Money {
	return spec.Money{Currency: a.Currency, Amount: days.DivRound(daysInYear, a.Currency.Decimals())}
}

// Accrue adds the nights from a business date to the next, on the balances
// after that date's end-of-day run.
func Accrue(tx *book.Tx, date spec.Date, securitiesUsed func(*book.State, spec.AccountID) decimal.Decimal) {
	prices := SettingsOf(tx.State)
	for _, account := range book.Accounts.All(tx.State) {
		spread := prices.HouseSpread
		if account.Kind.IsClient() {
			spread = prices.ClientSpread
		}
		for cash := range tx.Holdings(book.Cash(account.ID)) {
			addNights(tx, date, Accrual{Account: account.ID, Currency: cash.Currency, CashDays: cash.Amount.Mul(cashRate(tx.State, cash, spread))})
		}
		used := securitiesUsed(tx.State, account.ID)
		addNights(tx, date, Accrual{Account: account.ID, Currency: spec.USD, SecuritiesDays: used.Mul(basisPoints(prices.SecuritiesCharge))})
	}
}

func basisPoints(points decimal.Decimal) decimal.Decimal { return points.Shift(-4) }

// cashRate is zero for a currency whose overnight rate the house has not loaded.
func cashRate(s *book.State, cash spec.Money, spread decimal.Decimal) decimal.Decimal {
	rate, loaded := market.Basis.Value(s).OvernightRate(cash.Currency)
	switch {
	case !loaded:
		return decimal.Zero
	case cash.Amount.IsNegative():
		return rate.Add(basisPoints(spread))
	default:
		return rate.Sub(basisPoints(spread))
	}
}

func addNights(tx *book.Tx, date spec.Date, night Accrual) {
	if night.CashDays.IsZero() && night.SecuritiesDays.IsZero() {
		return
	}
	for day := date; day < date.AddHouseDays(1); day++ {
		key := fmt.Sprintf("%s/%s/%s", monthOf(day), night.Account, night.Currency)
		sum, _ := Accruals.Get(tx.State, key)
		Accruals.Put(tx, key, Accrual{monthOf(day), night.Account, night.Currency, sum.CashDays.Add(night.CashDays), sum.SecuritiesDays.Add(night.SecuritiesDays)})
	}
}

// PostAccruals posts each month that is due by the date.
func PostAccruals(tx *book.Tx, date spec.Date) {
	for _, a := range takeDue(tx, Accruals, date) {
		cash, month := book.Cash(a.Account), string(a.Month)
		tx.Post(book.Entry{Kind: "interest", Date: date, From: interestPurse, To: cash, Money: a.Interest(), Reference: month})
		tx.Post(book.Entry{Kind: "securities charge", Date: date, From: cash, To: incomePurse, Money: a.Charge(), Reference: month})
	}
}
