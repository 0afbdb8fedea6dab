package house

import (
	"context"
	"fmt"
	"time"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/novation"
)

// keepTime fires timers as business time reaches them. It looks at intervals
// and does not sleep until the next, because business time can jump.
func (h *House) keepTime(ctx context.Context) {
	const interval, pauseAfterFault = 100 * time.Millisecond, 5 * time.Second
	for {
		pause := interval
		if err := h.fireDue(ctx); err != nil && ctx.Err() == nil {
			h.Log.Error().Err(err).Msg("a timer failed, and will be tried again")
			pause = pauseAfterFault
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return
		}
	}
}

// fireDue fires the timers that are due, earliest first.
func (h *House) fireDue(ctx context.Context) error {
	for {
		timer, set := h.View().NextTimer()
		if !set || timer.At.After(h.Now()) {
			return nil
		}
		if err := h.fire(ctx, timer); err != nil {
			return fmt.Errorf("%s %s: %w", timer.Kind, timer.Subject, err)
		}
	}
}

func (h *House) fire(ctx context.Context, timer book.Timer) error {
	switch timer.Kind {
	case novation.ConsentTimer, novation.PackageTimer:
		return h.Do(ctx, registrar.Command{
			Cause: journal.Cause{Action: timer.Kind, Note: timer.Subject},
			Decide: func(tx *book.Tx) error {
				h.Desk.Expire(tx, timer)
				return nil
			},
		})
	default:
		return fmt.Errorf("this release has no timer of the kind %q; use a newer release", timer.Kind)
	}
}
