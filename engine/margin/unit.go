package margin

import (
	"math"

	"github.com/novate-fx/novate/engine/internal/kernel"
	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/spec"
)

// unit is one unit of an instrument held long, in USD.
type unit struct {
	instrument pricing.Instrument
	value      float64
	profits    vector
	// legs are one for a payment, two for an option, and none for a premium that has been paid.
	legs []leg
}

// leg is what a unit comes to in one currency.
type leg struct {
	currency spec.Currency
	// delta is the present value that moves with the currency.
	delta float64
	// payable is at spot, and negative if the holder receives. An option counts
	// as its forward delta times the exchange at the strike.
	payable float64
}

// size returns the largest of a unit's figures.
func (u *unit) size() float64 {
	size := u.value
	for _, leg := range u.legs {
		size = max(size, math.Abs(leg.delta), math.Abs(leg.payable))
	}
	return size
}

// unit revalues an instrument in full in every scenario, unless it has done so
// lately. The answer is good until the cache has turned over.
func (m *model) unit(instrument pricing.Instrument) (*unit, *spec.Reason) {
	if m.unusable != nil {
		return nil, m.unusable
	}
	cache, revalue := m.payments, (*model).revaluePayment
	if instrument.IsOption() {
		cache, revalue = m.options, (*model).revalueOption
	}
	if u := cache.find(instrument); u != nil {
		return u, nil
	}
	value, reason := m.value(instrument)
	if reason != nil {
		return nil, reason
	}
	// Having a value, the instrument has all the market data that its revaluation needs.
	scenarios := m.settings.Scenarios
	if m.figuresOnly {
		scenarios = 0
	}
	u := cache.add(instrument, scenarios)
	u.value = value
	revalue(m, u)
	return u, nil
}

func (m *model) revaluePayment(u *unit) {
	currency := u.instrument.Currency
	if !m.figuresOnly {
		m.paymentMoves(m.base, currency, u.instrument.Date)
		for i, gain := range m.base.Gains {
			u.profits[i] = u.value * gain
		}
	}
	if !u.instrument.IsPaid(m.market) {
		spot, _ := m.spot(currency)
		u.legs = append(u.legs, leg{currency, u.value, -spot})
	}
}

func (m *model) revalueOption(u *unit) {
	series := u.instrument
	option, _ := series.Option(m.market)
	if !m.figuresOnly {
		m.paymentMoves(m.base, series.Currency, series.Date)
		m.paymentMoves(m.against, series.Against, series.Date)
		m.volatilityMoves(spec.Pair{Base: series.Currency, Quote: series.Against}).at(m.scratch, option.Years)
		option.Revalue(u.profits, m.base, m.against, m.scratch)
	}

	spot, _ := m.spot(series.Currency)
	against, _ := m.spot(series.Against)
	delta := option.Delta()
	u.legs = append(u.legs,
		leg{series.Currency, delta * option.Base, -delta * spot},
		leg{series.Against, u.value - delta*option.Base, delta * series.Strike * against})
}

// paymentMoves writes the change in a payment's present value in each scenario.
// Spot is the price for the spot date, so interest rates act from that date on.
func (m *model) paymentMoves(into pricing.Moves, currency spec.Currency, date spec.Date) {
	moves := m.currency(currency)
	years := max(0, m.market.Years(date)-m.market.Years(m.spotDate))
	moves.rates.at(m.scratch, m.market.Years(date))
	kernel.Discount(into, moves.spot, m.scratch, years)
}
