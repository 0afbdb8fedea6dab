package fund

import (
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// holdingDays is the rows of history that a scenario spans.
const holdingDays = 5

// historical replays the days of each currency's steepest fall and steepest
// rise, oldest first. Every other currency moves as it did on those days.
func historical(s *book.State) (scenarios []Scenario) {
	basis := market.Basis.Value(s)
	if basis == nil {
		return nil
	}
	days := market.HistoryTo(s, basis.AsOf)
	gains, extremes := map[spec.Currency][]float64{}, map[int][]string{}
	for _, currency := range slices.Sorted(maps.Keys(basis.Currencies)) {
		series := gainsOf(currency, days)
		if gains[currency] = series; len(series) == 0 {
			continue
		}
		if fall := slices.Index(series, slices.Min(series)); series[fall] < 0 {
			extremes[fall] = append(extremes[fall], string(currency)+" falls")
		}
		if rise := slices.Index(series, slices.Max(series)); series[rise] > 0 {
			extremes[rise] = append(extremes[rise], string(currency)+" rises")
		}
	}
	for _, last := range slices.Sorted(maps.Keys(extremes)) {
		shock := margin.Shock{Spot: map[spec.Currency]decimal.Decimal{}, Volatility: fraction(volatilityRise(days[last-holdingDays], days[last]))}
		for currency, series := range gains {
			shock.Spot[currency] = fraction(series[last])
		}
		scenarios = append(scenarios, Scenario{"Five days to " + days[last].Date.String() + ": " + strings.Join(extremes[last], ", "), true, shock})
	}
	return scenarios
}

// gainsOf returns the change in a currency's USD value over the days that end on each row. Gaps are filled forward.
func gainsOf(currency spec.Currency, days []*market.Day) []float64 {
	rates, gains := make([]float64, len(days)), make([]float64, len(days))
	for i, day := range days {
		if rates[i] = day.PerUSD[currency]; rates[i] == 0 && i > 0 {
			rates[i] = rates[i-1]
		}
		if i >= holdingDays && rates[i-holdingDays] > 0 {
			gains[i] = rates[i-holdingDays]/rates[i] - 1
		}
	}
	return gains
}

// volatilityRise returns the steepest rise of any pair's shortest volatility, or zero.
func volatilityRise(first, last *market.Day) (rise float64) {
	for pair, now := range last.Volatilities {
		if was, known := first.Volatilities[pair]; known {
			rise = max(rise, now[0]/was[0]-1)
		}
	}
	return rise
}

func fraction(move float64) decimal.Decimal {
	const decimals = 6
	return decimal.Min(steepestRise, decimal.Max(steepestFall, decimal.NewFromFloat(move).Round(decimals)))
}
