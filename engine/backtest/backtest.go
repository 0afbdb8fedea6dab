// Package backtest measures how often core margin would have covered the
// moves that followed it.
//
// On each day it takes the margin on one USD of each currency, held long and
// short, from the history up to that day alone, and compares it with the loss
// over the next holding period.
package backtest

import (
	"context"
	"fmt"
	"maps"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/spec"
)

// Plan is the tests that a history allows between two dates.
type Plan struct {
	from, to spec.Date
	settings margin.Settings
	series   []*series
	skipped  []spec.Currency
}

// series is one currency's history from its first rate to its last.
type series struct {
	currency spec.Currency
	dates    []spec.Date
	// levels are logs of one unit's USD value, with gaps filled forward.
	levels []float64
	// rows are those on which a test starts.
	rows []int
}

// NewPlan finds every move that starts and ends between two dates, and has
// enough history before it. The history must be in date order.
func NewPlan(history []*market.Day, from, to spec.Date, settings margin.Settings) (*Plan, error) {
	if len(history) == 0 {
		return nil, fmt.Errorf("the history has no rows; margin needs %d before the first test", rowsNeeded(settings))
	}
	p := &Plan{from: from, to: to, settings: settings, skipped: []spec.Currency{}}
	for _, currency := range currenciesOf(history) {
		s := newSeries(history, currency)
		for row := rowsNeeded(settings) - 1; row+settings.HoldingDays < len(s.dates); row++ {
			if from <= s.dates[row] && s.dates[row+settings.HoldingDays] <= to {
				s.rows = append(s.rows, row)
			}
		}
		if len(s.rows) == 0 {
			p.skipped = append(p.skipped, currency)
		} else {
			p.series = append(p.series, s)
		}
	}
	if len(p.series) == 0 {
		return nil, fmt.Errorf("nothing can be tested from %s to %s: a test needs %d rows up to its day and %d after it, and the history has %d, from %s to %s",
			from, to, rowsNeeded(settings), settings.HoldingDays, len(history), history[0].Date, history[len(history)-1].Date)
	}
	return p, nil
}

func rowsNeeded(settings margin.Settings) int { return settings.Scenarios + settings.HoldingDays }

func currenciesOf(history []*market.Day) []spec.Currency {
	seen := map[spec.Currency]float64{}
	for _, day := range history {
		maps.Copy(seen, day.PerUSD)
	}
	return slices.Sorted(maps.Keys(seen))
}

// newSeries stops at the last rate, since days filled after it would be tests that cannot fail.
func newSeries(history []*market.Day, currency spec.Currency) *series {
	s := &series{currency: currency}
	var rate float64
	var observed int
	for _, day := range history {
		if own, known := day.PerUSD[currency]; known {
			rate, observed = own, len(s.dates)+1
		}
		if rate > 0 {
			s.dates, s.levels = append(s.dates, day.Date), append(s.levels, -math.Log(rate))
		}
	}
	s.dates, s.levels = s.dates[:observed], s.levels[:observed]
	return s
}

// Days returns how many times Run will report progress.
func (p *Plan) Days() (days int) {
	for _, s := range p.series {
		days += len(s.rows)
	}
	return days
}

// Run carries the tests out. It calls progress, from several goroutines, for each day of each currency.
func (p *Plan) Run(ctx context.Context, progress func()) (*Report, error) {
	results := make([]Result, len(p.series))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, s := range p.series {
		group.Go(func() error {
			days, err := s.test(ctx, p.settings, progress)
			results[i] = newResult(s.currency, days, p.settings)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return p.report(results)
}

// outcome is one day's two tests. Its figures are fractions of the holding's value.
type outcome struct {
	date spec.Date
	// long and short are margins, and gain is what a long holding went on to make.
	long, short, gain float64
}

func (s *series) test(ctx context.Context, settings margin.Settings, progress func()) ([]outcome, error) {
	days := make([]outcome, 0, len(s.rows))
	for _, row := range s.rows {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		// With no scenarios the house would refuse the trade, so there is nothing to test.
		if long, short := margin.Core(s.levels[:row+1], settings); !math.IsNaN(long + short) {
			days = append(days, outcome{s.dates[row], long, short, math.Expm1(s.levels[row+settings.HoldingDays] - s.levels[row])})
		}
		progress()
	}
	return days, nil
}
