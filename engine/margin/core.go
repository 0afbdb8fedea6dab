package margin

import (
	"math"

	"github.com/novate-fx/novate/spec"
)

// Core returns the core margin of one USD's worth of a currency held long and
// held short. Levels are the logs of its USD value, oldest first, of which the
// last Scenarios + HoldingDays count. Both are NaN if there are fewer, or if they never move.
func Core(levels []float64, settings Settings) (long, short float64) {
	if len(levels) < settings.rows() {
		return math.NaN(), math.NaN()
	}
	profits := scaledMoves(levels[len(levels)-settings.rows():], settings)
	if profits == nil {
		return math.NaN(), math.NaN()
	}
	// A gain rises with its log, so only the worst logs need converting.
	worst := make(vector, settings.Tail)
	for _, log := range profits.lowest(worst) {
		long -= math.Expm1(log) / float64(settings.Tail)
	}
	for i := range profits {
		profits[i] = -profits[i]
	}
	for _, log := range profits.lowest(worst) {
		short += math.Expm1(-log) / float64(settings.Tail)
	}
	return max(0, long), max(0, short)
}

// Spot returns the USD value of one unit of a currency on the basis.
func (b *Book) Spot(currency spec.Currency) (float64, *spec.Reason) { return b.model.spot(currency) }
