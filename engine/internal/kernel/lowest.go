package kernel

import "math"

// Lowest fills worst, which must not be empty, with the lowest values in
// rising order. It passes over a NaN, and pads with infinity if values are few.
func Lowest(worst, values []float64) {
	last, done := len(worst)-1, inBlocks(len(values), tailBlock)
	if done > 0 {
		lowestAVX2(worst, values[:done])
	} else {
		for i := range worst {
			worst[i] = math.Inf(1)
		}
	}
	threshold := worst[last]
	for _, value := range values[done:] {
		if value < threshold {
			at := last
			for ; at > 0 && worst[at-1] > value; at-- {
				worst[at] = worst[at-1]
			}
			worst[at] = value
			threshold = worst[last]
		}
	}
}
