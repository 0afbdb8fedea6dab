package pnl

import (
	"cmp"
	"context"
	"sort"
	"strconv"
	"sync"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/markpage"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Close is what one day's P&L leaves for the next.
type Close struct {
	// MarkedOn is the date of the marks, and Market the prices that gave them, even if those have been corrected since.
	MarkedOn spec.Date        `json:"marked_on,omitzero"`
	Market   *market.Snapshot `json:"market,omitempty"`
	// Every contract up to the number Through has had a row. Of those up to Last, all but the next day's trades have.
	Through uint64 `json:"through"`
	Last    uint64 `json:"last"`
	// Nights are those whose price alignment may yet change.
	Nights []Night `json:"nights,omitempty"`

	// inferred says that the day before had no P&L, so the opening marks come from another report.
	inferred bool
}

// InferClose stands in for the Close of a date that an earlier release ended.
func InferClose(ctx context.Context, view *book.State, archives store.Reader, date spec.Date) (c Close, err error) {
	c = Close{MarkedOn: date, inferred: true}
	c.Through = uint64(sort.Search(int(view.HighestID()), func(after int) bool {
		for next, unread := range view.ContractsAfter(ctx, archives, uint64(after)) {
			err = cmp.Or(err, unread)
			return unread != nil || !next.RegisteredAt.Before(date.EndOfDay())
		}
		return true
	}))
	c.Last = c.Through
	return c, err
}

// Day is what all the members' P&L of one date has in common.
type Day struct {
	date     spec.Date
	view     *book.State
	archives store.Reader
	// final is false for a day so far, which has had no run and so has no change in value.
	final         bool
	before, after Close
	// brief has, by member, the contracts that were born since the last close and have ended.
	brief map[spec.PartyCode][]*spec.Contract
	// rateDays is each currency's overnight rate times tonight's calendar days, and arrears are earlier nights'.
	rateDays map[spec.Currency]decimal.Decimal
	arrears  []arrear
	stages   stages
	// workers keep their prices from one run of contracts to the next.
	workers sync.Pool
}

// NewDay starts a date's P&L on a view of the book at its close or, if it is not final, so far.
func NewDay(ctx context.Context, view *book.State, archives store.Reader, date spec.Date, before Close, final bool) (*Day, error) {
	d := &Day{date: date, view: view, archives: archives, final: final, before: before, after: before, brief: map[spec.PartyCode][]*spec.Contract{}}
	if d.isMarked() {
		d.after.MarkedOn, d.after.Market = date, market.Basis.Value(view)
		d.stages = stagesBetween(before.Market, d.after.Market)
		d.reckonNights()
	}
	d.workers.New = func() any { return d.newWorker() }
	return d, d.findBrief(ctx)
}

// Close returns what the next day needs. It is whole once every member's rows have been made.
func (d *Day) Close() Close { return d.after }

func (d *Day) isMarked() bool { return d.final && markpage.InForce.Value(d.view) == d.date }

// findBrief finds the contracts that neither close has open.
func (d *Day) findBrief(ctx context.Context) error {
	unbroken := true
	for c, err := range d.view.ContractsAfter(ctx, d.archives, d.before.Through) {
		if err == nil {
			d.after.Last, err = strconv.ParseUint(string(c.ID[1:]), 10, 64)
		}
		if err != nil {
			return err
		}
		if unbroken = unbroken && c.Since <= d.date; unbroken {
			d.after.Through = d.after.Last
		}
		if !c.EndedAt.IsZero() && c.Since <= d.date && !d.hadRow(c, d.after.Last) {
			d.brief[c.Account.Member] = append(d.brief[c.Account.Member], c)
		}
	}
	return nil
}

func (d *Day) hadRow(c *spec.Contract, number uint64) bool {
	if d.before.inferred {
		return c.Origin == spec.FromCompression && c.RegisteredAt.Before(d.date.EndOfDay())
	}
	return number <= d.before.Last && c.Since < d.date
}
