package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var hasAVX2 = useAVX2

// draw makes seeded vectors, in which some share of the values is awkward.
type draw struct {
	*rand.Rand
	scenarios int
	awkward   float64
}

func (d draw) vector(mean, deviation float64) []float64 {
	awkward := []float64{0, mean, mean - deviation, math.Inf(1), math.Inf(-1), math.NaN(), 1e300, -5e-324}
	// The odd start leaves the vector unaligned.
	v := make([]float64, d.scenarios+1)[1:]
	for i := range v {
		if v[i] = mean + deviation*d.NormFloat64(); d.Float64() < d.awkward {
			v[i] = awkward[d.IntN(len(awkward))]
		}
	}
	return v
}

func (d draw) moves() Moves { return Moves{d.vector(0, 0.03), d.vector(0, 0.03)} }

func (d draw) step() Step {
	return Step{d.vector(0, 0.02), float64(d.IntN(3)) * 1e8 * d.NormFloat64(), 1e8 * d.NormFloat64()}
}

func (d draw) option() Option {
	strike := math.Exp(0.1 * d.NormFloat64())
	const expired = 1e-100
	return Option{float64(2*d.IntN(2) - 1), 1, strike, -math.Log(strike), []float64{expired, 0.003, 0.05, 0.4}[d.IntN(4)], 0.02}
}

// eachDraw runs a test at every short length and some long ones.
func eachDraw(awkward []float64, test func(func() draw)) {
	for scenarios := 0; scenarios <= 2503; scenarios++ {
		if scenarios == 150 {
			scenarios = 2496
		}
		for seed, share := range awkward {
			test(func() draw { return draw{rand.New(rand.NewPCG(uint64(seed), uint64(scenarios))), scenarios, share} })
		}
	}
}

