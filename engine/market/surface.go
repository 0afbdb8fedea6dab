package market

import (
	"fmt"
	"math"

	"github.com/novate-fx/novate/spec"
)

// surface is one pair's volatility. It is flat across strikes, and linear in
// total variance between tenors.
type surface struct{ variances line }

func newSurface(asOf spec.Date, quotes map[Tenor]VolQuotes) (*surface, error) {
	if err := checkTenors(quotes, termTenors); err != nil {
		return nil, err
	}
	s := &surface{}
	for tenor, quote := range byTenor(quotes) {
		if err := quote.check(); err != nil {
			return nil, fmt.Errorf("at %s %w", tenor, err)
		}
		years := yearsBetween(asOf, tenor.from(asOf))
		s.variances.add(years, quote.ATM*quote.ATM*years)
	}
	return s, nil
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

// at keeps the volatility, not the variance, flat outside the quoted tenors.
func (s *surface) at(years float64) float64 {
	quoted := s.variances.years
	years = min(max(years, quoted[0]), quoted[len(quoted)-1])
	return math.Sqrt(s.variances.at(years) / years)
}

// Repairs describes each change made to the quotes to remove arbitrage.
func (m *Market) Repairs() []string { return nil }
