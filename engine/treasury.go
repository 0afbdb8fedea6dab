package engine

import (
	"context"
	"time"

	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

func (e *Engine) scheduleTreasury() {
	const accruals = "eod 7 interest and fees"
	e.Schedule.DailyJob(accruals, schedule.AtEndOfDay, func(ctx context.Context, turn schedule.Turn) error {
		tally, err := treasury.Count(ctx, e.View(), e.Archives(), turn.Date)
		if err != nil {
			return err
		}
		return e.Do(ctx, registrar.Command{Cause: journal.Cause{Action: accruals, Note: turn.Date.String()}, Decide: func(tx *book.Tx) error {
			treasury.Accrue(tx, turn.Date, e.Cover().SecuritiesUsed)
			tally.Record(tx)
			turn.Done(tx)
			return nil
		}})
	})
	// This is before the first day run, which then calls for whatever it leaves short.
	morning := func(_ *book.State, date spec.Date) time.Time { return date.At(8, 0, spec.London) }
	e.Schedule.DailyStep("interest, fees and conversions", morning, func(tx *book.Tx, date spec.Date) error {
		treasury.PostAccruals(tx, date)
		treasury.IssueInvoices(tx, date)
		treasury.Convert(tx, date)
		return nil
	})
}
