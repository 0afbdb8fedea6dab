package engine_test

import (
	"math/rand/v2"
	"testing"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/spec"
)

// BenchmarkMonth moves the clock by a month over 20 trades that outlast it, on the default settings.
func BenchmarkMonth(b *testing.B) {
	for b.Loop() {
		b.StopTimer()
		h, random := enginetest.New(b), rand.New(rand.NewPCG(1, 1))
		for range 20 {
			h.Register(enginetest.RandomDeal(random, h.View(), spec.DateOf(enginetest.Opening), 40, 180))
		}
		b.StartTimer()
		h.AdvanceTo(enginetest.Opening.AddDate(0, 1, 0))
	}
}
