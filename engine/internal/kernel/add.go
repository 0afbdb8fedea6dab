package kernel

const (
	// gridShift is a float whose last bit is worth 1/4096.
	gridShift = 3 << 39
	// GridRange is the largest product that Snap puts on the grid.
	GridRange = 1 << 39
)

// Snap rounds a product to a grid of 1/4096. Floats add such terms with no
// rounding, so their sum does not depend on their order.
func Snap(a, b float64) float64 { return float64(a*b) + gridShift - gridShift }

// Step replaces one multiple of a vector with another.
type Step struct {
	Unit     []float64
	From, To float64
}

// rise is Snap(to, unit) - Snap(from, unit), in which the shifts cancel.
func rise(from, to, unit float64) float64 {
	return (float64(to*unit) + gridShift) - (float64(from*unit) + gridShift)
}

// Add writes start with the steps taken, two to a pass. Into may be start itself.
func Add(into, start []float64, steps ...Step) {
	start = start[:len(into)]
	if len(steps) == 0 {
		copy(into, start)
	}
	for ; len(steps) >= 2; start, steps = into, steps[2:] {
		addTwo(into, start, &steps[0], &steps[1])
	}
	if len(steps) == 1 {
		addOne(into, start, &steps[0])
	}
}

func addOne(into, start []float64, s *Step) {
	unit, done := s.Unit[:len(into)], inBlocks(len(into), lanes)
	if done > 0 {
		addOneAVX2(into[:done], start, s)
	}
	start = start[:len(into)]
	for i, from, to := uint(done), s.From, s.To; i < uint(len(into)); i++ {
		into[i] = start[i] + rise(from, to, unit[i])
	}
}

func addTwo(into, start []float64, a, b *Step) {
	unitA, unitB, done := a.Unit[:len(into)], b.Unit[:len(into)], inBlocks(len(into), lanes)
	if done > 0 {
		addTwoAVX2(into[:done], start, a, b)
	}
	start = start[:len(into)]
	fromA, toA, fromB, toB := a.From, a.To, b.From, b.To
	for i := uint(done); i < uint(len(into)); i++ {
		into[i] = start[i] + rise(fromA, toA, unitA[i]) + rise(fromB, toB, unitB[i])
	}
}
