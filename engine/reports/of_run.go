package reports

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/novate-fx/novate/engine/internal/published"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/run"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// OpenForRun is Open for the market data or the scenario shifts of one margin run. It takes no date from the request.
func (r Report) OpenForRun(ctx context.Context, archives store.Reader, number uint64, wanted Request) (Edition, error) {
	if r.Name != marketData.Name && r.Name != scenarioShifts.Name {
		return Edition{}, spec.NotFound.Because("a run has no report %s; it has %s and %s", r.Name, marketData.Name, scenarioShifts.Name)
	}
	result, found, err := run.Results.Read(ctx, archives, book.Serial(number))
	if !found {
		return Edition{}, cmp.Or[error](err, spec.NotFound.Because("there is no run %d; list the runs to see their numbers", number))
	}
	m, found, err := published.Read(ctx, archives, number)
	if !found {
		return Edition{}, cmp.Or[error](err, spec.NotFound.Because(
			"run %d was made by an earlier release, which kept the market of each day's last run only; see the report %s for %s", number, r.Name, result.Date))
	}
	rows := func(d *day, _ spec.PartyCode, emit emit) error { return d.emitShifts(m.Shifts, emit) }
	if r.Name == marketData.Name {
		rows = func(_ *day, _ spec.PartyCode, emit emit) error { return emitPrices(m.Prices, m.At, m.Synthetic, emit) }
	}
	return Edition{
		Report: Report{Name: fmt.Sprint(r.Name, "-run-", number), Columns: r.Columns, common: true, rows: rows},
		Date:   result.Date, Final: true, day: &day{ctx: ctx, archives: archives, only: wanted.Member}, limit: cmp.Or(wanted.Limit, math.MaxInt),
	}, nil
}

func emitPrices(prices []market.Listed, at time.Time, synthetic bool, emit emit) error {
	return emitEach(prices, emit, func(p market.Listed) Row {
		return Row{p.Subject, string(p.Kind), string(p.Tenor), strconv.FormatFloat(p.Value, 'f', -1, 64), instant(at), strconv.FormatBool(synthetic)}
	})
}
