package pnl

import (
	"github.com/novate-fx/novate/engine/internal/minor"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/spec"
)

// shareFee shares what the day adds to the invoice among its registered contracts, in proportion to their
// unrounded fees. It rounds the running total, so that each is within a cent of its share and the sum is exact.
func (m *member) shareFee() {
	if m.Fee.IsZero() {
		return
	}
	var spots map[spec.Currency]float64
	if basis := market.Basis.Value(m.view); basis != nil {
		spots = basis.Close().PerUSD
	}
	weigh := func(l *line) float64 {
		if l.contract.Origin != spec.FromRegistration || !m.isNew(l) {
			return 0
		}
		return m.FeeRates[l.contract.Terms.Product] * dollarsOf(&l.contract.Terms, spots)
	}
	var all, soFar float64
	for i := range m.lines {
		all += weigh(&m.lines[i])
	}
	whole, shared := minor.Of(spec.USD, m.Fee), minor.Amount{}
	if all == 0 {
		m.ledger.of(Holding{spec.HouseAccountOf(m.Member), spec.USD}).add(Fee, whole.Neg())
		return
	}
	dollars := pricing.Float(m.Fee)
	for i := range m.lines {
		if weight := weigh(&m.lines[i]); weight > 0 {
			due := whole
			if soFar += weight; soFar < all {
				due = minor.OfFloat(spec.USD, dollars*soFar/all)
			}
			m.lines[i].fee, shared = less(shared, due), due
		}
	}
}

func dollarsOf(terms *spec.Terms, perUSD map[spec.Currency]float64) float64 {
	switch pair := terms.Pair; {
	case pair.Base == spec.USD:
		return pricing.Float(terms.BaseAmount)
	case pair.Quote == spec.USD:
		return pricing.Float(terms.QuoteAmount)
	case perUSD[pair.Base] > 0:
		return pricing.Float(terms.BaseAmount) / perUSD[pair.Base]
	default:
		return 0
	}
}
