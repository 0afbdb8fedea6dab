package engine

import (
	"context"
	"time"

	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

const stressStep, fundStep = fund.StressStep, "default fund payments"

func (e *Engine) scheduleFund() {
	e.Schedule.DailyJob(stressStep, schedule.AtEndOfDay, e.stressTest)
	// This is before the first day run, which then calls for any interest that a member owes.
	morning := func(_ *book.State, date spec.Date) time.Time { return date.At(8, 0, spec.London) }
	e.Schedule.DailyJob(fundStep, morning, func(ctx context.Context, turn schedule.Turn) error {
		return fund.OpenDayInBatches(ctx, e.Bulk, journal.Cause{Action: fundStep, Note: turn.Date.String()}, turn.Date, turn.Done)
	})
}

// stressTest revalues off the writer, and then sizes the fund.
func (e *Engine) stressTest(ctx context.Context, turn schedule.Turn) error {
	if turn.Late {
		return e.stressTestLate(ctx, turn)
	}
	cause := journal.Cause{Action: stressStep, Note: turn.Date.String()}
	exposure, err := registrar.Decide(ctx, e.Registrar, cause, func(tx *book.Tx) (fund.Exposure, error) { return fund.Expose(tx, e.Margin), nil })
	if err != nil {
		return err
	}
	result, failure := exposure.Stress(ctx, turn.Date, e.Runs.Pool)
	return e.Bulk.OffWriter(ctx, cause, turn.Done, func(ctx context.Context, tx *book.Tx) error {
		closing, err := e.withoutLateCash(ctx, tx.Freeze(), turn.Date)
		if err != nil {
			return err
		}
		recordStress(tx, result, failure)
		fund.CloseDayOn(tx, closing, turn.Date)
		return nil
	})
}

func recordStress(tx *book.Tx, result fund.Result, failure *spec.Reason) {
	if failure == nil {
		fund.Record(tx, result)
	} else {
		tx.Alert(spec.Event{Name: "stress test failed", Date: result.Date, Text: "The default fund stays sized on earlier days: " + failure.Text + "."})
	}
}
