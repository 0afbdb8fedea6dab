package reports

import (
	"context"
	"sync"
	"time"

	"github.com/novate-fx/novate/engine/internal/pnl"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/engine/run"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/engine/settlement/redating"
	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// extent says how far the outboxes and the ledger had got at one moment.
type extent struct {
	Notices map[spec.PartyCode]uint64 `json:"notices"`
	Entry   uint64                    `json:"entry"`
	// At is zero in the rows of the first release.
	At time.Time `json:"at,omitzero"`
}

// bounds fix what belongs to a day: how far things had got when the day before
// closed, and when the day itself did. An open day runs to the present.
type bounds struct {
	Date    spec.Date        `json:"date"`
	Members []spec.PartyCode `json:"members"`
	Before  extent           `json:"before"`
	After   extent           `json:"after"`
}

func boundsOf(view *book.State, date spec.Date) bounds {
	b := bounds{Date: date, Before: closed.Value(view).Reached, After: extent{map[spec.PartyCode]uint64{}, view.LastEntry(), view.At}}
	for member := range view.PartiesIn(spec.RoleMember) {
		b.Members, b.After.Notices[member.Code] = append(b.Members, member.Code), view.LastNotice(member.Code)
	}
	return b
}

// day is what one reading of a business date's reports draws on.
type day struct {
	bounds
	ctx      context.Context
	archives store.Reader
	// only is the one member that will be asked for, or empty for all.
	only spec.PartyCode

	// The rest is set only while the day is open or closing.
	view *book.State
	// These serve every member, so each is worked out once.
	prices      func() (*market.Market, error)
	ladder      func() []delivery.Rung
	runs        func() ([]*run.Result, error)
	fundings    func() ([]delivery.Day, error)
	adjustments func() ([]redating.Adjustment, error)
	business    func() (treasury.Business, error)
	backdated   func() ([]book.Entry, error)
	yesterday   func() (closedDay, error)
	pnl         func() (*pnl.Day, error)
}

func openDay(ctx context.Context, view *book.State, archives store.Reader, date spec.Date, only spec.PartyCode) *day {
	d := &day{bounds: boundsOf(view, date), ctx: ctx, archives: archives, only: only, view: view}
	d.prices = sync.OnceValues(d.buildMarket)
	d.ladder = sync.OnceValue(func() []delivery.Rung { return delivery.Ladder(d.view, only) })
	d.runs = sync.OnceValues(d.readRuns)
	d.fundings = sync.OnceValues(d.readFunding)
	d.adjustments = sync.OnceValues(func() ([]redating.Adjustment, error) {
		return redating.ReadAdjustments(ctx, archives, spec.Period{First: date, Last: date}, only)
	})
	d.business = sync.OnceValues(func() (treasury.Business, error) { return businessOf(ctx, view, archives, date) })
	d.backdated = sync.OnceValues(d.readBackdated)
	d.yesterday = sync.OnceValues(d.readYesterday)
	d.pnl = sync.OnceValues(func() (*pnl.Day, error) { return d.startPnL(view, false) })
	return d
}

// businessOf keeps the contracts of earlier days whose tally is late out of the day's own.
func businessOf(ctx context.Context, view *book.State, archives store.Reader, date spec.Date) (_ treasury.Business, err error) {
	if since, late := schedule.LateSince(view, treasury.AccrualStep); late {
		if view, err = treasury.TalliedFrom(ctx, view, archives, since, date); err != nil {
			return treasury.Business{}, err
		}
	}
	return treasury.BusinessOf(ctx, view, archives, date)
}

// owners returns those for whom a report's rows are made.
func (d *day) owners(r Report) []spec.PartyCode {
	switch {
	case r.common:
		return []spec.PartyCode{""}
	case d.only != "":
		return []spec.PartyCode{d.only}
	default:
		return d.Members
	}
}

// newWriter returns a writer for the rows of the view's contracts.
func (d *day) newWriter() *rowWriter {
	prices, _ := d.prices() // A row that needs them says why there are none.
	return &rowWriter{pricer: pricing.NewPricer(prices), marks: variation.MarksOf(d.view)}
}
