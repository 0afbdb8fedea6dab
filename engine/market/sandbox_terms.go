package market

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/novate-fx/novate/spec"
)

// sandboxOptionPair alone has a history of volatility, so that a sandbox shows proxies too.
var sandboxOptionPair = spec.Pair{Base: spec.EUR, Quote: spec.USD}

// addRatesAndVolatilities walks USD rates and one pair's volatilities back from the snapshot's.
func (d Data) addRatesAndVolatilities(random *rand.Rand) {
	var level, slope, unrest float64
	for _, day := range slices.Backward(d.History) {
		var rates, volatilities []float64
		for i, tenor := range RateTenors() {
			// A swap's rate is simple interest on 360 days, and history's is continuous on 365.
			par, years := d.Snapshot.OIS[tenor], min(tenor.span(), 1)
			zero := math.Log1p(par*years*daysInYear/swapYear) / years
			rates = append(rates, significant(zero+level+slope*float64(i), 4))
		}
		for i, tenor := range VolatilityTenors() {
			volatilities = append(volatilities, significant(d.Snapshot.Volatilities[sandboxOptionPair][tenor].ATM*math.Exp(unrest/float64(i+1)), 4))
		}
		day.Rates, day.Volatilities = map[spec.Currency][]float64{spec.USD: rates}, map[spec.Pair][]float64{sandboxOptionPair: volatilities}
		level = 0.999*level + 0.0003*fatTailed(random)
		slope = 0.99*slope + 0.00015*fatTailed(random)
		unrest = 0.98*unrest + 0.035*fatTailed(random)
	}
}

// sway moves swap rates and volatilities by the change in a bounded wave, so
// that they stay near wherever they were put, for any number of days.
func (s *Snapshot) sway(since spec.Date) {
	wave := func(date spec.Date, pace float64) float64 {
		return math.Sin(pace*float64(date)) + math.Sin(7.3*pace*float64(date))/3
	}
	shift, scale := 0.0004*(wave(s.AsOf, 0.11)-wave(since, 0.11)), math.Exp(0.03*(wave(s.AsOf, 0.17)-wave(since, 0.17)))
	all := s.prices()
	for i, value := range all {
		if i.kind == swapRate {
			all[i] = significant(value+shift, 7)
		} else if i.isVolatility() {
			all[i] = significant(value*scale, 7)
		}
	}
	swayed := all.snapshot()
	s.OIS, s.Volatilities = swayed.OIS, swayed.Volatilities
}
