package bulk

import (
	"cmp"
	"context"
	"reflect"
	"slices"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// NextRisk is risk that is worked out off the writer, and replaces the writer's at a switch.
type NextRisk struct {
	Risk *margin.Book
	// Since has the changes that Risk has not followed.
	Since *Recorder
	// hasJob marks the risk of some members, as a rehearsal has left it.
	// Otherwise it is the whole house's, on a market that the switch brings into force.
	hasJob  bool
	members []spec.PartyCode
}

func (n *NextRisk) catchUp(ctx context.Context, house *registrar.Registrar) error {
	return n.Since.CatchUp(ctx, house, n.follow)
}

// follow leaves out other members' contracts, which the risk of a few has never held.
func (n *NextRisk) follow(s *book.State, changes []book.Change) {
	if n.hasJob {
		changes = slices.DeleteFunc(changes, func(change book.Change) bool {
			for before, after := range book.Contracts.Changed([]book.Change{change}) {
				return !slices.Contains(n.members, cmp.Or(before, after).Account.Member)
			}
			return true
		})
	}
	n.Risk.FollowContracts(s, changes)
}

// replace brings the risk up to date, and makes it the writer's if the command succeeds.
func (n *NextRisk) replace(tx *book.Tx, r *Runner) {
	n.follow(tx.State, n.Since.Take())
	tx.Then(func() {
		if n.Since.Stop(); n.hasJob {
			r.Risk.ReplaceMembers(n.members, n.Risk)
		} else {
			*r.Risk = *n.Risk
		}
		r.counted = n.hasJob && len(tx.Changes()) > 0
	})
}

// ChangeHistory does a command that may change the market's history, and so every
// account's margin. It does the command on a copy, as EffectsOf does, and revalues that. The writer only repeats its effects.
func (r *Runner) ChangeHistory(ctx context.Context, command registrar.Command) error {
	return r.remargin(ctx, changesHistory, func(view *book.State, trial *book.Tx) (registrar.Command, error) {
		command.Decide = repeating(view, trial, command.Decide)
		return command, nil
	})
}

// ChangeSettings does a command that may change margin's settings, and so every account's margin. The command
// is planned on a view that stays true but for new registrations, and is tried on a copy, which is revalued.
func (r *Runner) ChangeSettings(ctx context.Context, plan func(view *book.State) (registrar.Command, error)) error {
	var was margin.Settings
	changesMargin := func(tx *book.Tx) bool { return !reflect.DeepEqual(margin.SettingsOf(tx.State), was) }
	return r.remargin(ctx, changesMargin, func(view *book.State, trial *book.Tx) (registrar.Command, error) {
		was = margin.SettingsOf(view)
		command, err := plan(view)
		if err == nil {
			_ = trial.Try(command.Decide) // The writer will fail in the same way.
		}
		return command, err
	})
}

// remargin has try do a command on a copy of the state. If that moves margin, the copy's risk comes in with the command.
func (r *Runner) remargin(ctx context.Context, movesMargin func(*book.Tx) bool, try func(view *book.State, trial *book.Tx) (registrar.Command, error)) error {
	return r.House.Hold(ctx, func(asked context.Context) error {
		asked = context.WithoutCancel(asked)
		ctx := registrar.WithoutRider(asked)
		defer func() { _ = r.onWriter(ctx, func(*book.Tx) { r.recorder.Stop() }) }()
		var view *book.State
		if err := r.onWriter(ctx, func(tx *book.Tx) {
			view = tx.Freeze()
			r.recorder.Start()
		}); err != nil {
			return err
		}
		trial := book.Begin(view.Fork(), r.House.Now(), nil)
		command, err := try(view, trial)
		if err != nil {
			return err
		}
		if !movesMargin(trial) {
			return r.House.Do(asked, command)
		}
		revalued := NextRisk{Risk: margin.New(), Since: &r.recorder}
		revalued.Risk.RestoreWith(ctx, trial.State, nil)
		if err := revalued.catchUp(ctx, r.House); err != nil {
			return err
		}
		decide := command.Decide
		command.Decide = func(tx *book.Tx) error {
			err := decide(tx)
			if err == nil && movesMargin(tx) {
				revalued.replace(tx, r)
			}
			return err
		}
		return r.House.Do(asked, command)
	})
}

// repeating tries a command on a copy of a view, and returns one that has the same effects or error.
func repeating(view *book.State, trial *book.Tx, decide func(*book.Tx) error) func(*book.Tx) error {
	items, err := EffectsOf(trial, decide)
	effects := slices.Concat(items...)
	return func(tx *book.Tx) error {
		// The house's first trade changes what a load must keep.
		if len(trial.Missing()) > 0 || book.Contracts.Len(view) == 0 && book.Contracts.Len(tx.State) > 0 {
			return decide(tx)
		}
		if err != nil {
			return err
		}
		tx.Allow(len(effects)) // The setting history_days bounds them.
		return effects.Repeat(tx)
	}
}

func changesHistory(tx *book.Tx) bool {
	for range market.History.Changed(tx.Changes()) {
		return true
	}
	return false
}
