package margin

import (
	"slices"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// model prices instruments on one basis, now and in each scenario.
type model struct {
	// What the model was made from. Rows never change in place, so their
	// addresses tell whether it is still current.
	basis    *market.Snapshot
	history  []*market.Day
	settings Settings

	// unusable says why nothing can be valued. If it is set, the rest is not.
	unusable *spec.Reason
	market   *market.Market
	// Each currency of the basis has either scenarios or a reason for having none.
	moves   map[spec.Currency]pricing.Moves
	unmoved map[spec.Currency]*spec.Reason
	options *cache
	// trial and worst are room in which to work out a margin.
	trial, worst vector
}

func newModel(s *book.State) *model {
	m := &model{basis: market.Basis.Value(s), settings: SettingsOf(s)}
	if m.basis == nil {
		m.unusable = spec.NoMarketData.Because("the house has no market data; it must load rates and their history first")
		return m
	}
	m.history = market.HistoryTo(s, m.basis.AsOf)
	err := m.settings.check()
	if err == nil {
		m.market, err = market.Build(m.basis)
	}
	if err != nil {
		m.unusable = spec.NoMarketData.Because("the market of %s cannot be used: %v", m.basis.AsOf, err)
		return m
	}
	m.moves = map[spec.Currency]pricing.Moves{spec.USD: stillMoves(m.settings.Scenarios)}
	m.unmoved = map[spec.Currency]*spec.Reason{}
	for currency := range m.basis.Currencies {
		m.moves[currency], m.unmoved[currency] = spotMoves(m.history, currency, m.settings)
	}
	m.options = newCache(m.settings.Scenarios)
	m.trial, m.worst = make(vector, m.settings.Scenarios), make(vector, m.settings.Tail)
	return m
}

// isCurrent reports whether a model made after these changes would be the same.
func (m *model) isCurrent(s *book.State, changes []book.Change) bool {
	if market.Basis.Value(s) != m.basis || SettingsOf(s) != m.settings {
		return false
	}
	for range market.History.Changed(changes) {
		return m.basis == nil || slices.Equal(m.history, market.HistoryTo(s, m.basis.AsOf))
	}
	return true
}

// today returns the date to which the model discounts, or zero if it has no market.
func (m *model) today() spec.Date {
	if m.basis == nil {
		return 0
	}
	return m.basis.AsOf
}

// value returns one unit's present value in USD, if the unit can be margined.
func (m *model) value(instrument pricing.Instrument) (float64, *spec.Reason) {
	if m.unusable != nil {
		return 0, m.unusable
	}
	for _, currency := range [...]spec.Currency{instrument.Currency, instrument.Against} {
		if reason := m.unmoved[currency]; reason != nil {
			return 0, reason
		}
	}
	return instrument.Value(m.market)
}

// unit is one unit of an instrument, in USD.
type unit struct {
	value float64
	// Its profit in each scenario is scale times moves, which is empty if no
	// scenario touches it, and good until the model is next asked for a unit.
	scale float64
	moves vector
}

// unit gives a payment its currency's own vector, since scenarios move spot
// alone, and revalues an option in full.
func (m *model) unit(instrument pricing.Instrument) (unit, *spec.Reason) {
	value, reason := m.value(instrument)
	switch {
	case reason != nil:
		return unit{}, reason
	case instrument.IsOption():
		moves, found := m.options.take(instrument)
		if !found {
			option, _ := instrument.Option(m.market) // It has just been valued.
			option.Revalue(moves, m.moves[instrument.Currency], m.moves[instrument.Against])
		}
		return unit{value, 1, moves}, nil
	case instrument.Currency == spec.USD:
		return unit{value: value}, nil
	default:
		return unit{value, value, m.moves[instrument.Currency].Gains}, nil
	}
}

// spot returns the USD value of one unit of a currency.
func (m *model) spot(currency spec.Currency) (float64, *spec.Reason) {
	if currency == spec.USD {
		return 1, nil
	}
	if m.unusable != nil {
		return 0, m.unusable
	}
	curve, reason := m.market.Curve(currency)
	if reason != nil {
		return 0, reason
	}
	return curve.Spot(), nil
}

// margin returns the initial margin of a portfolio's vector, on the grid.
func (m *model) margin(profits vector, kind spec.AccountKind) float64 {
	if len(profits) == 0 {
		return 0
	}
	return snap(profits.shortfall(m.worst), m.settings.multiplier(kind))
}
