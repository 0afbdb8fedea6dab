package margin

import (
	"math"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// Every running total here is a sum of terms that snap has put on a grid of
// 1/4096 of a dollar, one term for each net position. Floats add such terms
// with no rounding, so a total depends on what is held and not on the trades,
// restarts or order by which it came to be held.
const (
	// gridShift is a float whose last bit is worth one step of the grid.
	gridShift = 3 << 39
	// gridRange is the largest term, in USD, for which that holds.
	gridRange = 1 << 39
)

// snap rounds a product to the grid. The conversion forbids a fused
// multiply-add, which would round differently on some processors.
func snap(a, b float64) float64 { return float64(a*b) + gridShift - gridShift }

// vector holds a profit in USD for each scenario; a loss is negative.
type vector []float64

// begun returns the vector, or zeros in its memory if it is empty.
func (v vector) begun(scenarios int) vector {
	if len(v) > 0 {
		return v
	}
	v = slices.Grow(v, scenarios)[:scenarios]
	clear(v)
	return v
}

// shift replaces one multiple of a unit vector with another.
func (v vector) shift(unit vector, from, to float64) {
	v = v[:len(unit)]
	if from == 0 {
		for i, move := range unit {
			v[i] += snap(to, move)
		}
		return
	}
	for i, move := range unit {
		v[i] += snap(to, move) - snap(from, move)
	}
}

// lowest fills worst with the lowest profits, in rising order, and returns it.
func (v vector) lowest(worst vector) vector {
	last := len(worst) - 1
	for i := range worst {
		worst[i] = math.Inf(1)
	}
	threshold := worst[last]
	for _, profit := range v {
		if profit >= threshold {
			continue
		}
		at := last
		for ; at > 0 && worst[at-1] > profit; at-- {
			worst[at] = worst[at-1]
		}
		worst[at] = profit
		threshold = worst[last]
	}
	return worst
}

// shortfall returns the mean loss of the worst scenarios, never below zero.
// It takes as many as fit in worst, which it overwrites.
func (v vector) shortfall(worst vector) float64 {
	var sum float64
	for _, profit := range v.lowest(worst) {
		sum += profit
	}
	return max(0, -sum/float64(len(worst)))
}

// cents rounds dollars to whole cents, which floats add exactly.
func cents(amount float64) float64 { return math.Round(100 * amount) }

func fromCents(amount float64) decimal.Decimal { return dollars(amount / 100) }

// dollars rounds to the cent, halves away from zero.
func dollars(amount float64) decimal.Decimal {
	const largestQuick = 1e13
	if math.Abs(amount) < largestQuick {
		return decimal.New(int64(math.Round(100*amount)), -2)
	}
	return spec.MoneyOf(spec.USD, amount).Amount
}
