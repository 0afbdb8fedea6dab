package engine

import (
	"context"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/engine/settlement/compression"
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

const compressionStep = "eod 1 compression"

func (e *Engine) scheduleCompression() {
	e.Schedule.DailyJob(compressionStep, schedule.AtEndOfDay, func(ctx context.Context, turn schedule.Turn) error {
		cause, accounts := journal.Cause{Action: compressionStep, Note: turn.Date.String()}, compression.Due(e.View(), turn.Date)
		if err := e.compress(ctx, cause, turn, accounts); err != nil {
			return err
		}
		// The results are read back, so that the count is whole even if a crash came between two lots.
		results, err := e.compressionResults(ctx, accounts, turn.Date)
		if err != nil {
			return err
		}
		return e.Do(ctx, registrar.Command{Cause: cause, Decide: func(tx *book.Tx) error {
			for _, account := range accounts {
				compression.Conclude(tx, account, turn.Date, results[account.Member])
			}
			turn.Done(tx)
			return nil
		}})
	})
}

func (e *Engine) compress(ctx context.Context, cause journal.Cause, turn schedule.Turn, accounts []spec.AccountID) error {
	if len(accounts) == 0 {
		return nil
	}
	view := e.View()
	lots := compression.Lots(view, accounts, turn.Date, transfer.Reserved(view))
	if len(lots) == 0 {
		return nil
	}
	closing := market.Prepare(view, turn.Date, turn.At, true).Snapshot
	return schedule.InBatches(ctx, e.Schedule, cause, lots, func(tx *book.Tx, lot compression.Lot) error {
		compression.Compress(tx, lot, turn.Date, closing)
		return nil
	})
}

func (e *Engine) compressionResults(ctx context.Context, accounts []spec.AccountID, date spec.Date) (map[spec.PartyCode][]compression.Result, error) {
	results := map[spec.PartyCode][]compression.Result{}
	for _, account := range accounts {
		if _, read := results[account.Member]; read {
			continue
		}
		var err error
		if results[account.Member], err = compression.Read(ctx, e.Archives(), account.Member, date); err != nil {
			return nil, err
		}
	}
	return results, nil
}
