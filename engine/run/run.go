// Package run carries out margin runs: by day, by night and at end of day.
//
// A run revalues a frozen view off the writer while registration goes on, and
// takes in the contracts that came and went meanwhile. It then pays and reviews
// the accounts as bulk work. Until that work's switch it has changed nothing
// that anyone can see, so a run that is cut short is simply made again.
package run

import (
	"cmp"
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/engine/internal/margined"
	"github.com/novate-fx/novate/engine/internal/parallel"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
)

// Runner makes one run at a time; the scheduler sees to that.
type Runner struct {
	House *registrar.Registrar
	// Live is the writer's risk, which each run replaces.
	Live *margin.Book
	// Tape must be one of the registrar's followers.
	Tape *Tape
	// Bulk must be set before Schedule is called. Without it, a run has all its effect in one command.
	Bulk *bulk.Runner
	// Pool, if it is set, shares the revaluation with other processes.
	Pool margin.Pool
	// Paid, if it is set, follows an end of day's payments, before any call is made. It is tried on copies first.
	Paid func(*book.Tx, []variation.Payment, *margin.Book)
	// Ran, if it is set, hears how long each run took, in real time.
	Ran func(collateral.Occasion, time.Duration)

	paying atomic.Pointer[paidCall]
}

// correction is a change that takes effect with a run, or not at all. Both
// parts are tried on copies, so they may read no archive.
type correction struct {
	// prices changes the market that the run values on, and restate what was worked out from the old one.
	prices, restate func(*book.Tx)
}

// attempt is a run in progress.
type attempt struct {
	*Runner
	correction
	result Result
	// cause is what the journal says of each of its commands.
	cause  journal.Cause
	update market.Update
	// risk is the run's own until the switch, and the writer's from then on.
	risk *margin.Book
	// sheet and draft are nil except at end of day.
	sheet    *variation.Sheet
	draft    *margined.Draft
	payments []variation.Payment
}

func nothing(*book.Tx) {}

// run makes a run. It calls done in the command that commits the house to it.
func (r *Runner) run(ctx context.Context, due Result, done func(*book.Tx)) (*Result, error) {
	cause := journal.Cause{By: due.By, Action: "margin run", Note: fmt.Sprint(due.Occasion, " ", due.Date)}
	return r.runAfter(ctx, cause, correction{nothing, nothing}, due, done)
}

// runAfter is run on the state that a correction leaves.
func (r *Runner) runAfter(ctx context.Context, cause journal.Cause, first correction, due Result, done func(*book.Tx)) (*Result, error) {
	began := time.Now()
	a := &attempt{Runner: r, correction: first, result: due, cause: cause, risk: margin.New()}
	var view *book.State
	err := a.step(ctx, func(tx *book.Tx) {
		view = tx.Freeze()
		r.Tape.recorder.Start()
	})
	if err == nil {
		err = a.revalue(ctx, view)
	}
	if err == nil {
		err = r.House.Hold(ctx, func(ctx context.Context) error {
			defer a.tidy(ctx) // Nothing may move cash while the check still goes by the run's outcome.
			return a.conclude(ctx, done)
		})
	}
	if err != nil {
		a.tidy(ctx)
	} else if r.Ran != nil {
		r.Ran(due.Occasion, time.Since(began))
	}
	return &a.result, err
}

func (a *attempt) tidy(ctx context.Context) {
	_ = a.step(context.WithoutCancel(ctx), func(*book.Tx) { // It fails only if the house has stopped.
		a.Tape.recorder.Stop()
		a.Live.Anticipate(nil)
	})
}

// step runs on the writer. A step must read no archive, so that it runs once.
// What the caller adds to its command is kept for the one that gives the run effect.
func (a *attempt) step(ctx context.Context, step func(*book.Tx)) error {
	return a.House.Do(registrar.WithoutRider(ctx), registrar.Command{Cause: a.cause, Decide: func(tx *book.Tx) error {
		step(tx)
		return nil
	}})
}

