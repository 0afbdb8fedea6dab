package pricing

import (
	"math"

	"github.com/novate-fx/novate/engine/internal/kernel"
	"github.com/novate-fx/novate/spec"
)

// Option is a European option on one unit of a base currency, as the
// Garman-Kohlhagen formula sees it: a choice to exchange two payments.
type Option struct {
	Right spec.Right
	// Base and Strike are the present values of the unit and of the price paid
	// for it. The option's value is in whichever currency these two are.
	Base, Strike float64
	// Years run to expiry. At zero the option is worth its exercise value.
	Volatility, Years float64
}

// Value returns what the option is worth to its holder.
func (o Option) Value() float64 { return o.formula().value(o.Base, o.Strike, o.moneyness()) }

// Delta returns the forward delta: the change in value for each 1 of Base.
func (o Option) Delta() float64 {
	f := o.formula()
	return f.sign * normal(f.sign*f.d1(o.moneyness()))
}

// Greeks are an option's sensitivities to its spot rate and its volatility.
type Greeks struct {
	// Delta and Gamma are the first and second derivatives by spot.
	Delta, Gamma float64
	// Vega is for a change of 1.00 in volatility.
	Vega float64
}

// Greeks returns the sensitivities at the spot rate on which Base rests.
func (o Option) Greeks(spot float64) Greeks {
	f := o.formula()
	d1 := f.d1(o.moneyness())
	density := o.Base * math.Exp(-d1*d1/2) / math.Sqrt(2*math.Pi)
	greeks := Greeks{Delta: o.Delta() * o.Base / spot, Vega: density * math.Sqrt(o.Years)}
	if o.Years > 0 {
		greeks.Gamma = density / (spot * spot * f.deviation)
	}
	return greeks
}

// Moves are a currency's changes in worth, one for each scenario.
type Moves = kernel.Moves

// Revalue writes the option's change in value in each scenario, in which its
// two payments move and its volatility is multiplied by a factor.
func (o Option) Revalue(changes []float64, base, strike Moves, volatility []float64) {
	f := o.formula()
	today := kernel.Option{Sign: f.sign, Base: o.Base, Strike: o.Strike, Moneyness: o.moneyness(), Deviation: f.deviation, Value: o.Value()}
	kernel.Revalue(changes, today, base, strike, volatility)
}

func (o Option) moneyness() float64 { return math.Log(o.Base / o.Strike) }

// formula is the part of the pricer that no spot scenario changes.
type formula struct{ sign, deviation float64 }

func (o Option) formula() formula {
	// The floor makes an expired option the formula's limit, not a division by zero.
	const leastDeviation = 1e-100
	f := formula{1, max(o.Volatility*math.Sqrt(o.Years), leastDeviation)}
	if o.Right == spec.Put {
		f.sign = -1
	}
	return f
}

func (f formula) d1(moneyness float64) float64 { return moneyness/f.deviation + f.deviation/2 }

func (f formula) value(base, strike, moneyness float64) float64 {
	d1 := f.d1(moneyness)
	return f.sign * (base*normal(f.sign*d1) - strike*normal(f.sign*(d1-f.deviation)))
}

func normal(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }
