package engine

import (
	"context"

	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/engine/internal/correction/cash"
	"github.com/novate-fx/novate/engine/internal/unfunded"
	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

type (
	// Corrected is a correction of cash, and what its maker should know has followed.
	Corrected = cash.Outcome
	// Adjustment moves cash between two accounts, or one and the house.
	Adjustment = cash.Adjustment
)

// Corrector corrects cash for an operator. Each method returns once that is durable, and a repeat changes nothing.
type Corrector struct {
	engine *Engine
	cause  journal.Cause
	reason string
}

// Corrector returns one that acts for a cause, and gives members a reason.
func (e *Engine) Corrector(cause journal.Cause, reason string) Corrector {
	return Corrector{e, cause, reason}
}

// ReverseDeposit takes back a deposit.
func (c Corrector) ReverseDeposit(ctx context.Context, reference string) (Corrected, error) {
	deposit, err := cash.ReadDeposit(ctx, c.engine.Archives(), reference)
	if err != nil {
		return Corrected{}, err
	}
	return c.reverse(ctx, func(a cash.Act) (Corrected, error) { return a.ReverseDeposit(deposit) })
}

// ReverseCall takes back the payment of a call.
func (c Corrector) ReverseCall(ctx context.Context, id string) (Corrected, error) {
	call, err := cash.ReadCall(ctx, c.engine.Archives(), id)
	if err != nil {
		return Corrected{}, err
	}
	return c.reverse(ctx, func(a cash.Act) (Corrected, error) { return a.ReverseCall(call) })
}

// ReverseLodgement takes back a member's lodgement of securities.
func (c Corrector) ReverseLodgement(ctx context.Context, member spec.PartyCode, reference string) (Corrected, error) {
	return c.reverse(ctx, func(a cash.Act) (Corrected, error) { return a.ReverseLodgement(member, reference) })
}

// ReversePayIn takes back the confirmation of a member's pay-in for a date.
func (c Corrector) ReversePayIn(ctx context.Context, member spec.PartyCode, date spec.Date, reference string) (Corrected, error) {
	return c.reverse(ctx, func(a cash.Act) (Corrected, error) { return a.ReversePayIn(member, date, reference) })
}

// ReverseContribution takes back a member's contribution to the liquidity fund.
func (c Corrector) ReverseContribution(ctx context.Context, member spec.PartyCode, reference string) (Corrected, error) {
	return c.reverse(ctx, func(a cash.Act) (Corrected, error) { return a.ReverseContribution(member, reference) })
}

// Adjust posts an adjustment.
func (c Corrector) Adjust(ctx context.Context, j Adjustment) (Corrected, error) {
	var made Corrected
	if err := c.engine.withHeldGains(ctx, c.command(&made, func(a cash.Act) (Corrected, error) { return a.Adjust(j) }), c.engine.Do); err != nil {
		return Corrected{}, err // The command may still be writing to made.
	}
	return made, nil
}

func (c Corrector) command(made *Corrected, rule func(cash.Act) (Corrected, error)) registrar.Command {
	return registrar.Command{Cause: c.cause, Decide: func(tx *book.Tx) error {
		reason, err := correction.CheckReason(c.reason)
		if err == nil {
			*made, err = rule(cash.Act{Tx: tx, Risk: c.engine.Cover(), By: c.cause.By, Reason: reason})
			letters.OnCalls(tx)
		}
		return err
	}}
}

// reverse lets nothing leave between a reversal and the holding back of what it has left unfunded.
func (c Corrector) reverse(ctx context.Context, rule func(cash.Act) (Corrected, error)) (Corrected, error) {
	var made Corrected
	var retrace book.Timer
	err := c.engine.Hold(ctx, func(ctx context.Context) error {
		err := c.engine.Do(ctx, c.command(&made, func(a cash.Act) (Corrected, error) {
			outcome, err := rule(a)
			if retrace = (book.Timer{}); err == nil && !outcome.IsRepeat && unfunded.Exists(a.Tx.State) {
				retrace = book.Timer{At: a.Tx.Now, Kind: retraceTimer}
				a.Tx.SetTimer(retrace)
			}
			return outcome, err
		}))
		if err == nil && retrace.Kind != "" {
			// The timer stands until this succeeds, and the schedule reports its failures.
			_ = c.engine.retrace(registrar.WithoutRider(context.WithoutCancel(ctx)), retrace)
		}
		return err
	})
	if err != nil {
		return Corrected{}, err // The command may still be writing to made.
	}
	return made, nil
}

// retraceTimer holds back the gains that a reversed credit had seemed to fund.
const retraceTimer = "gains held again"

func (e *Engine) retrace(ctx context.Context, timer book.Timer) error {
	return e.Bulk.OffWriter(ctx, journal.Cause{Action: retraceTimer}, func(tx *book.Tx) { tx.ClearTimer(timer) }, func(ctx context.Context, tx *book.Tx) error {
		if !book.Begin(tx.Freeze().Fork(), tx.Now, nil).ClearTimer(timer) {
			return nil
		}
		found, err := unfunded.Retrace(ctx, tx, e.Archives())
		if found {
			tellHeld(tx)
		}
		return err
	})
}
