package treasury

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// AccrualStep is the step of the end of day that accrues interest and tallies fees.
const AccrualStep = "eod 7 interest and fees"

// openLateInvoices fixes the tariffs of the months that late steps would have begun by now.
func openLateInvoices(tx *book.Tx) {
	since, late := schedule.LateSince(tx.State, AccrualStep)
	for date := since; late && date < tx.Today(); date = date.AddHouseDays(1) {
		if date == since || monthOf(date) != monthOf(date.AddHouseDays(-1)) {
			openInvoices(tx, monthOf(date))
		}
	}
}

// CountLate is Count on a past date's view, which may not know of the tallies that have been recorded since.
func CountLate(ctx context.Context, past, now *book.State, archives store.Reader, date spec.Date) (Tally, error) {
	tx := book.Begin(past.Fork(), past.At, nil)
	counted.Set(tx, counted.Value(now))
	return Count(ctx, tx.Freeze(), archives, date)
}

// AccrueLate is AccrueOn with the securities that were in use in a past date's view.
func AccrueLate(tx *book.Tx, past, closing *book.State, date spec.Date, securitiesUsed func(*book.State, spec.AccountID) decimal.Decimal) {
	AccrueOn(tx, closing, date, func(_ *book.State, id spec.AccountID) decimal.Decimal {
		if _, wasOpen := past.Account(id); !wasOpen {
			return decimal.Zero
		}
		return securitiesUsed(past, id)
	})
}

// TalliedFrom returns a view with the tallies of the dates from one up to but not including another, which are late.
func TalliedFrom(ctx context.Context, view *book.State, archives store.Reader, first, end spec.Date) (*book.State, error) {
	tx := book.Begin(view.Fork(), view.At, nil)
	for date := first; date < end; date = date.AddHouseDays(1) {
		if c, _ := market.CloseOn(view, date); c.Snapshot != nil {
			market.Basis.Set(tx, c.Snapshot)
		}
		tally, err := Count(ctx, tx.Freeze(), archives, date)
		if err != nil {
			return nil, err
		}
		tally.Record(tx)
		market.Basis.Set(tx, market.Basis.Value(view))
	}
	return tx.Freeze(), nil
}
