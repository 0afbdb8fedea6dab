package smile

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Convention says which strike a quoted delta means. Strikes are given as
// moneyness, the log of the strike over the forward, and a deviation is a
// volatility times the root of the years to expiry.
type Convention struct {
	// Discount is the base currency's discount factor for a spot delta, and 1 for a forward delta.
	Discount float64
	// PremiumAdjusted takes the premium, paid in the base currency, out of the delta.
	PremiumAdjusted bool
}

// atTheMoney returns the moneyness at which a straddle has no delta.
func (c Convention) atTheMoney(deviation float64) float64 {
	if c.PremiumAdjusted {
		return -deviation * deviation / 2
	}
	return deviation * deviation / 2
}

// moneyness returns where a call (positive) or a put (negative) has a delta, if it does anywhere.
func (c Convention) moneyness(delta, deviation float64) (moneyness float64, found bool) {
	sign, size := math.Copysign(1, delta), math.Abs(delta)/c.Discount
	if size >= 1 || deviation <= 0 {
		return 0, false
	}
	moneyness = deviation * (deviation/2 - sign*distuv.UnitNormal.Quantile(size))
	if !c.PremiumAdjusted {
		return moneyness, true
	}
	// The log of an adjusted delta is concave, so Newton's method cannot cycle. A
	// call's has two roots, and from here it finds the higher, which the market means.
	const mostRounds, tolerance = 50, 1e-13
	for range mostRounds {
		d2 := -moneyness/deviation - deviation/2
		exercised := distuv.UnitNormal.CDF(sign * d2)
		miss := moneyness + math.Log(exercised/size)
		slope := 1 - sign*distuv.UnitNormal.Prob(d2)/(exercised*deviation)
		if sign*slope >= 0 {
			break
		}
		if math.Abs(miss) < tolerance {
			return moneyness, true
		}
		moneyness -= miss / slope
	}
	return 0, false
}
