package reports

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Request says which rows of a report are wanted.
type Request struct {
	// Date is zero for today, Member empty for every member, and Limit zero for every row.
	Date   spec.Date
	Member spec.PartyCode
	Limit  int
	// Account, which is a name such as H, Pair and Contract narrow the rows if they are set. Offset skips some of those that are left.
	Account  string
	Pair     spec.Pair
	Contract spec.ContractID
	Offset   int
}

// Edition is one report for one date, ready to be read once.
type Edition struct {
	Report Report
	Date   spec.Date
	// Final says that the day has closed, so that the rows will never change.
	Final bool

	day           *day
	kept          closedDay
	matches       matches
	offset, limit int
}

// Dates returns today and the most recent dates that have closed, newest first.
func Dates(house *registrar.Registrar, most int) (dates []spec.Date) {
	done := closed.Value(house.View())
	dates = append(dates, spec.BusinessDate(house.Now()))
	for date := done.Last; date != 0 && date >= done.First && len(dates) < most; date = date.AddHouseDays(-1) {
		dates = append(dates, date)
	}
	return dates
}

// Open finds a report's edition, or says why there is none.
func (r Report) Open(ctx context.Context, house *registrar.Registrar, wanted Request) (Edition, error) {
	e, err := r.edition(ctx, house, wanted)
	if err == nil {
		e.matches, err = e.Report.matchesOf(wanted)
	}
	return e, err
}

func (r Report) edition(ctx context.Context, house *registrar.Registrar, wanted Request) (Edition, error) {
	view := house.View()
	today, done := spec.BusinessDate(house.Now()), closed.Value(view)
	e := Edition{Report: r, Date: cmp.Or(wanted.Date, today), offset: wanted.Offset, limit: cmp.Or(wanted.Limit, math.MaxInt)}
	switch first := cmp.Or(done.First, nextToClose(view), today); {
	case !e.Date.IsHouseDay():
		return e, spec.NotFound.Because("the date %s is not a business day; the one before it is %s", e.Date, e.Date.AddHouseDays(-1))
	case e.Date < first || e.Date > today:
		return e, spec.NotFound.Because("the date is %s; there are reports from %s to %s", e.Date, first, today)
	case e.Date == today && !r.kept && nextToClose(view) < today && !schedule.DayIsEnding(view, house.Now()):
		// The house has gone on, and only that close can say which of its events are today's.
		return e, spec.Conflict.Because("the reports of %s have yet to be made, and today's events start where they end; ask again later", nextToClose(view))
	case e.Date == today && r.isPnL && cmp.Or(nextToClose(view), today) < today:
		return e, spec.Conflict.Because("the reports of %s have yet to be made, and today's P&L starts from that day's marks; ask again shortly", nextToClose(view))
	case e.Date == today:
		e.day = openDay(ctx, view, house.Archives(), today, wanted.Member)
		if nextToClose(view) < today {
			e.day.Before = e.day.After // What the house has done so far is the work of the day that is ending.
		}
		return e, nil
	case e.Date > done.Last:
		return e, spec.Conflict.Because("the end of day for %s is still running; ask again shortly", e.Date)
	}
	kept, err := readClose(ctx, house.Archives(), e.Date)
	if err == nil && r.isPnL && kept.PnL == nil {
		return e, spec.NotFound.Because("%s was closed by an earlier release, which kept no P&L; that day's contract-values and cash-statement have its marks and payments", e.Date)
	}
	if columns, stored := kept.Columns[r.Name]; stored {
		e.Report.Columns = columns
	}
	e.Final, e.kept, e.day = true, kept, &day{bounds: kept.bounds, ctx: ctx, archives: house.Archives(), only: wanted.Member}
	return e, err
}

func nextToClose(view *book.State) spec.Date {
	for _, timer := range book.Timers.All(view) {
		if timer.Kind == ClosingStep {
			return spec.DateOf(timer.At.In(spec.London))
		}
	}
	return 0
}

var errEnough = errors.New("the limit has been reached")

// stream hands the rows to write, a page at a time and member by member.
func (e Edition) stream(write func([]Row) error) error {
	var batch []Row
	flush := func() (err error) {
		if e.Report.complete != nil {
			err = e.Report.complete(e.day, e.Report.Columns, batch)
		}
		if err == nil {
			err = write(batch)
		}
		batch = batch[:0]
		return cmp.Or(err, e.day.ctx.Err())
	}
	skip, left := e.offset, e.limit
	err := e.rows(func(row Row) error {
		if !e.matches.pass(row) {
			return e.day.ctx.Err()
		}
		if skip--; skip >= 0 {
			return e.day.ctx.Err()
		}
		switch batch, left = append(batch, row), left-1; {
		case left == 0:
			return errEnough
		case len(batch) == pageRows:
			return flush()
		default:
			return nil
		}
	})
	if err != nil && !errors.Is(err, errEnough) {
		return err
	}
	return flush()
}

func (e Edition) rows(emit emit) (err error) {
	for _, member := range e.day.owners(e.Report) {
		if e.Final && e.Report.kept {
			err = e.day.replay(e.Report, member, e.kept, emit)
		} else {
			err = e.Report.emitRows(e.day, member, emit)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
