package margin

import (
	"math"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/kernel"
	"github.com/novate-fx/novate/spec"
)

// snap rounds a product to a grid of 1/4096 of a dollar. Every running total
// here is a sum of such terms, one for each net position. Floats add them with
// no rounding, so a total depends on what is held and not on the trades,
// restarts or order by which it came to be held.
func snap(a, b float64) float64 { return kernel.Snap(a, b) }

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
	kernel.Add(v[:len(unit)], v, kernel.Step{Unit: unit, From: from, To: to})
}

// lowest fills worst with the lowest profits, in rising order, and returns it.
func (v vector) lowest(worst vector) vector {
	kernel.Lowest(worst, v)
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

var noDollars = decimal.New(0, -2)

// dollars rounds to the cent, halves away from zero.
func dollars(amount float64) decimal.Decimal {
	const largestQuick = 1e13
	if amount == 0 {
		return noDollars
	}
	if math.Abs(amount) < largestQuick {
		return decimal.New(int64(math.Round(100*amount)), -2)
	}
	return spec.MoneyOf(spec.USD, amount).Amount
}
