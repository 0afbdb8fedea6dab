package monitor

import (
	"math"
	"testing"
	"time"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/spec"
)

var noon = time.Date(2026, 6, 15, 12, 0, 0, 0, time.UTC)

// oneTrade spends 10 µs in decoding, 90 in the queue, 50 on the writer and 850 in the commit.
func oneTrade(at time.Time) registrar.Commit {
	after := func(microseconds time.Duration) time.Time { return at.Add(microseconds * time.Microsecond) }
	return registrar.Commit{
		Records: 1, Began: after(200), Ended: after(1000), Outcomes: []spec.Outcome{{Status: spec.Novated}},
		Passages: []registrar.Passage{{Arrival: spec.Arrival{At: at, Decoding: 10 * time.Microsecond}, Taken: after(100), Decided: after(150)}},
	}
}

func TestStagesAddUpToTheWhole(t *testing.T) {
	m := New()
	m.Committed(oneTrade(noon))
	for i, want := range []float64{10, 90, 50, 850, 1000} {
		if got := m.Activity(noon).Stages[i]; math.Abs(float64(got.P50)-want) > want/100 {
			t.Errorf("got %+v, want %v µs", got, want)
		}
	}
}

func TestRatesForgetWhatIsTenMinutesOld(t *testing.T) {
	m := New()
	for _, second := range []time.Duration{0, 5, 10, 14, 600} {
		m.Committed(oneTrade(noon.Add(second * time.Second)))
	}
	rates := m.Activity(noon.Add(607 * time.Second)).Rates
	for i, rate := range rates {
		if want := map[int]int{0: 2, 118: 1}[i]; rate.Trades != want || !rate.At.Equal(noon.Add(time.Duration(10+5*i)*time.Second)) {
			t.Errorf("period %d is %v, want %d trades", i, rate, want)
		}
	}
	if len(rates) != 120 {
		t.Errorf("there are %d periods", len(rates))
	}
}

func TestObservingAllocatesNothing(t *testing.T) {
	m, commit := New(), oneTrade(noon)
	if allocations := testing.AllocsPerRun(100, func() { m.Committed(commit) }); allocations != 0 {
		t.Errorf("a commit makes %v allocations", allocations)
	}
}

func BenchmarkCommitted(b *testing.B) {
	m, commit := New(), oneTrade(noon)
	for b.Loop() {
		m.Committed(commit)
	}
}
