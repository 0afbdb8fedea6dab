package bulk

import (
	"context"
	"encoding/json"

	"github.com/rs/zerolog"
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
)

// Runner does one piece of work at a time. It is a registrar.Follower, in place of Risk.
type Runner struct {
	House *registrar.Registrar
	// Risk is the writer's.
	Risk *margin.Book
	Log  zerolog.Logger
	// HasDeferred, if it is set, reports whether a state has requests that wait for the end of a Hold.
	HasDeferred func(*book.State) bool

	// These belong to the writer. counted says that Risk already holds the changes of the command that has just run.
	recorder Recorder
	counted  bool
	// reattach holds what Kind.OnResume was given, by kind.
	reattach map[string]func(job)
}

// Restore implements registrar.Follower.
func (r *Runner) Restore(s *book.State) error {
	defer r.Risk.Publish(s, nil)
	return r.Risk.Restore(s)
}

// Follow implements registrar.Follower.
func (r *Runner) Follow(s *book.State, changes []book.Change) {
	if !r.counted {
		r.Risk.Follow(s, changes)
		r.recorder.Follow(s, changes)
	}
	r.counted = false
	r.Risk.Publish(s, changes)
}

// attempt is a job on its way.
type attempt struct {
	*Runner
	job
	description
	cause journal.Cause
	reads [][]store.Key
	// isTrial says that the switch will be undone.
	isTrial bool
	outline outline
}

func (r *Runner) do(ctx context.Context, cause journal.Cause, plan func(context.Context, *book.State) (job, error)) error {
	return r.House.Hold(ctx, func(asked context.Context) error {
		// Only the switch is the caller's own command, and from there on its giving up must stop nothing.
		ctx := registrar.WithoutRider(context.WithoutCancel(asked))
		defer r.House.HoldAll(ctx) // The Hold may be a longer one, whose other work the plan did not speak for.
		if err := r.resume(ctx); err != nil {
			return err
		}
		j, err := plan(asked, r.House.View())
		if err != nil {
			return err
		}
		a := &attempt{Runner: r, job: j, description: j.describe(), cause: cause, isTrial: registrar.IsTrial(asked)}
		if a.batches > 1 || a.check != nil {
			defer func() { _ = a.onWriter(ctx, func(*book.Tx) { r.recorder.Stop() }) }()
			err = a.prepare(ctx)
		}
		if err == nil {
			err = a.switchOver(context.WithoutCancel(asked))
		}
		if err != nil {
			_ = r.resume(ctx) // The refusal is the answer. What is left staged goes before the next work.
			return err
		}
		if a.batches <= 1 {
			return nil
		}
		return a.applyRest(ctx, func(batch int) (step, error) {
			return func(j job, tx *book.Tx) error { return j.applyPlanned(tx, batch) }, nil
		})
	})
}

// looking is the cause of a command that changes no row. With no action, it would wait for every party's archived rows.
var looking = journal.Cause{Action: "look"}

// onWriter runs something that changes no row, and returns once all that it saw is durable.
func (r *Runner) onWriter(ctx context.Context, look func(*book.Tx)) error {
	return r.House.Do(ctx, registrar.Command{Cause: looking, Decide: func(tx *book.Tx) error {
		look(tx)
		return nil
	}})
}

// prepare rehearses and stages the job.
func (a *attempt) prepare(ctx context.Context) (err error) {
	var view *book.State
	var copied func(*book.State) *margin.Book
	if err := a.onWriter(ctx, func(tx *book.Tx) {
		if view = tx.Freeze(); a.check != nil {
			copied = a.Risk.CopyMembers(a.members)
			a.recorder.Start()
		}
	}); err != nil {
		return err
	}
	var after *margin.Book
	if copied != nil {
		after = copied(view)
		a.next = &NextRisk{Risk: after, Since: &a.recorder, members: a.members, hasJob: true}
	}
	var sum *tally
	if a.cause.By != "" && a.batches > 1 {
		sum = &tally{cash: map[holding]decimal.Decimal{}}
	}
	if a.reads, err = newRehearsal(a.House, view, after).run(ctx, a.job, sum); err != nil {
		return err
	}
	if sum != nil {
		a.outline = sum.outline(a.lines)
	}
	if a.batches > 1 && !a.isTrial {
		err = a.stage(ctx)
	}
	if err != nil || a.next == nil {
		return err
	}
	return a.next.catchUp(ctx, a.House)
}

// riskHasJob reports whether the risk counts all the job's changes from the switch on, and so must not follow its commands.
func (a *attempt) riskHasJob() bool { return a.next != nil && a.next.hasJob }

func (a *attempt) unstaged() progress {
	return progress{Kind: a.kind, By: a.cause.By, Action: a.cause.Action, Note: a.cause.Note, Members: a.members}
}

func (a *attempt) stage(ctx context.Context) error {
	const mostBytes = 64 << 10
	p := a.unstaged()
	for p.Staged < a.batches {
		first, rows := p.Staged, []json.RawMessage(nil)
		for size := 0; size < mostBytes && p.Staged < a.batches; p.Staged++ {
			row, err := a.encodeBatch(p.Staged)
			if err != nil {
				return err
			}
			rows, size = append(rows, row), size+len(row)
		}
		if err := a.House.Do(ctx, registrar.Command{Cause: p.cause("staging"), Decide: func(tx *book.Tx) error {
			for i, row := range rows {
				staged.Put(tx, batchKey(first+i), row)
			}
			underWay.Put(tx, current, p)
			return nil
		}}); err != nil {
			return err
		}
	}
	return nil
}

// switchOver commits the house to the job. One of a single batch has all its effect here.
func (a *attempt) switchOver(ctx context.Context) error {
	var tried job
	err := a.House.Do(ctx, registrar.Command{Cause: a.cause, Decide: func(tx *book.Tx) error {
		tried = a.clone()
		if a.next != nil {
			a.next.replace(tx, a.Runner)
		}
		if a.check != nil {
			if err := a.check(tx, a.next.Risk); err != nil {
				return err
			}
		}
		if err := tried.begin(tx); err != nil {
			return err
		}
		if a.batches <= 1 {
			return applyWhole(tx, tried)
		}
		p := a.unstaged()
		p.Staged, p.Switched, p.Outline = a.batches, true, a.outline
		underWay.Put(tx, current, p)
		return storeOrder(tx, tried, nil)
	}})
	if err == nil {
		a.keep(tried)
	}
	return err
}

func applyWhole(tx *book.Tx, j job) error {
	if j.describe().batches == 1 {
		if err := j.applyPlanned(tx, 0); err != nil {
			return err
		}
	}
	return j.end(tx)
}
