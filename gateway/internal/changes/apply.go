package changes

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/novate-fx/novate/gateway/internal/audit"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// amended returns a copy of a view with some values in force or, with the error, the view itself.
func amended(view *book.State, now time.Time, values housedir.Values) (*book.State, *housedir.Amendment, error) {
	amendment, err := housedir.Amend(view, values)
	if err != nil {
		return view, nil, err
	}
	trial := book.Begin(view.Fork(), now, nil)
	if err := trial.Try(amendment.Apply); err != nil {
		return view, nil, err
	}
	return trial.Freeze(), amendment, nil
}

// project returns a view as some changes would leave it. One that would fail changes nothing, as on its date.
func project(view *book.State, now time.Time, changes []Change) *book.State {
	for _, change := range changes {
		view, _, _ = amended(view, now, change.values())
	}
	return view
}

// applyDue never fails for the change's own fault, since every later run would wait for it.
func (d *Desk) applyDue(ctx context.Context, timer book.Timer) error {
	ctx = audit.With(ctx, func(cause journal.Cause) (audit.Act, bool) { return audit.Act{}, cause.Action == changeTimer })
	return d.house.Bulk.ChangeSettings(ctx, func(view *book.State) (registrar.Command, error) {
		due, waits := pending.Get(view, timer.Subject)
		amendment, unsound := housedir.Amend(view, due.values())
		inForce := housedir.InForce(view)
		due.Settings = slices.Clone(due.Settings)
		for i, setting := range due.Settings {
			due.Settings[i].From = inForce[setting.Key]
		}
		return registrar.Command{Cause: journal.Cause{Action: changeTimer, Note: timer.Subject + ": " + due.Reason}, Decide: func(tx *book.Tx) error {
			if !tx.ClearTimer(timer) || !waits {
				return nil
			}
			change, fault := due, unsound
			if fault == nil {
				fault = tx.Try(amendment.Apply)
			}
			if fault != nil {
				change.end(tx, Failed, causeOf(fault), "change failed", "could not be applied, and none of it has taken effect")
			} else {
				change.end(tx, Applied, "", "change applied", "has taken effect")
			}
			return nil
		}}, nil
	})
}

func (c *Change) applyAtOnce(tx *book.Tx, amendment *housedir.Amendment) error {
	if err := amendment.Apply(tx); err != nil {
		return err
	}
	c.Effective, c.At = spec.DateOf(tx.Now.In(spec.London)), tx.Now
	c.end(tx, Applied, "", "emergency change", "has taken effect at once, in an emergency")
	return nil
}

// causeOf leaves out a fault's stack.
func causeOf(err error) string {
	if reason, refused := errors.AsType[*spec.Reason](err); refused {
		return reason.Text
	}
	firstLine, _, _ := strings.Cut(err.Error(), "\n")
	return firstLine
}
