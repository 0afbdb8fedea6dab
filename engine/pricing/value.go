package pricing

import (
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/spec"
)

// Valuation is what a contract is worth to its member: negative if it is a loss.
type Valuation struct {
	USD float64
	// Amount is the same value in Currency, the pair's margin currency.
	Currency spec.Currency
	Amount   float64
}

// Value returns a contract's present value, an unpaid premium included.
func Value(m *market.Market, contract *spec.Contract) (Valuation, *spec.Reason) {
	v := Valuation{Currency: contract.Terms.Pair.MarginCurrency()}
	for _, position := range AppendPositions(nil, contract) {
		unit, reason := position.Value(m)
		if reason != nil {
			return Valuation{}, reason
		}
		v.USD += Float(position.Amount) * unit
	}
	curve, reason := m.Curve(v.Currency)
	if reason != nil {
		return Valuation{}, reason
	}
	v.Amount = v.USD / curve.PresentValue(m.AsOf())
	return v, nil
}

// Value returns the present value of one unit, in USD.
func (i Instrument) Value(m *market.Market) (float64, *spec.Reason) {
	if i.IsOption() {
		option, reason := i.Option(m)
		if reason != nil {
			return 0, reason
		}
		return option.Value(), nil
	}
	curve, reason := m.Curve(i.Currency)
	if reason != nil || i.IsPaid(m) {
		return 0, reason
	}
	return curve.PresentValue(i.Date), nil
}

// IsPaid reports whether the instrument is a premium whose date has passed.
func (i Instrument) IsPaid(m *market.Market) bool { return i.Premium && i.Date < m.AsOf() }

// Option returns an option's inputs on a market, in USD. Both payments are
// discounted from settlement, and volatility runs to expiry.
func (i Instrument) Option(m *market.Market) (Option, *spec.Reason) {
	base, reason := m.Curve(i.Currency)
	if reason != nil {
		return Option{}, reason
	}
	quote, reason := m.Curve(i.Against)
	if reason != nil {
		return Option{}, reason
	}
	volatility, reason := m.Volatility(spec.Pair{Base: i.Currency, Quote: i.Against}, i.Expiry, i.Strike)
	if reason != nil {
		return Option{}, reason
	}
	return Option{i.Right, base.PresentValue(i.Date), i.Strike * quote.PresentValue(i.Date), volatility, m.Years(i.Expiry)}, nil
}
