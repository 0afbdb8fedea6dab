package house

import (
	"context"
	"errors"
	"time"

	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// longestMove, in years, is past the longest tenor. It keeps a slip in the year
// from carrying a sandbox to a time from which there is no way back.
const longestMove = 6

const lastYear = 2099

// clockTarget is the last instant that an operator asked for. The steps on the
// way are the house's own, so this row is what puts the operator in the journal.
var clockTarget = book.NewCell[time.Time]("clock_target")

// IsOpen reports whether trades are taken at an instant, by the service's hours and its temporary closures.
func (h *House) IsOpen(at time.Time) bool {
	return spec.IsOpen(at) && h.View().CheckClosures(at) == nil
}

// MoveClock moves a sandbox's business time on, and returns when all that fell due has run.
func (h *House) MoveClock(ctx context.Context, by spec.PartyCode, to time.Time) error {
	to = to.UTC()
	err := h.Do(ctx, registrar.Command{
		Cause: journal.Cause{By: by, Action: "set clock", Note: to.Format(time.RFC3339Nano)},
		Decide: func(tx *book.Tx) error {
			if reason := checkMove(tx, to); reason != nil {
				return reason
			}
			if to.After(tx.Now) {
				clockTarget.Set(tx, to)
			}
			return nil
		},
	})
	if err != nil {
		return err
	}
	if err := h.Schedule.AdvanceTo(ctx, to); !errors.Is(err, schedule.ErrLeftBehind) {
		return err
	}
	return nil // The clock has moved, and the operators have been told of the step.
}

func checkMove(tx *book.Tx, to time.Time) *spec.Reason {
	asked, now := to.Format(time.RFC3339Nano), tx.Now.Format(time.RFC3339Nano)
	switch {
	case !tx.Rules().Sandbox:
		return spec.Forbidden.Because("only a sandbox's clock can be moved, and this house is not a sandbox")
	case to.Before(tx.Now):
		return spec.Conflict.Because("to is %s, and business time never goes backwards; give %s or later", asked, now)
	case to.Year() > lastYear:
		return spec.Invalid.Because("to is %s; business time ends with the year %d", asked, lastYear)
	case to.After(tx.Now.AddDate(longestMove, 0, 0)):
		return spec.Invalid.Because("to is %s; one move may go at most %d years on from %s", asked, longestMove, now)
	}
	return nil
}
