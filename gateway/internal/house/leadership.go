package house

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/novate-fx/novate/gateway/internal/audit"
	"github.com/novate-fx/novate/gateway/internal/mailer"
	"github.com/novate-fx/novate/registrar/store"
)

// followInterval is how often a standby reads the journal and looks at the lease.
const followInterval = 50 * time.Millisecond

// errLeadersTurn keeps an outage of the store from deposing a sound leader, whose lease ran out meanwhile.
var errLeadersTurn = errors.New("the store is back, and the leader has one term to renew its lease")

// Lead returns once this process is the house's writer and has taken over its
// files and its schedule. Until then it follows the journal as a hot standby.
func (h *House) Lead(ctx context.Context) error {
	if lease, shared := h.store.(store.Lease); shared {
		if err := h.awaitLease(ctx, lease); err != nil {
			return err
		}
	} else if err := h.markView(ctx); err != nil {
		return err
	}
	if err := h.takeOver(ctx); err != nil {
		return err
	}
	if now := h.Now(); !h.options.Clock.IsZero() && now.After(h.options.Clock) {
		h.Log.Warn().Time("business_time", now).Msg("the journal is already past --clock, so time stands where the journal left it")
	}
	if _, shared := h.store.(store.Lease); shared {
		h.vouch(ctx)
		h.background.Go(func() { h.repeat(func() { h.vouch(h.working) }) })
	}
	h.background.Go(func() { h.Schedule.Run(h.working) })
	h.background.Go(func() { h.Keeper.Run(h.working) })
	h.background.Go(h.keepTokenUses)
	if h.mail != nil {
		sender := &mailer.Mailer{House: h.Registrar, Server: h.mail, Monitor: h.Monitor, Log: h.Log}
		h.background.Go(func() { sender.Run(audit.OfTheHouse(h.working, mailer.SentAction)) })
	}
	return nil
}

// takeOver is all that a new leader journals before it takes any other command.
func (h *House) takeOver(ctx context.Context) error {
	recovered, err := h.journalRecovery(audit.OfTheHouse(ctx))
	if err != nil {
		return err
	}
	if err := h.Bulk.Resume(ctx); err != nil {
		return err
	}
	ctx = audit.OfTheHouse(ctx)
	if err := h.loadFiles(ctx, h.options.Dir, h.options.Standing); err != nil {
		return err
	}
	if !recovered {
		if err := h.skipIfInDoubt(ctx); err != nil {
			return err
		}
	}
	if code := h.options.RestoreOperator; code != "" {
		return h.restoreOperator(ctx, h.options.Dir, code)
	}
	return nil
}

// follow takes in what is new in the journal, and halts if the store has lost anything.
func (h *House) follow(ctx context.Context) error {
	err := h.CatchUp(ctx)
	if err == nil {
		err = h.markView(ctx)
	}
	if isLoss(err) {
		h.Halt(err)
	}
	return err
}

func (h *House) awaitLease(ctx context.Context, lease store.Lease) error {
	term := h.options.Standing.Settings.Redis.Lease.Duration
	var lastAway time.Time
	var attended bool
	if err := h.persist(ctx, "standing by: another process leads, or the store is away", func() error {
		if err := h.follow(ctx); err != nil {
			lastAway = time.Now()
			return err
		}
		if !attended {
			_, err := h.attend(ctx)
			if attended = err == nil; !attended {
				return err
			}
		}
		if time.Since(lastAway) < term {
			return errLeadersTurn
		}
		return lease.Campaign(ctx, term)
	}); err != nil {
		return err
	}
	h.background.Go(func() { h.keepLease(lease, term) })
	return h.persist(ctx, "won the lease, but cannot read the journal's end yet", func() error {
		if err := h.follow(ctx); err != nil {
			return err
		}
		return h.Registrar.Lead(ctx)
	})
}

// persist repeats a step until it succeeds, and logs the first failure of each kind.
func (h *House) persist(ctx context.Context, waiting string, step func() error) error {
	var logged string
	for {
		err := step()
		if err == nil {
			return nil
		}
		if err.Error() != logged && ctx.Err() == nil {
			logged = err.Error()
			h.Log.Info().Str("cause", logged).Msg(waiting)
		}
		select {
		case <-time.After(followInterval):
		case <-ctx.Done():
			return ctx.Err()
		case <-h.Halted():
			return h.Err()
		}
	}
}

// keepLease renews the lease until the registrar halts, and then gives it up so
// that a standby need not wait for it to run out.
func (h *House) keepLease(lease store.Lease, term time.Duration) {
	const renewalsPerTerm = 6
	renew := func(length time.Duration) error {
		ctx, cancel := context.WithTimeout(context.Background(), term)
		defer cancel()
		return lease.Renew(ctx, length)
	}
	for {
		select {
		case <-h.Halted():
			if h.lossBehindHalt() == nil {
				_ = renew(0) // If this fails, the lease runs out by itself.
			}
			return
		case <-time.After(term / renewalsPerTerm):
		}
		if err := renew(term); errors.Is(err, store.ErrFenced) {
			h.Halt(fmt.Errorf("the lease was lost: %w", err))
		}
	}
}
