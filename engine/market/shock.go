package market

import (
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// Shocked returns the load that moves each currency's USD value, and every
// volatility, by a fraction of itself. Points move with spot, so interest rates
// stay as they are. Every other spot rate is loaded as it stands, so none is stale.
func (s *Snapshot) Shocked(spot map[spec.Currency]decimal.Decimal, volatility decimal.Decimal) *Batch {
	b := newBatch()
	b.Confirm = true
	for i, value := range s.prices() {
		switch currency := i.pair.Other(spec.USD); {
		case i.isVolatility():
			if !volatility.IsZero() {
				b.prices[i] = value * (1 + volatility.InexactFloat64())
			}
		case i.kind == spec.SpotQuote || i.kind == spec.PointsQuote && !spot[currency].IsZero():
			b.prices[i] = value / requote(currency, 1+spot[currency].InexactFloat64())
		}
	}
	return b
}
