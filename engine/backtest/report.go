package backtest

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/spec"
)

// target is the part of all moves that margin is meant to cover.
const target = 0.997

// Report is the outcome of a back-test.
type Report struct {
	From        spec.Date `json:"from"`
	To          spec.Date `json:"to"`
	HoldingDays int       `json:"holding_days"`
	Target      float64   `json:"target"`
	Score
	Currencies []Result `json:"currencies"`
	// Skipped currencies are in the history, but have too little of it, or never move.
	Skipped []spec.Currency `json:"skipped"`
}

// Score counts tests, and those in which the loss was more than the margin.
type Score struct {
	Tests    int `json:"tests"`
	Breaches int `json:"breaches"`
	// Coverage is the fraction of tests that were not breaches.
	Coverage float64 `json:"coverage"`
	Kupiec   Kupiec  `json:"kupiec"`
}

// Result is one currency's part of a report.
type Result struct {
	Currency spec.Currency `json:"currency"`
	Score
	Breached []Breach `json:"breached"`
	days     []outcome
}

// Breach is a test that failed. Margin and Loss are positive fractions of the holding's value.
type Breach struct {
	Date spec.Date `json:"date"`
	// Holding is long or short.
	Holding string  `json:"holding"`
	Margin  float64 `json:"margin"`
	Loss    float64 `json:"loss"`
}

func (o outcome) breach() (Breach, bool) {
	if o.gain < 0 {
		return Breach{o.date, "long", o.long, -o.gain}, -o.gain > o.long
	}
	return Breach{o.date, "short", o.short, o.gain}, o.gain > o.short
}

func newResult(currency spec.Currency, days []outcome, settings margin.Settings) Result {
	result := Result{Currency: currency, Breached: []Breach{}, days: days}
	for _, day := range days {
		if breach, breached := day.breach(); breached {
			result.Breached = append(result.Breached, breach)
		}
	}
	result.Score = newScore(2*len(days), len(result.Breached), settings.HoldingDays)
	return result
}

func (p *Plan) report(results []Result) (*Report, error) {
	r := &Report{From: p.from, To: p.to, HoldingDays: p.settings.HoldingDays, Target: target, Skipped: slices.Clone(p.skipped)}
	var tests, breaches int
	for _, result := range results {
		if result.Tests == 0 {
			r.Skipped = append(r.Skipped, result.Currency)
			continue
		}
		r.Currencies = append(r.Currencies, result)
		tests, breaches = tests+result.Tests, breaches+result.Breaches
	}
	if tests == 0 {
		return nil, errors.New("nothing can be tested: no currency with enough history ever moves")
	}
	r.Score = newScore(tests, breaches, r.HoldingDays)
	return r, nil
}

func newScore(tests, breaches, holdingDays int) Score {
	// Moves that overlap are not separate trials: a holding period's worth count as one.
	trials, rate := float64(tests)/float64(holdingDays), float64(breaches)/float64(tests)
	return Score{tests, breaches, 1 - rate, kupiec(trials, rate, 1-target)}
}

// Kupiec is the proportion-of-failures test of a rate of breaches against the target's.
type Kupiec struct {
	// Statistic is the likelihood ratio, chi-squared with one degree of freedom.
	Statistic float64 `json:"statistic"`
	PValue    float64 `json:"p_value"`
	// Verdict, at the 5% level, is "consistent", "too many breaches" or "conservative".
	Verdict string `json:"verdict"`
}

func kupiec(trials, rate, expected float64) Kupiec {
	const significance = 0.05
	statistic := max(0, 2*trials*stat.KullbackLeibler([]float64{rate, 1 - rate}, []float64{expected, 1 - expected}))
	k := Kupiec{statistic, math.Erfc(math.Sqrt(statistic / 2)), "consistent"}
	switch {
	case k.PValue >= significance:
	case rate > expected:
		k.Verdict = "too many breaches"
	default:
		k.Verdict = "conservative"
	}
	return k
}
