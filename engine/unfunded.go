package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/engine/internal/unfunded"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// heldTimer tells members each morning, in time for their withdrawals, what is
// held back. With the subject trace, it first finds those gains in the ledger.
const heldTimer, trace = "gains held back", "trace"

func (e *Engine) scheduleHeldGains() {
	e.Schedule.Recur(heldTimer, firstHeldTimer)
	e.Schedule.OnJob(retraceTimer, e.retrace)
	e.Schedule.OnJob(heldTimer, func(ctx context.Context, timer book.Timer) error {
		done := func(tx *book.Tx) {
			tx.ClearTimer(timer)
			tx.SetTimer(nextHeldTimer(tx))
		}
		return e.Bulk.OffWriter(ctx, journal.Cause{Action: heldTimer, Note: timer.Subject}, done, func(ctx context.Context, tx *book.Tx) (err error) {
			date := tx.Today()
			var earlier []book.Balance
			if timer.Subject == trace {
				date = cmp.Or(variation.MarkedOn(tx.State), date)
				if earlier, err = unfunded.Trace(ctx, tx.Freeze(), e.Archives()); err != nil {
					return err
				}
			}
			unfunded.Update(tx, date, earlier...)
			correction.ForgetRepaid(tx)
			tellHeld(tx)
			return nil
		})
	})
}

var errManyGains = errors.New("too many gains and debts for one command")

// DoWithdrawal is DoOn for a command that asks for a withdrawal from an account.
func (e *Engine) DoWithdrawal(ctx context.Context, account spec.AccountID, command registrar.Command) error {
	return e.withHeldGains(ctx, command, func(ctx context.Context, command registrar.Command) error {
		return e.DoOn(ctx, func(*book.Tx) []spec.AccountID { return []spec.AccountID{account} }, command)
	})
}

// withHeldGains does a command that asks for withdrawals or pays them, and moves no other cash. If many
// gains are held back, it sets them against their debts off the writer, and lets no cash move in between.
func (e *Engine) withHeldGains(ctx context.Context, command registrar.Command, do func(context.Context, registrar.Command) error) error {
	decide := command.Decide
	command.Decide = func(tx *book.Tx) error {
		if unfunded.IsLarge(tx.State) {
			return errManyGains
		}
		return decide(tx)
	}
	if err := do(ctx, command); !errors.Is(err, errManyGains) {
		return err
	}
	command.Decide = func(tx *book.Tx) error { return unfunded.AsUpdated(tx, decide) }
	return e.Hold(ctx, func(ctx context.Context) error {
		if err := e.updateHeldGains(ctx); err != nil {
			return err
		}
		return e.Do(ctx, command)
	})
}

func (e *Engine) updateHeldGains(ctx context.Context) error {
	ctx = registrar.WithoutRider(ctx)
	return e.Bulk.OffWriter(ctx, journal.Cause{Action: heldTimer}, func(*book.Tx) {}, func(_ context.Context, tx *book.Tx) error {
		unfunded.Update(tx, tx.Today())
		return nil
	})
}

// firstHeldTimer comes before all others in a house that an earlier release has left with a loss unpaid.
func firstHeldTimer(tx *book.Tx) book.Timer {
	if !unfunded.Exists(tx.State) {
		return nextHeldTimer(tx)
	}
	at := tx.Now
	if first, set := tx.NextTimer(); set && !first.At.After(at) {
		at = first.At.Add(-time.Second)
	}
	return book.Timer{At: at, Kind: heldTimer, Subject: trace}
}

func nextHeldTimer(tx *book.Tx) book.Timer {
	const hour = 8
	at := tx.Today().At(hour, 0, spec.London)
	if !at.After(tx.Now) {
		at = tx.Today().AddHouseDays(1).At(hour, 0, spec.London)
	}
	return book.Timer{At: at, Kind: heldTimer}
}

func tellHeld(tx *book.Tx) {
	held := unfunded.Held(tx.State)
	for _, account := range book.Accounts.All(tx.State) {
		for _, hold := range held[account.ID] {
			tx.Tell(account.ID.Member, spec.Event{
				Name: heldTimer, Account: account.ID, Money: &hold.Money, Date: hold.Date,
				Text: fmt.Sprintf("In %s, %s. It counts as cover, but cannot leave yet.", account.ID, hold.Reason()),
			})
		}
	}
}
