package backtest

import (
	"bytes"
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/beevik/etree"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

var (
	start = spectest.Date("2020-01-01")
	// With a decay of 1 no scenario is scaled, so margin is the worst of the last 20 daily moves.
	plain = margin.Settings{Scenarios: 20, Tail: 1, HoldingDays: 1, ClientHoldingDays: 1, Decay: 1}
)

// history has a rupee that swings less each day, but for a 10% fall on day 30.
// The won is pegged, and the real comes too late.
func history() (days []*market.Day) {
	worth := 0.01
	for i := range 40 {
		if swing := 0.01 - 0.0001*float64(i); i == 30 {
			worth *= 0.9
		} else {
			worth *= 1 + swing*float64(1-i%2*2)
		}
		day := &market.Day{Date: start.AddDays(i), PerUSD: map[spec.Currency]float64{"INR": 1 / worth, "KRW": 1300}}
		if i == 35 || i > 37 {
			delete(day.PerUSD, "INR")
		}
		if i > 25 {
			day.PerUSD["BRL"] = 5 * worth
		}
		days = append(days, day)
	}
	return days
}

func run(t *testing.T, from, to spec.Date) *Report {
	t.Helper()
	plan, err := NewPlan(history(), from, to, plain)
	if err != nil {
		t.Fatal(err)
	}
	var done atomic.Int64
	report, err := plan.Run(t.Context(), func() { done.Add(1) })
	if err != nil || int(done.Load()) != plan.Days() {
		t.Fatalf("did %d of %d days: %v", done.Load(), plan.Days(), err)
	}
	return report
}

func TestMarginNeverSeesTheMoveThatTestsIt(t *testing.T) {
	// Days 20 to 36 have 21 rows behind them and a rate to come.
	r := run(t, start, start+100)
	if r.Tests != 2*17 || r.Breaches != 1 || !slices.Equal(r.Skipped, []spec.Currency{"BRL", "KRW"}) {
		t.Fatalf("got %+v", r)
	}
	// The worst fall of days 10 to 29 was on day 11.
	b := r.Currencies[0].Breached[0]
	if b.Date != start+29 || b.Holding != "long" || math.Abs(b.Loss-0.1) > 1e-12 || math.Abs(b.Margin-0.0089) > 1e-12 {
		t.Errorf("the breach is %+v", b)
	}
	if r := run(t, start+25, start+29); r.Tests != 2*4 || r.Coverage != 1 {
		t.Errorf("a move that ends after the last date was counted: %+v", r)
	}
}

func TestWhatCannotBeTestedIsAnError(t *testing.T) {
	if _, err := NewPlan(history(), start, start+20, plain); err == nil || !strings.Contains(err.Error(), "needs 21 rows") {
		t.Errorf("got %v", err)
	}
	plan, _ := NewPlan(history(), start, start+100, plain)
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := plan.Run(ctx, cancel); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupted test gave %v", err)
	}
}

func TestKupiecIsTheLikelihoodRatio(t *testing.T) {
	for breaches, verdict := range map[float64]string{0: "conservative", 1: "consistent", 6: "consistent", 7: "too many breaches"} {
		likelihood := func(p float64) float64 { return math.Pow(p, breaches) * math.Pow(1-p, 250-breaches) }
		got, want := kupiec(250, breaches/250, 0.01), -2*math.Log(likelihood(0.01)/likelihood(breaches/250))
		if math.Abs(got.Statistic-want) > 1e-9 || got.Verdict != verdict || (got.PValue < 0.05) != (want > 3.841) {
			t.Errorf("%g breaches give %+v, want %g and %s", breaches, got, want, verdict)
		}
	}
}

func TestThePlotMarksEachBreach(t *testing.T) {
	for _, from := range []spec.Date{start, start + 29} {
		svg, doc := run(t, from, start+30).SVG(), etree.NewDocument()
		if err := doc.ReadFromBytes(svg); err != nil || bytes.Contains(svg, []byte("NaN")) {
			t.Fatalf("%v in %s", err, svg)
		}
		if marks := doc.FindElements("//circle/title"); len(marks) != 1 || marks[0].Text() != "2020-01-30, long: lost 10.00% on margin of 0.89%" {
			t.Errorf("the plot is %s", svg)
		}
	}
}
