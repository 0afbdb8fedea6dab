package market

import (
	"errors"
	"fmt"

	"github.com/novate-fx/novate/spec"
)

// Market is the curves and volatilities of one snapshot. It never changes, so
// goroutines may share it. What it lacks is refused with NO_MARKET_DATA.
type Market struct {
	asOf     spec.Date
	curves   map[spec.Currency]*Curve
	surfaces map[spec.Pair]surface
}

// Build makes a snapshot's curves, or names the first quote that is unusable.
func Build(snapshot *Snapshot) (*Market, error) {
	if snapshot.AsOf == 0 {
		return nil, errors.New("the snapshot has no date")
	}
	usd, err := bootstrap(snapshot.AsOf, snapshot.OIS)
	if err != nil {
		return nil, fmt.Errorf("USD swap rates: %w", err)
	}
	m := &Market{snapshot.AsOf, map[spec.Currency]*Curve{spec.USD: usd}, map[spec.Pair]surface{}}
	for _, currency := range sortedKeys(snapshot.Currencies) {
		if currency == spec.USD {
			return nil, errors.New("USD has forwards against itself; remove them")
		}
		if m.curves[currency], err = imply(usd, currency, snapshot.Currencies[currency]); err != nil {
			return nil, fmt.Errorf("%s forwards: %w", againstUSD(currency), err)
		}
	}
	for _, pair := range snapshot.optionPairs() {
		if m.surfaces[pair], err = m.newSurface(pair, snapshot.Volatilities[pair]); err != nil {
			return nil, fmt.Errorf("%s volatilities: %w", pair, err)
		}
	}
	return m, nil
}

// AsOf returns the date to which values are discounted.
func (m *Market) AsOf() spec.Date { return m.asOf }

// Years returns the time to a date, actual/365, or zero if it has passed.
func (m *Market) Years(date spec.Date) float64 { return yearsBetween(m.asOf, date) }

// Curve returns a currency's curve.
func (m *Market) Curve(currency spec.Currency) (*Curve, *spec.Reason) {
	if curve := m.curves[currency]; curve != nil {
		return curve, nil
	}
	return nil, spec.NoMarketData.Because("the market of %s has no spot rate and points for %s; the house must load them first", m.asOf, currency)
}

// Forward returns a pair's rate for an exchange on a date. Crosses go through USD.
func (m *Market) Forward(pair spec.Pair, date spec.Date) (float64, *spec.Reason) {
	base, reason := m.Curve(pair.Base)
	if reason != nil {
		return 0, reason
	}
	quote, reason := m.Curve(pair.Quote)
	if reason != nil {
		return 0, reason
	}
	return base.PresentValue(date) / quote.PresentValue(date), nil
}
