package smile

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	butterflyArbitrage = "butterfly arbitrage"
	calendarArbitrage  = "calendar arbitrage"
)

// Arbitrage is looked for at these distances. Further out a smile is level.
const (
	sampleReach    = 5.0
	sampleStep     = 0.025
	samplesInSmile = int(2*sampleReach/sampleStep) + 1
)

// sample is a smile's shape at a distance, with its first two derivatives.
type sample struct{ distance, shape, slope, bend float64 }

func distanceOf(sample int) float64 { return float64(sample)*sampleStep - sampleReach }

// deltasAbove has the delta one step beyond each sample, which is the same for every smile.
var deltasAbove = func() (deltas [samplesInSmile]float64) {
	for i := range deltas {
		deltas[i] = distuv.UnitNormal.CDF(distanceOf(i) + sampleStep)
	}
	return deltas
}()

func (s *smile) sample() {
	below, here := s.shape(-sampleReach-sampleStep), s.shape(-sampleReach)
	for i := range s.samples {
		above := s.shapeAtDelta(deltasAbove[i])
		s.samples[i] = sample{distanceOf(i), here, (above - below) / (2 * sampleStep), (above - 2*here + below) / (sampleStep * sampleStep)}
		below, here = here, above
	}
}

// drift is the variance that a fixed strike loses, for each unit gained at the
// money, by coming nearer to the money as time goes on.
func (p sample) drift() float64 { return p.distance * p.slope / 2 }

// hasDensity reports whether every butterfly has a positive price, by
// Durrleman's condition, and the smile may be stretched to other expiries.
func (s *smile) hasDensity() bool {
	// least leaves room for what lies between two samples.
	const least = 0.02
	for _, p := range s.samples {
		growth := 1 - p.drift()/p.shape
		density := growth*growth - p.slope*p.slope/4*(1/p.shape+s.variance/4) + p.bend/2
		if sound := growth > least && density > least; !sound {
			return false
		}
	}
	return true
}

// crossing looks for a moneyness at which total variance falls somewhere
// between two tenors. It returns the smile that is further from flat there, or nil.
func crossing(earlier, later *smile) *smile {
	gained := later.variance - earlier.variance
	for i, from := range earlier.samples {
		to := later.samples[i]
		// On the way the drift passes steadily from one tenor's to the other's, so the ends decide.
		drift := max(from.drift(), to.drift())
		if later.variance*to.shape-earlier.variance*from.shape >= gained*drift {
			continue
		}
		if later.spline == nil || math.Abs(math.Log(from.shape)) > math.Abs(math.Log(to.shape)) {
			return earlier
		}
		return later
	}
	return nil
}