func same(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

// versions runs a function on the plain version and, if it can, on the assembly.
func versions(run func(name string)) {
	useAVX2 = false
	run("plain")
	if useAVX2 = hasAVX2; hasAVX2 {
		run("AVX2")
	}
}

func TestTheAssemblyAgreesWithPlainGoToTheBit(t *testing.T) {
	if !hasAVX2 {
		t.Skip("this processor has no AVX2")
	}
	// Each writes the start of a longer vector, so that an overrun shows.
	for name, kernel := range map[string]func(d draw, into []float64){
		"add": func(d draw, into []float64) {
			Add(into[:d.scenarios], d.vector(0, 1e6), []Step{d.step(), d.step(), d.step(), d.step(), d.step()}[:d.IntN(6)]...)
		},
		"blend": func(d draw, into []float64) { Blend(into[:d.scenarios], d.vector(0, 1), d.vector(0, 1), d.Float64()) },
		"discount": func(d draw, into []float64) {
			Discount(Moves{into[:d.scenarios], into[d.scenarios+lanes:]}, d.moves(), d.vector(0, 0.01), 3*d.Float64())
		},
		"revalue": func(d draw, into []float64) {
			Revalue(into[:d.scenarios], d.option(), d.moves(), d.moves(), d.vector(1, 0.1))
		},
	} {
		eachDraw([]float64{0, 0, 0, 0.02, 0.5}, func(fresh func() draw) {
			var results [][]float64
			versions(func(string) {
				d := fresh()
				results = append(results, make([]float64, 2*(d.scenarios+lanes)))
				kernel(d, results[len(results)-1])
			})
			for i, plain := range results[0] {
				if !same(plain, results[1][i]) {
					t.Fatalf("%s of %d scenarios: at %d plain Go has %v and AVX2 %v", name, fresh().scenarios, i, plain, results[1][i])
				}
			}
		})
	}
}

func TestLowestIsTheStartOfTheSortedValues(t *testing.T) {
	eachDraw([]float64{0, 0, 0, 0.02, 0.5, 1}, func(fresh func() draw) {
		d := fresh()
		values := d.vector(0, 3)
		switch d.IntN(5) {
		case 0: // Many ties.
			for i := range values {
				values[i] = math.Round(values[i] / 4)
			}
		case 1:
			slices.Sort(values)
			slices.Reverse(values)
		}
		sorted := slices.DeleteFunc(slices.Sorted(slices.Values(values)), math.IsNaN)
		sorted = append(sorted, slices.Repeat([]float64{math.Inf(1)}, 40)...)
		versions(func(name string) {
			for _, tail := range []int{1, 2, 7, 15, 16, 17, 40} {
				worst := make([]float64, tail)
				if Lowest(worst, values); !slices.Equal(worst, sorted[:tail]) {
					t.Fatalf("%s, of %d values: got %v, want %v", name, len(values), worst, sorted[:tail])
				}
			}
		})
	})
}

func TestStepsLeaveOnlyWhatIsHeldAtTheEnd(t *testing.T) {
	eachDraw([]float64{0}, func(fresh func() draw) {
		versions(func(name string) {
			d := fresh()
			a, b, sum := d.step(), d.step(), make([]float64, d.scenarios)
			Add(sum, sum, Step{a.Unit, 0, a.From}, Step{b.Unit, 0, b.From}, b)
			Add(sum, sum, a)
			for i, got := range sum {
				if want := (math.RoundToEven(4096*a.To*a.Unit[i]) + math.RoundToEven(4096*b.To*b.Unit[i])) / 4096; got != want {
					t.Fatalf("%s: scenario %d of %d has %v, want %v", name, i, len(sum), got, want)
				}
			}
		})
	})
}

func TestDiscountingIsAccurate(t *testing.T) {
	eachDraw([]float64{0}, func(fresh func() draw) {
		d := fresh()
		into, spot, rises, years := d.moves(), d.moves(), d.vector(0, 0.01), 5*d.Float64()
		Discount(into, spot, rises, years)
		for i, got := range into.Gains {
			if want := (1+spot.Gains[i])*math.Exp(-rises[i]*years) - 1; math.Abs(got-want) > 1e-14 {
				t.Fatalf("a rise of %g for %g years gains %.16g, want %.16g", rises[i], years, got, want)
			}
		}
	})
}

func TestTheTabulatedNormalDistributionIsAccurate(t *testing.T) {
	for x := -9.0; x < 9; x += 1.0 / 1024 {
		if got, want := normal(x), (1+math.Erf(x/math.Sqrt2))/2; math.Abs(got-want) > 1e-11 {
			t.Fatalf("at %g it is %.15g, want %.15g", x, got, want)
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	d := draw{rand.New(rand.NewPCG(1, 1)), 2500, 0}
	run := func(name string, kernel func(i int)) {
		versions(func(version string) {
			b.Run(name+"/"+version, func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					kernel(i)
				}
			})
		})
	}
	aligned := func(mean, deviation float64) []float64 { return slices.Clone(d.vector(mean, deviation)) }
	into, start, worst := aligned(0, 1), aligned(0, 1e6), make([]float64, 7)
	// The trades differ, so that the processor cannot learn where the tail is.
	trades, a, c := d.vector(0, 1e8), aligned(0, 0.02), aligned(0, 0.02)
	run("add-and-tail", func(i int) {
		Add(into, start, Step{a, 1e6, trades[i%2500]}, Step{c, 1e6, trades[(i+1)%2500]})
		Lowest(worst, into)
	})
	base, strike := Moves{aligned(0, 0.03), aligned(0, 0.03)}, Moves{aligned(0, 0.01), aligned(0, 0.01)}
	volatility, rises := aligned(1, 0.1), aligned(0, 0.002)
	run("option", func(int) { Revalue(into, Option{1, 1, 1.01, -math.Log(1.01), 0.05, 0.015}, base, strike, volatility) })
	run("discount", func(int) { Discount(Moves{into, start}, base, rises, 0.5) })
}
