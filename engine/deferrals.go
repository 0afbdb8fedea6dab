package engine

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// deferrals is the engine's registrar.Deferred.
type deferrals struct {
	engine *Engine
	// draining is set at the end of a Hold, which a steady sender could otherwise put off for ever.
	draining atomic.Bool
}

// goesAlongside reports whether a request may reach the writer during a Hold. One that may not holds up its session.
func (q *deferrals) goesAlongside(request *spec.Request) bool {
	const many = 4096
	_, presents := request.Body.(spec.Presentation)
	if changes := changesOpenContracts(*request); request.Session == nil || !changes && !presents {
		return !changes
	}
	if view := q.engine.View(); q.draining.Load() || deferred.Len(view) >= many {
		for range deferredQueues.Terms(view, string(request.Party)+" ") {
			return false
		}
	}
	return true
}

func (q *deferrals) decideOrDefer(tx *book.Tx, request *spec.Request, decide func(*book.Tx)) error {
	var d *deferredRequest
	if request.Session != nil && (changesOpenContracts(*request) || hasDeferred(tx.State)) {
		d = deferrable(request)
	}
	if d == nil {
		decide(tx)
		return nil
	}
	err := q.decideInTurn(tx, d, request, func(tx *book.Tx) error {
		decide(tx)
		return nil
	})
	if errors.Is(err, errTooSoon) {
		d.store(tx)
		return nil
	}
	return err
}

var errTooSoon = errors.New("the request must wait")

// decideInTurn lets a request overtake its party's deferred ones, unless that could be why it fails: a source that
// cancels a trade and presents a corrected one must not need cover for both. It fills in what orders the request.
func (q *deferrals) decideInTurn(tx *book.Tx, d *deferredRequest, request *spec.Request, decide func(*book.Tx) error) error {
	d.Subject, d.Accounts = subjectOf(tx, request)
	if q.engine.IsHeld(d.Accounts...) || d.isBehind(tx.State, d.Subject) || d.isBehind(tx.State, d.tradeID()) {
		return errTooSoon
	}
	return tx.Try(func(tx *book.Tx) error {
		if err := decide(tx); err != nil {
			return err
		}
		for _, n := range tx.Notices() {
			if !lacksRoom(n) {
				continue
			}
			d.Accounts = []spec.AccountID{n.Trade.Buying.Account, n.Trade.Selling.Account}
			if d.isBehind(tx.State, d.Accounts[0].String()) || d.isBehind(tx.State, d.Accounts[1].String()) {
				return errTooSoon
			}
		}
		return nil
	})
}

// lacksRoom reports whether a notice refuses a trade, or its cancellation, for cover or a limit.
func lacksRoom(n spec.Notice) bool {
	if n.Trade == nil {
		return false
	}
	reason := cmp.Or(n.Reason, n.Trade.Reason)
	return reason != nil && (reason.Code == spec.InsufficientCollateral || reason.Code == spec.SettlementLimit)
}

// Retry implements registrar.Deferred.
func (q *deferrals) Retry(ctx context.Context) { q.decideAll(ctx) }

// Drain implements registrar.Deferred.
func (q *deferrals) Drain(ctx context.Context, release func()) {
	q.draining.Store(true)
	defer q.draining.Store(false)
	release()
	// A request that is already on its way may still queue behind another.
	for more := true; more; {
		more = q.decideAll(ctx)
	}
}

// decideAll gives each deferred request a command, and reports whether there were any and all went well.
func (q *deferrals) decideAll(ctx context.Context) (decided bool) {
	ctx = registrar.WithoutRider(context.WithoutCancel(ctx))
	view, err := registrar.Decide(ctx, q.engine.Registrar, journal.Cause{Action: "look"}, func(tx *book.Tx) (*book.State, error) { return tx.Freeze(), nil })
	if err != nil || !hasDeferred(view) {
		return false
	}
	// A few at a time, so that trades need not queue behind them all.
	const atOnce = 64
	outcomes, sent := make(chan error, atOnce), 0
	for _, d := range deferred.All(view) {
		if sent == atOnce {
			err, sent = cmp.Or(<-outcomes, err), sent-1
		}
		if failed := q.engine.Submit(ctx, q.command(d), func(err error) { outcomes <- err }); failed != nil {
			outcomes <- failed
		}
		sent++
	}
	for range sent {
		err = cmp.Or(<-outcomes, err)
	}
	if err != nil && q.engine.Err() == nil {
		q.engine.Log.Error().Err(err).Msg("cannot decide a deferred request; it will be tried again after the next bulk work")
	}
	return err == nil
}

// command decides a deferred request, unless it must still wait.
func (q *deferrals) command(d *deferredRequest) registrar.Command {
	request := d.request()
	command := q.engine.Command(request)
	decide := command.Decide
	command.Alongside = false // The Hold waits for it, so a slow archive must not keep it long behind its party's trades.
	command.Note, command.Decide = "deferred", func(tx *book.Tx) error {
		// The row itself is shared with views.
		if err := q.decideInTurn(tx, new(*d), &request, decide); err != nil {
			if errors.Is(err, errTooSoon) {
				return nil
			}
			return err
		}
		deferred.Delete(tx, d.Key)
		return nil
	}
	return command
}
