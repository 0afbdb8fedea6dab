package bulk

import (
	"cmp"
	"context"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
)

// Effects are an item of work that has been done on a copy of the state.
type Effects []book.Effect

// EffectsOf does work on a copy of the state, and returns what it did as items.
// The work may post and tell. Any other row that it writes must be one that nothing
// Alongside does, so it may make no call and write no letter. It may read no archive.
func EffectsOf(trial *book.Tx, work func(*book.Tx) error) (items []Effects, _ error) {
	const itemBytes, effectBytes = 1024, 256
	since := len(trial.Changes())
	if err := trial.Try(work); err != nil {
		return nil, err
	}
	effects, err := trial.Effects(since)
	for first, last, size := 0, 0, 0; last < len(effects); {
		size += max(effectBytes, len(effects[last].Row))
		if last++; size >= itemBytes || last == len(effects) {
			items, first, size = append(items, effects[first:last]), last, 0
		}
	}
	return items, err
}

// Repeat has the effects on the writer.
func (effects Effects) Repeat(tx *book.Tx) error {
	for _, effect := range effects {
		if err := tx.Repeat(effect); err != nil {
			return err
		}
	}
	return nil
}

var repetition = NewKind("scheduled step", Each(func(tx *book.Tx, _ *struct{}, item Effects) error { return item.Repeat(tx) }), nil)

// OffWriter does a step as EffectsOf does, and has its effects in batches. The switch calls done, which clears
// its timer. If the step moves only money, a trade that comes between two batches is checked as it would be after the last.
func (r *Runner) OffWriter(ctx context.Context, cause journal.Cause, done func(*book.Tx), step func(context.Context, *book.Tx) error) error {
	return r.House.Hold(ctx, func(ctx context.Context) error {
		var outcome *book.State
		_, err := repetition.Do(ctx, r, cause, func(ctx context.Context, view *book.State) (plan Plan[struct{}, Effects], err error) {
			trial := book.Begin(view.Fork(), r.House.Now(), nil)
			plan.Items, err = EffectsOf(trial, func(tx *book.Tx) error { return step(ctx, tx) })
			if len(plan.Items) > BatchSize && r.Risk != nil && !changesContracts(trial) {
				outcome = trial.Freeze()
			}
			plan.Switch = func(tx *book.Tx, _ *struct{}) error {
				if done(tx); outcome != nil {
					tx.Then(func() { r.Risk.Anticipate(outcome) })
				}
				return nil
			}
			return plan, err
		})
		if outcome == nil {
			return err
		}
		ended := r.onWriter(registrar.WithoutRider(context.WithoutCancel(ctx)), func(*book.Tx) { r.Risk.Anticipate(nil) })
		return cmp.Or(err, ended)
	})
}

func changesContracts(tx *book.Tx) bool {
	for range book.Contracts.Changed(tx.Changes()) {
		return true
	}
	return false
}
