package market

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/novate-fx/novate/engine/market/internal/smile"
	"github.com/novate-fx/novate/spec"
)

// surface gives one pair's smiles and the repairs made to them. They are fitted
// on first use, because most markets are built to value a few contracts.
type surface func() (*smile.Surface, []string)

func (m *Market) newSurface(pair spec.Pair, quotes map[Tenor]VolQuotes) (surface, error) {
	if err := checkTenors(quotes, termTenors); err != nil {
		return nil, err
	}
	tenors := make([]smile.Quotes, 0, len(quotes))
	for tenor, q := range byTenor(quotes) {
		if err := q.check(); err != nil {
			return nil, fmt.Errorf("at %s %w", tenor, err)
		}
		expiry := tenor.from(m.asOf)
		tenors = append(tenors, smile.Quotes{
			Tenor: string(tenor), Years: m.Years(expiry), ATM: q.ATM, Convention: m.convention(pair, expiry),
			Inner: smile.Wings{RiskReversal: q.RiskReversal25, Butterfly: q.Butterfly25},
			Outer: smile.Wings{RiskReversal: q.RiskReversal10, Butterfly: q.Butterfly10},
		})
	}
	return sync.OnceValues(func() (*smile.Surface, []string) { return smile.New(tenors) }), nil
}

func (q VolQuotes) check() error {
	const lowest, highest = 0.005, 3.0
	if math.IsNaN(q.ATM) || q.ATM < lowest || q.ATM > highest {
		return fmt.Errorf("the at-the-money volatility is %.6g%%; it must be from %g%% to %g%%", 100*q.ATM, 100*lowest, 100*highest)
	}
	for _, spread := range [...]float64{q.RiskReversal25, q.Butterfly25, q.RiskReversal10, q.Butterfly10} {
		if math.IsNaN(spread) || math.Abs(spread) > 2*q.ATM {
			return fmt.Errorf("a risk reversal or butterfly is %.6g%%; it must be within twice the at-the-money %.6g%%", 100*spread, 100*q.ATM)
		}
	}
	return nil
}

// majors are the currencies whose pairs are quoted by spot delta, up to a year.
var majors = []spec.Currency{spec.USD, spec.EUR, spec.GBP, spec.AUD, spec.CHF, spec.JPY, "CAD", "NZD", "NOK", "SEK", "DKK"}

// convention returns how the market quotes a pair's deltas. Premiums are paid in
// USD if the pair has it and otherwise in the base currency, and one that is
// paid in the base currency is taken out of the delta.
func (m *Market) convention(pair spec.Pair, expiry spec.Date) smile.Convention {
	c := smile.Convention{Discount: 1, PremiumAdjusted: pair.Quote != spec.USD}
	bySpot := slices.Contains(majors, pair.Base) && slices.Contains(majors, pair.Quote) && expiry <= Tenor("12M").from(m.asOf)
	if base := m.curves[pair.Base]; bySpot && base != nil {
		c.Discount = base.Discount(spotAfter(expiry)) / base.Discount(spotAfter(m.asOf))
	}
	return c
}

func spotAfter(date spec.Date) spec.Date { return date.AddHouseDays(2) }

// Volatility returns the volatility for an expiry and a strike, which is in
// units of the pair's quote currency.
func (m *Market) Volatility(pair spec.Pair, expiry spec.Date, strike float64) (float64, *spec.Reason) {
	fitted := m.surfaces[pair]
	if fitted == nil {
		return 0, spec.NoMarketData.Because("the market of %s has no volatilities for %s; the house must load them first", m.asOf, pair)
	}
	forward, reason := m.Forward(pair, spotAfter(expiry))
	if reason != nil {
		return 0, reason
	}
	moneyness := math.Log(strike / forward)
	if math.IsNaN(moneyness) {
		return 0, spec.Invalid.Because("the strike is %g; it must be a positive exchange rate", strike)
	}
	smiles, _ := fitted()
	return smiles.Volatility(m.Years(expiry), moneyness), nil
}

// Repairs describes each change made to the volatility quotes to remove
// arbitrage, in order of pair and tenor.
func (m *Market) Repairs() (all []string) {
	for _, pair := range slices.SortedFunc(maps.Keys(m.surfaces), func(a, b spec.Pair) int { return cmp.Compare(a.String(), b.String()) }) {
		_, repairs := m.surfaces[pair]()
		for _, repair := range repairs {
			all = append(all, fmt.Sprintf("the %s volatility at %s", pair, repair))
		}
	}
	return all
}
