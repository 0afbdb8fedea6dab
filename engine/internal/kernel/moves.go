package kernel

import "math"

// Moves are the changes in something's worth, one for each scenario.
type Moves struct {
	// Logs are the changes in its log, and Gains the same as fractions.
	Logs, Gains []float64
}

func (m Moves) first(scenarios int) Moves { return Moves{m.Logs[:scenarios], m.Gains[:scenarios]} }

func (m Moves) from(scenario int) Moves { return Moves{m.Logs[scenario:], m.Gains[scenario:]} }

// Blend writes the points that are a weight of the way from a to b.
func Blend(into, a, b []float64, weight float64) {
	a, b = a[:len(into)], b[:len(into)]
	done := inBlocks(len(into), lanes)
	if done > 0 {
		blendAVX2(into[:done], a, b, weight)
	}
	for i := uint(done); i < uint(len(into)); i++ {
		into[i] = a[i] + float64(weight*(b[i]-a[i]))
	}
}

// Discount writes the moves of a payment some years away, from those of its
// currency and the rises in its zero rate. It must write over none of them.
func Discount(into, spot Moves, rises []float64, years float64) {
	scenarios := len(into.Logs)
	into, spot, rises = into.first(scenarios), spot.first(scenarios), rises[:scenarios]
	done := inBlocks(scenarios, lanes)
	// The assembly knows only the series, and returns the widest move that it met.
	if done > 0 && discountAVX2(&into, &spot, rises[:done], -years) > seriesReach {
		done = 0
	}
	logs, gains, spotLogs, spotGains := into.Logs[:scenarios], into.Gains[:scenarios], spot.Logs[:scenarios], spot.Gains[:scenarios]
	for i := uint(done); i < uint(scenarios); i++ {
		log := float64(rises[i] * -years)
		gain := seriesExpm1(log)
		if math.Abs(log) > seriesReach {
			gain = math.Expm1(log)
		}
		logs[i], gains[i] = spotLogs[i]+log, spotGains[i]+float64((1+spotGains[i])*gain)
	}
}

const seriesReach = 1.0 / 16

// seriesExpm1 is within 1e-14 of math.Expm1 as far as seriesReach.
func seriesExpm1(x float64) float64 {
	high := 1.0/24 + float64(x*(1.0/120+float64(x*(1.0/720+float64(x*(1.0/5040))))))
	return x * (1 + float64(x*(1.0/2+float64(x*(1.0/6+float64(x*high))))))
}
