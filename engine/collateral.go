package engine

import (
	"context"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
)

// Cover returns the writer's risk with each account's cover. Use it only inside a command.
func (e *Engine) Cover() collateral.Risk { return collateral.Risk{Book: e.Margin} }

// calling returns a step that makes calls, and writes their letters.
func (e *Engine) calling(call func(collateral.Risk, *book.Tx, book.Timer) error) func(*book.Tx, book.Timer) error {
	return func(tx *book.Tx, timer book.Timer) error {
		err := call(e.Cover(), tx, timer)
		letters.OnCalls(tx)
		return err
	}
}

func (e *Engine) scheduleCollateral() {
	e.Schedule.OnStep(collateral.BankTimer, collateral.BankConfirms)
	e.Schedule.OnStep(collateral.DueTimer, e.fallDue)
	e.Schedule.OnStep(collateral.ShortfallTimer, e.calling(collateral.Risk.CallOvernightShortfall))
	e.Schedule.OnStep(collateral.CorrectionTimer, e.calling(collateral.Risk.CallCorrected))
	// Nothing may leave while an end of day waits, or a step is out of balance.
	e.Schedule.OnJob(collateral.WithdrawalTimer, func(ctx context.Context, timer book.Timer) error {
		command := registrar.Command{Cause: journal.Cause{Action: timer.Kind, Note: timer.Subject}, Decide: func(tx *book.Tx) error {
			if !tx.ClearTimer(timer) {
				return nil
			}
			return e.Cover().PayWithdrawals(tx, timer)
		}}
		return e.withHeldGains(ctx, command, e.Do)
	})
	e.scheduleHeldGains()
}