func (a *attempt) revalue(ctx context.Context, view *book.State) error {
	endOfDay := a.result.Occasion == collateral.EndOfDay
	a.update = market.Prepare(a.corrected(view).State, a.result.Date, a.result.At, endOfDay)
	a.result.Warnings = a.update.Warnings
	a.result.Synthetic = a.update.Snapshot != nil && a.update.Snapshot.Synthetic
	err := parallel.Do(func() error {
		a.result.Shared = a.risk.RestoreWith(ctx, a.onNewMarket(view), a.Pool)
		return nil
	}, func() error {
		if !endOfDay || a.update.Snapshot == nil {
			return nil
		}
		return a.mark(ctx, view)
	})
	if err == nil && endOfDay {
		a.draft = margined.NewDraft(view, a.result.Date)
		err = a.storeDraft(ctx, view)
	}
	if a.sheet != nil {
		a.result.Warnings = append(a.result.Warnings, a.sheet.Warnings()...)
	}
	return err
}

func (a *attempt) storeDraft(ctx context.Context, view *book.State) error {
	return a.draft.Store(view, func(step func(*book.Tx)) error { return a.step(ctx, step) })
}

// mark works out the day's marks and stores them, not yet in force.
func (a *attempt) mark(ctx context.Context, view *book.State) (err error) {
	if a.sheet, err = variation.Revalue(view, a.update.Snapshot, a.result.Date); err != nil {
		return err
	}
	for _, stage := range a.sheet.Staging() {
		if err := a.step(ctx, stage); err != nil {
			return err
		}
	}
	return nil
}

// corrected returns a command on a copy of a view, which has the corrected prices.
func (a *attempt) corrected(view *book.State) *book.Tx {
	tx := book.Begin(view.Fork(), a.result.At, nil)
	a.prices(tx)
	return tx
}

// onNewMarket returns a copy of a view as it would be with the run's market in force.
func (a *attempt) onNewMarket(view *book.State) *book.State {
	tx := a.corrected(view)
	a.update.Apply(tx)
	return tx.State
}

// follow takes in what has changed since the revaluation's view.
func (a *attempt) follow(view *book.State, changes []book.Change) {
	if len(changes) > 0 {
		a.risk.Follow(a.onNewMarket(view), changes)
	}
	if a.draft != nil {
		a.draft.Follow(changes)
	}
	for before, after := range book.Contracts.Changed(changes) {
		if after == nil && a.sheet != nil {
			a.sheet.Forget(before)
		}
	}
}

// conclude gives the run effect. It is under a Hold, so from here on contracts only come.
func (a *attempt) conclude(ctx context.Context, done func(*book.Tx)) error {
	plan := func(ctx context.Context, _ *book.State) (bulk.Plan[order, item], error) {
		if err := a.Tape.recorder.CatchUp(registrar.WithoutRider(ctx), a.House, a.follow); err != nil {
			return bulk.Plan[order, item]{}, err
		}
		return a.plan(ctx, a.House.View(), done)
	}
	if a.Bulk == nil {
		return a.concludeAtOnce(ctx, plan)
	}
	left, err := concluding.Do(ctx, a.Bulk, a.cause, plan)
	a.result = left.Result
	return err
}

// concludeAtOnce is for a Runner that has nothing to finish its batches after a crash.
func (a *attempt) concludeAtOnce(ctx context.Context, plan func(context.Context, *book.State) (bulk.Plan[order, item], error)) error {
	p, err := plan(ctx, nil)
	if err != nil {
		return err
	}
	fresh := a.risk
	return a.House.Do(context.WithoutCancel(ctx), registrar.Command{Cause: a.cause, Decide: func(tx *book.Tx) error {
		fresh.FollowContracts(tx.State, a.Tape.recorder.Take())
		tx.Then(func() { *a.Live = *fresh })
		o := p.Order
		if err := cmp.Or(p.Switch(tx, &o), apply(tx, &o, p.Items)); err != nil {
			return err
		}
		a.result = o.Result
		return finish(tx, &o)
	}})
}
