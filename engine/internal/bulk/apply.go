package bulk

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// step is one command's share of a job.
type step func(job, *book.Tx) error

// cause is what the journal says of a command on either side of the switch.
func (p progress) cause(stage string) journal.Cause {
	return journal.Cause{By: p.By, Action: p.Action, Note: strings.TrimPrefix(p.Note+"; "+stage, "; ")}
}

// storeOrder writes a job's order, unless it is as it was.
func storeOrder(tx *book.Tx, j job, was []byte) error {
	order, err := j.encodeOrder()
	if err == nil && !bytes.Equal(order, was) {
		staged.Put(tx, orderKey, order)
	}
	return err
}

// applyRest applies the batches that follow the switch, and ends the job.
func (a *attempt) applyRest(ctx context.Context, stepFor func(batch int) (step, error)) error {
	p, _ := underWay.Get(a.House.View(), current)
	for p.Fault, p.Outline = "", (outline{}); p.Next < p.Staged; p.Next++ {
		apply, err := stepFor(p.Next)
		if err == nil {
			err = a.applyBatch(ctx, p, apply)
		}
		if err != nil {
			return a.stop(ctx, err)
		}
	}
	return a.stop(ctx, a.command(ctx, registrar.Command{Cause: p.cause("finishing")}, func(j job, tx *book.Tx) error {
		underWay.Delete(tx, current)
		staged.Delete(tx, orderKey)
		return j.end(tx)
	}))
}

func (a *attempt) applyBatch(ctx context.Context, p progress, apply step) error {
	was, err := a.encodeOrder()
	if err != nil {
		return err
	}
	batch := p.Next
	p.Next++
	command := registrar.Command{Cause: p.cause(fmt.Sprintf("batch %d of %d", p.Next, p.Staged))}
	if a.reads != nil {
		command.Recall = a.reads[batch]
	}
	return a.command(ctx, command, func(j job, tx *book.Tx) error {
		underWay.Put(tx, current, p)
		staged.Delete(tx, batchKey(batch))
		if err := apply(j, tx); err != nil {
			return err
		}
		return storeOrder(tx, j, was)
	})
}

func (a *attempt) command(ctx context.Context, command registrar.Command, do step) error {
	var tried job
	command.Decide = func(tx *book.Tx) error {
		tx.Then(func() { a.counted = a.riskHasJob() })
		tx.Allow(3) // The rows that keep track of the job were not in the rehearsal.
		tried = a.clone()
		return do(tried, tx)
	}
	err := a.House.Do(ctx, command)
	if err == nil {
		a.keep(tried)
	}
	return err
}

// errStopped marks work that a fault has left half applied.
var errStopped = errors.New("bulk work has stopped halfway")

// stop lets the house go on if a batch has failed although its rehearsal did not.
// The rest is tried again before any other work, and at each start.
func (a *attempt) stop(ctx context.Context, fault error) error {
	if fault == nil || a.House.Err() != nil {
		return fault
	}
	cause, _, _ := strings.Cut(fault.Error(), "\n")
	noted := a.House.Do(ctx, registrar.Command{Cause: journal.Cause{Action: "stop bulk work", Note: a.kind}, Decide: func(tx *book.Tx) error {
		p, _ := underWay.Get(tx.State, current)
		if p.Fault == "" {
			tx.Alert(spec.Event{Name: "bulk work stopped", Date: tx.Today(), Text: fmt.Sprintf(
				"The %s has stopped after %d of its %d batches: %s. Margin runs and whatever else moves contracts wait until it can be finished.", p.Kind, p.Next, p.Staged, cause)})
		}
		if p.Fault != cause {
			p.Fault = cause
			underWay.Put(tx, current, p)
		}
		if a.riskHasJob() {
			tx.Then(func() { a.counted = a.Risk.Restore(tx.State) == nil }) // Risk has counted what the book does not hold.
		}
		return nil
	}})
	return errors.Join(fmt.Errorf("%w: %s: %w", errStopped, a.kind, fault), noted)
}

// Resume finishes the work that an earlier leader had switched to, and clears
// away any that it had not. The requests that waited for it are then decided.
// A fault in that work is reported, and does not keep the house from starting.
func (r *Runner) Resume(ctx context.Context) error {
	view := r.House.View()
	if _, begun := underWay.Get(view, current); !begun && (r.HasDeferred == nil || !r.HasDeferred(view)) {
		return nil
	}
	err := r.House.Hold(ctx, r.resume)
	if errors.Is(err, errStopped) {
		r.Log.Error().Err(err).Msg("cannot finish bulk work")
		return nil
	}
	return err
}

func (r *Runner) resume(ctx context.Context) error {
	if err := r.onWriter(ctx, func(*book.Tx) {}); err != nil {
		return err
	}
	p, begun := underWay.Get(r.House.View(), current)
	switch {
	case !begun:
		return nil
	case !p.Switched:
		return r.discard(ctx, p)
	}
	a := &attempt{Runner: r, description: description{kind: p.Kind}}
	order, err := r.read(ctx, orderKey)
	if err == nil && kinds[p.Kind] == nil {
		err = errors.New("this release does not know that kind of work; use a newer one")
	}
	if err == nil {
		a.job, err = kinds[p.Kind](order)
	}
	if err != nil {
		return a.stop(ctx, err)
	}
	if attach := r.reattach[p.Kind]; attach != nil {
		attach(a.job)
	}
	return a.applyRest(ctx, func(batch int) (step, error) {
		items, err := r.read(ctx, batchKey(batch))
		return func(j job, tx *book.Tx) error { return j.applyStaged(tx, items) }, err
	})
}

func (r *Runner) read(ctx context.Context, key string) ([]byte, error) {
	row, found, err := staged.Read(ctx, r.House.Archives(), key)
	if err == nil && !found {
		err = fmt.Errorf("its staged row %s is missing from the store", key)
	}
	return row, err
}

func (r *Runner) discard(ctx context.Context, p progress) error {
	const atOnce = 1024
	for p.Next < p.Staged {
		first := p.Next
		p.Next = min(first+atOnce, p.Staged)
		if err := r.House.Do(ctx, registrar.Command{Cause: p.cause("discarding"), Decide: func(tx *book.Tx) error {
			for batch := first; batch < p.Next; batch++ {
				staged.Delete(tx, batchKey(batch))
			}
			if p.Next < p.Staged {
				underWay.Put(tx, current, p)
			} else {
				underWay.Delete(tx, current)
			}
			return nil
		}}); err != nil {
			return err
		}
	}
	return nil
}
