package kernel

import "math"

// Option is a European option as the Garman-Kohlhagen formula sees it today.
type Option struct {
	// Sign is 1 for a call and -1 for a put.
	Sign float64
	// Base and Strike are the present values of its two payments, and Moneyness the log of their ratio.
	Base, Strike, Moneyness float64
	// Deviation is the volatility times the root of the years left. It must be positive.
	Deviation float64
	Value     float64
}

// optionBatch is the most scenarios that the assembly has room for.
const optionBatch = 256

// Revalue writes an option's change in value in each scenario, in which its
// two payments move and its volatility is multiplied by a factor.
func Revalue(changes []float64, o Option, base, strike Moves, volatility []float64) {
	scenarios := len(changes)
	base, strike, volatility = base.first(scenarios), strike.first(scenarios), volatility[:scenarios]
	done := inBlocks(scenarios, lanes)
	for at := 0; at < done; at += optionBatch {
		base, strike := base.from(at), strike.from(at)
		revalueAVX2(changes[at:min(at+optionBatch, done)], &o, &base, &strike, volatility[at:], &normalSeries[0])
	}
	for i := done; i < scenarios; i++ {
		deviation := float64(o.Deviation * volatility[i])
		d1 := (o.Moneyness+base.Logs[i]-strike.Logs[i])/deviation + float64(deviation/2)
		received := float64(o.Base * (1 + base.Gains[i]) * normal(o.Sign*d1))
		paid := float64(o.Strike * (1 + strike.Gains[i]) * normal(o.Sign*(d1-deviation)))
		changes[i] = float64(o.Sign*(received-paid)) - o.Value
	}
}

// The normal distribution function is tabulated out to normalReach deviations,
// beyond which it is 0 or 1 to fifteen places, at normalSteps points to each.
const normalReach, normalSteps = 8, 128

// normalSeries holds the Taylor series at each point, in powers of a step.
var normalSeries = func() (series [2*normalReach*normalSteps + 1][4]float64) {
	const step = 1.0 / normalSteps
	for i := 1; i < len(series)-1; i++ {
		x := float64(i)*step - normalReach
		slope := step * math.Exp(-x*x/2) / math.Sqrt(2*math.Pi)
		series[i] = [4]float64{math.Erfc(-x/math.Sqrt2) / 2, slope, -slope * step * x / 2, slope * step * step * (x*x - 1) / 6}
	}
	series[len(series)-1][0] = 1
	return series
}()

// normal is within 1e-11 of the normal distribution function.
func normal(x float64) float64 {
	if !(x < normalReach) {
		return 1
	}
	if x < -normalReach {
		return 0
	}
	at := x*normalSteps + normalReach*normalSteps
	nearest := int(at + 0.5)
	c, h := &normalSeries[nearest], at-float64(nearest)
	return c[0] + float64(h*(c[1]+float64(h*(c[2]+float64(h*c[3])))))
}
