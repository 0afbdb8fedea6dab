package engine

import (
	"context"
	"time"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/coming"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

const accrualStep, postingStep = treasury.AccrualStep, "interest, fees and conversions"

func (e *Engine) scheduleTreasury() {
	e.Schedule.DailyJob(accrualStep, schedule.AtEndOfDay, e.accrue)
	// This is before the first day run, which then calls for whatever it leaves short.
	morning := func(_ *book.State, date spec.Date) time.Time { return coming.Morning(date) }
	e.Schedule.DailyJob(postingStep, morning, func(ctx context.Context, turn schedule.Turn) error {
		return e.Bulk.OffWriter(ctx, journal.Cause{Action: postingStep, Note: turn.Date.String()}, turn.Done, func(_ context.Context, tx *book.Tx) error {
			// A month is rounded and invoiced once, so it waits for every day. The late step then pays it.
			if _, late := schedule.LateSince(tx.State, accrualStep); !late {
				treasury.PostAccruals(tx, turn.Date)
				treasury.IssueInvoices(tx, turn.Date)
			}
			treasury.Convert(tx, turn.Date)
			return nil
		})
	})
}

func (e *Engine) accrue(ctx context.Context, turn schedule.Turn) error {
	if err := e.payOverdue(ctx, turn.Date); err != nil {
		return err
	}
	if turn.Late {
		return e.accrueLate(ctx, turn)
	}
	tally, err := treasury.Count(ctx, e.View(), e.Archives(), turn.Date)
	if err != nil {
		return err
	}
	return e.Bulk.OffWriter(ctx, journal.Cause{Action: accrualStep, Note: turn.Date.String()}, turn.Done, func(ctx context.Context, tx *book.Tx) error {
		view := tx.Freeze()
		closing, err := e.withoutLateCash(ctx, view, turn.Date)
		if err != nil {
			return err
		}
		treasury.AccrueOn(tx, closing, turn.Date, collateral.RiskIn(view, "").SecuritiesUsed)
		tally.Record(tx)
		return nil
	})
}

// withoutLateCash returns a view without what has been paid into the house,
// or out of it, since a date ended. That earns interest from its own date.
func (e *Engine) withoutLateCash(ctx context.Context, view *book.State, date spec.Date) (*book.State, error) {
	tx := book.Begin(view.Fork(), view.At, nil)
	for entry, err := range book.Entries.Scan(ctx, e.Archives(), book.Span{From: date.AddDays(1).String()}) {
		if err != nil {
			return nil, err
		}
		if entry.Number <= view.LastEntry() && (entry.From == book.Bank || entry.To == book.Bank) {
			entry.From, entry.To = entry.To, entry.From
			tx.Post(entry)
		}
	}
	return tx.Freeze(), nil
}
