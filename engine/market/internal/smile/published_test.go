package smile

import (
	"math"
	"testing"
)

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if math.IsNaN(got) || math.Abs(got-want) > within {
		t.Errorf("%s is %.8g, want %.8g", what, got, want)
	}
}

func strike(t *testing.T, c Convention, forward, delta, deviation float64) float64 {
	t.Helper()
	moneyness, found := c.moneyness(delta, deviation)
	if !found {
		t.Fatalf("no strike has the delta %g", delta)
	}
	return forward * math.Exp(moneyness)
}

func TestCastagnaAndMercuriosSmile(t *testing.T) {
	const years, forward = 94.0 / 365, 1.205 * 0.9945049 / 0.9902752
	c, root := Convention{Discount: 0.9945049}, math.Sqrt(years)
	near(t, "the put's strike", strike(t, c, forward, -0.25, 0.0943*root), 1.1733, 5e-5)
	near(t, "the money", forward*math.Exp(c.atTheMoney(0.0905*root)), 1.2114, 5e-5)
	near(t, "the call's strike", strike(t, c, forward, 0.25, 0.0893*root), 1.2487, 5e-5)

	// They give no 10-delta quotes, and the three strikes do not depend on ours.
	surface, repairs := New([]Quotes{{"3M", years, 0.0905, Wings{-0.005, 0.0013}, Wings{-0.009, 0.0045}, c}})
	for at, want := range map[float64]float64{1.1733: 0.0943, 1.2114: 0.0905, 1.2487: 0.0893} {
		near(t, "the volatility", surface.Volatility(years, math.Log(at/forward)), want, 1e-5)
	}
	if len(repairs) > 0 {
		t.Errorf("sound quotes were repaired: %q", repairs)
	}
}

// A market strangle strikes both options at one volatility.
func TestClarksMarketStrangle(t *testing.T) {
	c, forward := Convention{Discount: math.Exp(-0.0346)}, 1.3465*math.Exp(0.0294-0.0346)
	near(t, "the money", forward*math.Exp(c.atTheMoney(0.1825)), 1.3620, 1e-4)
	near(t, "the call's strike", strike(t, c, forward, 0.25, 0.1825+0.0095), 1.5449, 1e-4)
	near(t, "the put's strike", strike(t, c, forward, -0.25, 0.1825+0.0095), 1.2050, 1e-4)
}

func TestQuantLibsFourDeltaConventions(t *testing.T) {
	const base, forward = 0.992266, 1.421 * 0.992266 / 0.997306
	const deviation = 0.1180654
	for c, want := range map[Convention]float64{{base, false}: 1.608080, {1, false}: 1.609029, {1, true}: 1.601550} {
		near(t, "the strike", strike(t, c, forward, 0.15, deviation), want, 2e-6)
	}
	// The fourth published strike has a delta of 0.15003, so the definition decides the last digits.
	adjusted := strike(t, Convention{base, true}, forward, 0.15, deviation)
	near(t, "the adjusted spot strike", adjusted, 1.600545, 3e-5)
	d2 := math.Log(forward/adjusted)/deviation - deviation/2
	near(t, "its delta", base*adjusted/forward*math.Erfc(-d2/math.Sqrt2)/2, 0.15, 1e-12)
}
