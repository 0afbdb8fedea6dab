package margin

import (
	"maps"
	"reflect"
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
	set      *Settings
	settings Settings

	// unusable says why nothing can be valued. If it is set, the rest is not.
	unusable *spec.Reason
	market   *market.Market
	// nextDay is the business day after the basis date.
	nextDay spec.Date

	// Scenarios are made when a currency or a pair is first held or asked about.
	currencies        map[spec.Currency]*currencyMoves
	volatilities      map[spec.Pair]*termMoves
	payments, options *cache

	// figuresOnly leaves units without their vectors, which others are working out.
	figuresOnly bool
	// pause is an Inquiry's.
	pause func()

	// The rest is room in which to work.
	trial          trial
	changes        []change
	worst, scratch vector

	base, against, spare pricing.Moves
}

func newModel(s *book.State) *model {
	m := &model{basis: market.Basis.Value(s), set: settingsCell.Value(s), settings: SettingsOf(s)}
	if m.basis != nil {
		m.history = market.HistoryTo(s, m.basis.AsOf)
	}
	return buildModel(m)
}

// buildModel completes a model that has what it is made from.
func buildModel(m *model) *model {
	if m.basis == nil {
		m.unusable = spec.NoMarketData.Because("the house has no market data; it must load rates and their history first")
		return m
	}
	err := m.settings.check()
	if err == nil {
		m.market, err = market.Build(m.basis)
	}
	if err != nil {
		m.unusable = spec.NoMarketData.Because("the market of %s cannot be used: %v", m.basis.AsOf, err)
		return m
	}
	m.nextDay = m.basis.AsOf.AddHouseDays(1)
	m.currencies, m.volatilities = map[spec.Currency]*currencyMoves{}, map[spec.Pair]*termMoves{}
	m.payments, m.options = newCache(cachedPayments), newCache(cachedOptions)
	scenarios := m.settings.Scenarios
	m.worst, m.scratch = make(vector, m.settings.Tail), make(vector, scenarios)
	m.base, m.against, m.spare = stillMoves(scenarios), stillMoves(scenarios), stillMoves(scenarios)
	return m
}

// isCurrent reports whether a model made after these changes would be the same.
func (m *model) isCurrent(s *book.State, changes []book.Change) bool {
	set := settingsCell.Value(s)
	// Settings that were tried on a copy of the state have another address.
	if market.Basis.Value(s) != m.basis || set != m.set && !reflect.DeepEqual(SettingsOf(s), m.settings) {
		return false
	}
	m.set = set
	for range market.History.Changed(changes) {
		return m.basis == nil || slices.EqualFunc(m.history, market.HistoryTo(s, m.basis.AsOf), isSameDay)
	}
	return true
}

// isSameDay compares figures too, since history that is loaded into a copy of the state has other addresses.
func isSameDay(a, b *market.Day) bool {
	return a == b || a.Date == b.Date && maps.Equal(a.PerUSD, b.PerUSD) &&
		maps.EqualFunc(a.Rates, b.Rates, slices.Equal) && maps.EqualFunc(a.Volatilities, b.Volatilities, slices.Equal)
}

// keep saves the memory of some changes for the next, unless they were unusually many.
func (m *model) keep(changes []change) {
	const most = 1024
	if cap(changes) <= most {
		m.changes = changes
	}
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
	if m.pause != nil {
		m.pause()
	}
	value, reason := instrument.Value(m.market)
	if reason == nil {
		reason = m.currency(instrument.Currency).unusable
	}
	if reason == nil && instrument.IsOption() {
		reason = m.currency(instrument.Against).unusable
	}
	return value, reason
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

// margin returns the core margin of a portfolio's vector, in cents.
func (m *model) margin(profits vector, kind spec.AccountKind) float64 {
	if len(profits) == 0 {
		return 0
	}
	return cents(profits.shortfall(m.worst) * m.settings.multiplier(kind))
}
