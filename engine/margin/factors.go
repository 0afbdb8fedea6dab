package margin

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/novate-fx/novate/engine/internal/kernel"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/spec"
)

// The terms, in years, of market.RateTenors and market.VolatilityTenors.
var (
	rateYears       = []float64{1.0 / 12, 0.5, 2}
	volatilityYears = []float64{1.0 / 12, 1}
)

// termMoves are the scenarios of one yield curve or one pair's volatility.
type termMoves struct {
	years  []float64
	byTerm []vector
	// proxied counts the scenarios for which there is no history.
	proxied int
}

// at writes the moves at a term: linear between those of the history, and flat beyond them.
func (t *termMoves) at(into vector, years float64) {
	next, _ := slices.BinarySearch(t.years, years)
	if next == 0 || next == len(t.years) {
		copy(into, t.byTerm[max(next-1, 0)])
		return
	}
	weight := (years - t.years[next-1]) / (t.years[next] - t.years[next-1])
	kernel.Blend(into, t.byTerm[next-1], t.byTerm[next], weight)
}

// factor is a curve or a volatility as the history holds it.
type factor struct {
	name   string
	years  []float64
	levels func(*market.Day) []float64
	move   func(from, to float64) float64
	// down and up are the proxy's two moves.
	down, up float64
}

// rateMoves returns the rises in a currency's zero rates.
func (m *model) rateMoves(currency spec.Currency) *termMoves {
	proxy := m.settings.rateProxy(currency)
	return m.termMoves(factor{
		name: string(currency), years: rateYears, down: -proxy, up: proxy,
		levels: func(day *market.Day) []float64 { return day.Rates[currency] },
		move:   func(from, to float64) float64 { return to - from },
	})
}

// volatilityMoves returns the multiples of a pair's volatilities, which so stay positive.
func (m *model) volatilityMoves(pair spec.Pair) *termMoves {
	if m.volatilities[pair] == nil {
		m.volatilities[pair] = m.termMoves(factor{
			name: pair.String(), years: volatilityYears, down: math.Exp(-m.settings.VolatilityProxy), up: math.Exp(m.settings.VolatilityProxy),
			levels: func(day *market.Day) []float64 {
				if levels := day.Volatilities[pair]; len(levels) > 0 && slices.Min(levels) > 0 {
					return levels
				}
				return nil
			},
			move: func(from, to float64) float64 { return to / from },
		})
	}
	return m.volatilities[pair]
}

// termMoves takes a factor's own move where the history has both its ends, and otherwise the proxy.
func (m *model) termMoves(f factor) *termMoves {
	t := &termMoves{years: f.years}
	for range f.years {
		t.byTerm = append(t.byTerm, make(vector, m.settings.Scenarios))
	}
	levels, name := m.levelsOf(f), fnv.New64a()
	_, _ = name.Write([]byte(f.name)) // A hash takes all that it is given.
	for i := range m.settings.Scenarios {
		if from, to := levels[i], levels[i+m.settings.HoldingDays]; from != nil && to != nil {
			for term, moves := range t.byTerm {
				moves[i] = f.move(from[term], to[term])
			}
			continue
		}
		// The directions depend on the factor, the term and the date alone. So they are
		// the same in every run, and no position in another factor can hedge them.
		t.proxied++
		directions := rand.NewPCG(name.Sum64(), uint64(m.scenarioDate(i))).Uint64()
		for term, moves := range t.byTerm {
			moves[i] = [...]float64{f.down, f.up}[directions>>term&1]
		}
	}
	return t
}

// levelsOf returns a factor's levels on the rows that the scenarios span, or nil where it has none.
func (m *model) levelsOf(f factor) [][]float64 {
	// A holiday is filled forward. A longer gap would pass for a calm market.
	const longestGap = 4
	levels, gap := make([][]float64, m.settings.rows()), longestGap
	for row := max(0, len(levels)-len(m.history)); row < len(levels); row++ {
		if own := f.levels(m.history[len(m.history)-len(levels)+row]); len(own) == len(f.years) {
			levels[row], gap = own, 0
		} else if gap++; gap <= longestGap {
			levels[row] = levels[row-1]
		}
	}
	return levels
}
