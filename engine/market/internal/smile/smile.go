// Package smile turns a pair's volatility quotes into a surface.
//
// Each tenor's five quotes are placed at their strikes by the pair's delta
// convention, and joined by a spline along delta. Tenors are then joined in
// total variance at equal delta. The delta on that axis is taken at the
// at-the-money volatility, so reading the surface needs no iteration.
package smile

import (
	"math"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/stat/distuv"
)

// Quotes are one tenor's volatilities, as fractions.
type Quotes struct {
	Tenor      string
	Years, ATM float64
	// Inner is at 25 delta and Outer at 10.
	Inner, Outer Wings
	Convention   Convention
}

// Wings are a risk reversal (call less put) and a smile strangle (their mean
// less the at-the-money volatility).
type Wings struct{ RiskReversal, Butterfly float64 }

func (w Wings) put() float64  { return w.Butterfly - w.RiskReversal/2 }
func (w Wings) call() float64 { return w.Butterfly + w.RiskReversal/2 }

// notches is how many steps take a smile from as quoted to flat.
const notches = 20

// smile is one tenor's curve. It is read by distance: moneyness over the
// at-the-money deviation, whose normal probability is the delta of the axis.
type smile struct {
	Quotes
	// variance is the total at the money.
	variance float64
	// flattened counts the notches taken off the wings, and fault is why the last was.
	flattened int
	fault     string
	// spline gives the log of variance over that at the money, from the first
	// pillar to the last. It is nil if the smile is flat.
	spline      *interp.NaturalCubic
	first, last tangent
	samples     [samplesInSmile]sample
}

func newSmile(quotes Quotes) *smile {
	s := &smile{Quotes: quotes, variance: quotes.ATM * quotes.ATM * quotes.Years}
	if !s.fit() {
		s.flatten(butterflyArbitrage)
	}
	return s
}

// flatten takes off one notch, and as many more as the smile needs to be sound.
// A flat smile always is.
func (s *smile) flatten(fault string) {
	s.fault = fault
	for s.flattened++; !s.fit(); {
		s.flattened++
	}
}

// kept is the part of the quoted wings that is used.
func (s *smile) kept() float64 { return 1 - float64(s.flattened)/notches }

// fit draws the smile, and reports whether it is free of butterfly arbitrage.
func (s *smile) fit() bool {
	s.spline = nil
	if s.flattened < notches && (s.Inner != Wings{} || s.Outer != Wings{}) {
		deltas, levels, ordered := s.pillars()
		s.spline = new(interp.NaturalCubic)
		if !ordered || s.spline.Fit(deltas, levels) != nil {
			return false
		}
		s.first, s.last = s.tangentAt(deltas[0]), s.tangentAt(deltas[len(deltas)-1])
	}
	s.sample()
	return s.hasDensity()
}

// pillars places the five quotes on the axis, lowest strike first.
func (s *smile) pillars() (deltas, levels []float64, ordered bool) {
	// closest keeps pillars far enough apart for the samples to see between them.
	const closest = 4 * sampleStep
	deviation, previous := math.Sqrt(s.variance), -sampleReach
	for _, pillar := range [...]struct{ delta, spread float64 }{
		{-0.10, s.Outer.put()}, {-0.25, s.Inner.put()}, {0, 0}, {0.25, s.Inner.call()}, {0.10, s.Outer.call()},
	} {
		ratio := 1 + s.kept()*pillar.spread/s.ATM
		moneyness, found := s.Convention.atTheMoney(deviation), true
		if pillar.delta != 0 {
			moneyness, found = s.Convention.moneyness(pillar.delta, ratio*deviation)
		}
		distance := moneyness / deviation
		if !found || distance < previous+closest || distance > sampleReach {
			return nil, nil, false
		}
		deltas, levels, previous = append(deltas, distuv.UnitNormal.CDF(distance)), append(levels, 2*math.Log(ratio)), distance
	}
	return deltas, levels, true
}

// shape returns the variance at a distance, over that at the money. Beyond the
// outer pillars the spline runs straight on in delta, and so levels off in strike.
func (s *smile) shape(distance float64) float64 {
	return s.shapeAtDelta(distuv.UnitNormal.CDF(distance))
}

func (s *smile) shapeAtDelta(delta float64) float64 {
	switch {
	case s.spline == nil:
		return 1
	case delta < s.first.delta:
		return s.first.shape(delta)
	case delta > s.last.delta:
		return s.last.shape(delta)
	}
	return math.Exp(s.spline.Predict(delta))
}

// tangent is the spline's at an outer pillar.
type tangent struct{ delta, level, slope float64 }

func (s *smile) tangentAt(delta float64) tangent {
	return tangent{delta, s.spline.Predict(delta), s.spline.PredictDerivative(delta)}
}

func (t tangent) shape(delta float64) float64 { return math.Exp(t.level + t.slope*(delta-t.delta)) }
