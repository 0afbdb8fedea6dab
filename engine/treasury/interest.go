package treasury

import (
	"cmp"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/overnight"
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
	// DayCount is the currency's year of interest. Zero stands for the market's.
	DayCount int `json:"day_count,omitempty"`
}

// Accruals holds what has not been posted yet, by month, account and currency.
var Accruals = book.NewTable[Accrual]("accrual")

// Interest is positive if the member receives it.
func (a Accrual) Interest() spec.Money {
	return a.overYear(a.CashDays, cmp.Or(a.DayCount, spec.Catalogue{}.DayCount(a.Currency)))
}

// Charge is what the member pays for the securities that it has used.
func (a Accrual) Charge() spec.Money {
	const chargeYear = 360
	return a.overYear(a.SecuritiesDays, chargeYear)
}

func (a Accrual) overYear(days decimal.Decimal, year int) spec.Money {
	return spec.Money{Currency: a.Currency, Amount: days.DivRound(decimal.NewFromInt(int64(year)), a.Currency.Decimals())}
}

// Accrue adds the nights from a business date to the next, on the balances
// after that date's end-of-day run, and any earlier ones whose rate has now come.
func Accrue(tx *book.Tx, date spec.Date, securitiesUsed func(*book.State, spec.AccountID) decimal.Decimal) {
	AccrueOn(tx, tx.State, date, securitiesUsed)
}

// AccrueOn is Accrue on the cash balances of another state, for an end of day that runs late.
func AccrueOn(tx *book.Tx, closing *book.State, date spec.Date, securitiesUsed func(*book.State, spec.AccountID) decimal.Decimal) {
	prices := SettingsOf(tx.State)
	var tonight []overnight.Nights
	for _, account := range book.Accounts.All(tx.State) {
		for cash := range closing.Holdings(book.Cash(account.ID)) {
			tonight = append(tonight, nightsOf(account.ID, cash, prices.spreadOf(account), date)...)
		}
		charge := securitiesUsed(tx.State, account.ID).Mul(basisPoints(prices.SecuritiesCharge))
		for day := date; day < date.AddHouseDays(1); day++ {
			add(tx, Accrual{Month: monthOf(day), Account: account.ID, Currency: spec.USD, SecuritiesDays: charge})
		}
	}
	overnight.KeepRates(tx, date)
	for _, earned := range overnight.Cash.Accrue(tx, date, tonight) {
		add(tx, Accrual{Month: monthOf(earned.Period), Account: earned.Account, Currency: earned.Currency, CashDays: earned.Days})
	}
}

func (s Settings) spreadOf(account spec.Account) decimal.Decimal {
	if account.Kind.IsClient() {
		return s.ClientSpread
	}
	return s.HouseSpread
}

// nightsOf returns each night from a business date to the next.
func nightsOf(account spec.AccountID, cash spec.Money, spread decimal.Decimal, date spec.Date) (nights []overnight.Nights) {
	for day := date; day < date.AddHouseDays(1); day++ {
		nights = append(nights, overnight.Nights{
			Account: account, Currency: cash.Currency, Period: day.AddDays(1 - day.Time().Day()),
			Balance: cash.Amount, Spread: cash.Amount.Abs().Mul(basisPoints(spread)),
		})
	}
	return nights
}

func (a Accrual) key() string { return fmt.Sprintf("%s/%s/%s", a.Month, a.Account, a.Currency) }

func basisPoints(points decimal.Decimal) decimal.Decimal { return points.Shift(-4) }

func add(tx *book.Tx, a Accrual) {
	if a.CashDays.IsZero() && a.SecuritiesDays.IsZero() {
		return
	}
	key := a.key()
	sum, _ := Accruals.Get(tx.State, key)
	a.CashDays, a.SecuritiesDays = sum.CashDays.Add(a.CashDays), sum.SecuritiesDays.Add(a.SecuritiesDays)
	a.DayCount = overnight.DayCount(tx.State, a.Currency)
	Accruals.Put(tx, key, a)
}

// PostAccruals posts each month that is due by the date.
func PostAccruals(tx *book.Tx, date spec.Date) {
	for _, a := range takeDue(tx, Accruals, date) {
		cash, month := book.Cash(a.Account), string(a.Month)
		tx.Post(book.Entry{Kind: "interest", Date: date, From: interestPurse, To: cash, Money: a.Interest(), Reference: month})
		tx.Post(book.Entry{Kind: "securities charge", Date: date, From: cash, To: incomePurse, Money: a.Charge(), Reference: month})
	}
}
