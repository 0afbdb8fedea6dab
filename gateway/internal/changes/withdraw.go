package changes

import (
	"context"
	"slices"
	"time"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// Withdraw ends a change whose moment has not come, unless a later one needs it.
func (d *Desk) Withdraw(ctx context.Context, cause journal.Cause, id, reason string) (Change, error) {
	if err := spec.CheckLine("reason", reason, spec.LongestReason); err != nil {
		return Change{}, err
	}
	var ended Change
	err := d.house.Bulk.ChangeSettings(ctx, func(view *book.State) (registrar.Command, error) {
		known, err := Find(ctx, view, d.house.Archives(), id)
		if err == nil {
			err = known.checkWithdrawal(view, d.house.Now())
		}
		return registrar.Command{Cause: cause, Decide: func(tx *book.Tx) error {
			if ended = known; !tx.Now.Before(known.At) {
				return spec.Conflict.Because("change %s fell due at %s; to undo it, announce another", id, inLondon(known.At))
			}
			ended.end(tx, Withdrawn, reason, "change withdrawn", "is withdrawn, and will not take effect")
			return nil
		}}, err
	})
	if err != nil {
		return Change{}, err
	}
	return ended, nil
}

func (c Change) checkWithdrawal(view *book.State, now time.Time) error {
	if c.Status != Announced {
		return spec.Conflict.Because("change %s is %s, so it cannot be withdrawn", c.ID, c.Status)
	}
	all := inOrder(view)
	at := slices.IndexFunc(all, func(other Change) bool { return other.ID == c.ID })
	without := project(view, now, all[:at])
	return checkLater(project(without, now, all[at:at+1]), without, now, all[at+1:])
}
