package margin

import (
	"math"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/spec"
)

// currencyMoves are all that the scenarios do to one currency.
type currencyMoves struct {
	// unusable says why the currency has no scenarios. If it is set, the rest is not.
	unusable *spec.Reason
	spot     pricing.Moves
	rates    *termMoves
}

func (m *model) currency(currency spec.Currency) *currencyMoves {
	moves := m.currencies[currency]
	if moves != nil {
		return moves
	}
	moves = new(currencyMoves)
	if currency == spec.USD {
		moves.spot = stillMoves(m.settings.Scenarios)
	} else {
		moves.spot, moves.unusable = spotMoves(m.history, currency, m.settings)
	}
	if moves.unusable == nil {
		moves.rates = m.rateMoves(currency)
	}
	m.currencies[currency] = moves
	return moves
}

// scenarioDate returns the date on which a scenario's move ends, or zero if the history is too short to have it.
func (m *model) scenarioDate(scenario int) spec.Date {
	if row := len(m.history) - m.settings.Scenarios + scenario; row >= 0 {
		return m.history[row].Date
	}
	return 0
}

// spotMoves returns a currency's scenarios, oldest first: its past moves
// against USD, each scaled halfway from its own day's volatility to today's.
func spotMoves(history []*market.Day, currency spec.Currency, settings Settings) (pricing.Moves, *spec.Reason) {
	levels, reason := logLevels(history, currency, settings.rows())
	if reason != nil {
		return pricing.Moves{}, reason
	}
	logs := scaledMoves(levels, settings)
	if logs == nil {
		return pricing.Moves{}, spec.NoMarketData.Because("the history of %s never moves; the house must load its real rates first", currency)
	}
	moves := stillMoves(settings.Scenarios)
	for i := range moves.Logs {
		day := i + settings.HoldingDays
		moves.Logs[i] = logs[i]
		moves.Gains[i] = math.Expm1(moves.Logs[i])
		if math.IsNaN(moves.Logs[i]) || math.Abs(moves.Logs[i]) > widestMove {
			return pricing.Moves{}, spec.NoMarketData.Because("the history of %s gives an absurd scenario on %s; the house must correct it first",
				currency, history[len(history)-len(levels)+day].Date)
		}
	}
	return moves, nil
}

// scaledMoves returns each scenario's change in a log level, or nil if the level never moves.
func scaledMoves(levels []float64, settings Settings) vector {
	volatilities, now := volatilities(levels, settings.Decay)
	if now == 0 {
		return nil
	}
	logs := make(vector, settings.Scenarios)
	for i := range logs {
		day := i + settings.HoldingDays
		logs[i] = (levels[day] - levels[i]) * (1 + now/volatilities[day]) / 2
	}
	return logs
}

// widestMove is a twentyfold rise or fall, as a log.
const widestMove = 3

func stillMoves(scenarios int) pricing.Moves {
	return pricing.Moves{Logs: make([]float64, scenarios), Gains: make([]float64, scenarios)}
}

// logLevels returns the log of one unit's USD value on the last rows, with
// gaps filled forward. A history that is mostly gaps would understate risk.
func logLevels(history []*market.Day, currency spec.Currency, rows int) ([]float64, *spec.Reason) {
	levels := make([]float64, 0, rows)
	var rate float64
	var observed int
	for i, day := range history {
		own, known := day.PerUSD[currency]
		if known {
			rate = own
		}
		if i >= len(history)-rows && rate > 0 {
			levels = append(levels, -math.Log(rate))
			if known {
				observed++
			}
		}
	}
	if len(levels) < rows {
		return nil, spec.NoMarketData.Because("the history of %s has %d days; margin needs %d, which the house must load first", currency, len(levels), rows)
	}
	if observed < rows/2 {
		return nil, spec.NoMarketData.Because("the history of %s has rates on %d of the last %d days; margin needs them on at least half", currency, observed, rows)
	}
	return levels, nil
}

// volatilities returns each day's exponentially weighted volatility, and
// today's, which is floored at the long-run level so that calm does not cut margin.
func volatilities(levels []float64, decay float64) (byDay []float64, now float64) {
	squared := func(day int) float64 { return (levels[day] - levels[day-1]) * (levels[day] - levels[day-1]) }
	var longRun float64
	for day := 1; day < len(levels); day++ {
		longRun += squared(day) / float64(len(levels)-1)
	}
	byDay = make([]float64, len(levels))
	variance := longRun
	for day := 1; day < len(levels); day++ {
		variance = decay*variance + (1-decay)*squared(day)
		byDay[day] = math.Sqrt(variance)
	}
	return byDay, math.Sqrt(max(variance, longRun))
}
