package margin

import (
	"iter"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Shifts are the moves of one risk factor, with one value for each scenario.
type Shifts struct {
	// Kind is "spot" for the change in the log of one unit's USD value, "rate"
	// for the rise in a zero rate, and "volatility" for the multiple of one.
	Kind   string
	Tenor  market.Tenor
	Values []float64
}

// Scenarios shows the scenarios of a view's market. It is for one goroutine.
type Scenarios struct{ model *model }

// ScenariosOf returns the scenarios on which a view is margined, if it has a usable market.
func ScenariosOf(s *book.State) (_ Scenarios, usable bool) {
	m := newModel(s)
	return Scenarios{m}, m.unusable == nil
}

// Dates returns the date on which each scenario's move ends, oldest first.
func (s Scenarios) Dates() []spec.Date {
	dates := make([]spec.Date, s.model.settings.Scenarios)
	for i := range dates {
		dates[i] = s.model.scenarioDate(i)
	}
	return dates
}

// OfCurrency returns the shifts of a currency's spot rate and curve, or none if it has no usable history.
func (s Scenarios) OfCurrency(currency spec.Currency) (shifts []Shifts) {
	moves := s.model.currency(currency)
	if moves.unusable != nil {
		return nil
	}
	if currency != spec.USD {
		shifts = append(shifts, Shifts{Kind: "spot", Values: moves.spot.Logs})
	}
	for term, tenor := range market.RateTenors() {
		shifts = append(shifts, Shifts{"rate", tenor, moves.rates.byTerm[term]})
	}
	return shifts
}

// OfPair returns the shifts of a pair's volatility.
func (s Scenarios) OfPair(pair spec.Pair) (shifts []Shifts) {
	for term, tenor := range market.VolatilityTenors() {
		shifts = append(shifts, Shifts{"volatility", tenor, s.model.volatilityMoves(pair).byTerm[term]})
	}
	return shifts
}

// Scenarios returns those on which the book is margined, if it has a usable market.
func (b *Book) Scenarios() (_ Scenarios, usable bool) {
	return Scenarios{b.model}, b.model.unusable == nil
}

// Instruments yields each net position with its member, in no order.
func (b *Book) Instruments() iter.Seq2[spec.PartyCode, pricing.Instrument] {
	return func(yield func(spec.PartyCode, pricing.Instrument) bool) {
		for id, a := range b.accounts {
			for _, p := range a.portfolios {
				for held := range p.holdings {
					if !yield(id.Member, held.Instrument) {
						return
					}
				}
			}
		}
	}
}
