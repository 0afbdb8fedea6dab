package margin

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// The second derivation adds both trades in small equal steps, and at each sees what a little more of the first would cost.
func TestATradesShareIsItsMeanMarginalCost(t *testing.T) {
	const scenarios, tail, steps, nudge = 200, 5, 2000, 1e-7
	random := rand.New(rand.NewPCG(3, 4))
	draw := func(size float64) vector {
		v := make(vector, scenarios)
		for i := range v {
			v[i] = size * random.NormFloat64()
		}
		return v
	}
	for _, held := range []vector{draw(0), draw(1e6), draw(3e6)} {
		first, second := draw(2e6), draw(1e6)
		with := func(ofFirst, ofSecond float64) (v vector) {
			for i := range held {
				v = append(v, held[i]+ofFirst*first[i]+ofSecond*second[i])
			}
			return v
		}
		shortfall := func(v vector) (mean float64) {
			for _, profit := range slices.Sorted(slices.Values(v))[:tail] {
				mean -= profit / tail
			}
			return max(0, mean)
		}
		var want float64
		for step := range steps {
			at := (float64(step) + 0.5) / steps
			want += (shortfall(with(at+nudge, at)) - shortfall(with(at, at))) / nudge / steps
		}
		m := &model{worst: make(vector, tail), scratch: make(vector, scenarios)}
		w := m.tailsBetween(held, with(1, 1))
		if got := w.loss(first); math.Abs(got-want) > 1e-3*math.Abs(want) {
			t.Errorf("the first trade's share is %.2f, want %.2f", got, want)
		}
		if got, want := w.loss(first)+w.loss(second), shortfall(with(1, 1))-shortfall(held); math.Abs(got-want) > 0.005 {
			t.Errorf("the shares add up to %.4f, want %.4f", got, want)
		}
	}
}
