package pricing

import (
	"math"
	"testing"
)

func TestTheQuickNormalDistributionIsAccurate(t *testing.T) {
	for x := -9.0; x < 9; x += 1.0 / 1024 {
		if got, want := quickNormal(x), (1+math.Erf(x/math.Sqrt2))/2; math.Abs(got-want) > 1e-11 {
			t.Fatalf("at %g it is %.15g, want %.15g", x, got, want)
		}
	}
}
