package overnight

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// dayRates are the overnight rates at which a date's nights accrued.
type dayRates struct {
	Date  spec.Date                         `json:"date"`
	Rates map[spec.Currency]decimal.Decimal `json:"rates"`
}

// pastRates outlast the closes, since a mistake may be found at any time. It is keyed by date.
var pastRates = book.NewLog[dayRates]("overnight_rate")

// KeepRates notes the rates at which a date's nights accrue.
func KeepRates(tx *book.Tx, date spec.Date) {
	basis, day := market.Basis.Value(tx.State), dayRates{date, map[spec.Currency]decimal.Decimal{}}
	if basis == nil {
		return
	}
	for currency := range basis.Overnight {
		day.Rates[currency], _ = basis.OvernightRate(currency)
	}
	pastRates.Put(tx, date.String(), day)
}

// Past is the nights from a date until today, in one currency.
type Past struct {
	since    spec.Date
	currency spec.Currency
	rates    map[spec.Date]decimal.Decimal
}

// ReadPast is for outside a command.
func ReadPast(ctx context.Context, archives store.Reader, since spec.Date, currency spec.Currency) (Past, error) {
	past := Past{since, currency, map[spec.Date]decimal.Decimal{}}
	for day, err := range pastRates.Scan(ctx, archives, book.Span{From: since.String()}) {
		if err != nil {
			return Past{}, err
		}
		if rate, loaded := day.Rates[currency]; loaded {
			past.rates[day.Date] = rate
		}
	}
	return past, nil
}

// TakeBack returns the opposite of what a balance has earned that was never there. nightsOf gives
// a business date's nights as they accrued. A date whose rate is not known has the next one that is.
func (a Arrears) TakeBack(tx *book.Tx, past Past, nightsOf func(spec.Date) []Nights) (earned []Earned) {
	rate, known := market.Basis.Value(tx.State).OvernightRate(past.currency)
	for date := tx.Today().AddHouseDays(-1); date >= past.since; date = date.AddHouseDays(-1) {
		closed, _ := market.CloseOn(tx.State, date)
		if corrected, loaded := closed.Snapshot.OvernightRate(past.currency); loaded {
			rate, known = corrected, true
		} else if kept, loaded := past.rates[date]; loaded {
			rate, known = kept, true
		}
		for _, nights := range nightsOf(date) {
			nights.Balance, nights.Spread = nights.Balance.Neg(), nights.Spread.Neg()
			if a.Remember(tx, date, closed.Snapshot, nights); known {
				earned = append(earned, nights.at(rate))
			} else {
				a.Keep(tx, date, nights)
			}
		}
	}
	return earned
}
