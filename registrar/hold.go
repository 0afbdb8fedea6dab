package registrar

import (
	"context"
	"math"
	"sync"

	"github.com/novate-fx/novate/spec"
)

// wholeHold is what a Hold takes of the semaphore. Each command that it would keep out takes one until it is decided.
const wholeHold = math.MaxInt32

type holderKey struct{}

// Hold does work while other commands wait, apart from those that go Alongside
// and those under the context that work is given. Commands that were queued
// before it come first, as ever.
func (r *Registrar) Hold(ctx context.Context, work func(context.Context) error) error {
	if r.isHeldBy(ctx) {
		return work(ctx)
	}
	if err := r.hold.Acquire(ctx, wholeHold); err != nil {
		return err
	}
	defer r.hold.Release(wholeHold)
	ctx = context.WithValue(ctx, holderKey{}, r)
	r.heldUp.scope.set(true, nil)
	defer r.heldUp.scope.set(false, nil)
	if r.heldUp.deferred != nil {
		defer r.heldUp.deferred.Drain(ctx, func() { r.heldUp.scope.set(false, nil) })
	}
	return work(ctx)
}

// Deferred keeps commands that went Alongside, found their accounts held, and stored themselves for later.
// Its methods are given the Hold's context.
type Deferred interface {
	// Retry decides those whose accounts are no longer held.
	Retry(context.Context)
	// Drain ends a Hold. It must call release, after which no account is held, and then decide all.
	Drain(ctx context.Context, release func())
}

// SetDeferred must be called before the first Hold.
func (r *Registrar) SetDeferred(d Deferred) { r.heldUp.deferred = d }

func (r *Registrar) isHeldBy(ctx context.Context) bool { return ctx.Value(holderKey{}) == r }

// heldUp keeps each party's submitted command that waits for a Hold, and those that have come behind it.
// Its session can then go on reading, so that an instruction behind it is still received in time.
type heldUp struct {
	mu     sync.Mutex
	queues map[spec.PartyCode]*heldQueue

	scope    scope
	deferred Deferred
}

type heldQueue struct {
	commands []queued
	// ended is closed once the last command has gone on to the writer.
	ended chan struct{}
}

// keepIfHeld takes over a command that cannot be queued yet.
func (r *Registrar) keepIfHeld(ctx context.Context, work *queued) (kept bool, _ error) {
	for {
		kept, full := r.tryToKeep(ctx, work)
		if full == nil {
			return kept, nil
		}
		select {
		case <-full:
		case <-ctx.Done():
			return false, ctx.Err()
		}
	}
}

func (r *Registrar) tryToKeep(ctx context.Context, work *queued) (kept bool, full <-chan struct{}) {
	h := &r.heldUp
	h.mu.Lock()
	defer h.mu.Unlock()
	q := h.queues[work.By]
	switch {
	case q != nil && len(q.commands) >= queueLength:
		return false, q.ended
	case q != nil:
	case work.Alongside:
		return false, nil
	case r.hold.TryAcquire(1):
		work.keepsHoldOut = true
		return false, nil
	default:
		if h.queues == nil {
			h.queues = map[spec.PartyCode]*heldQueue{}
		}
		q = &heldQueue{ended: make(chan struct{})}
		h.queues[work.By] = q
		go r.passOn(work.By)
	}
	q.commands = append(q.commands, queued{Command: amended(ctx, work.Command), done: work.done})
	return true, nil
}

// passOn heeds no sender's context: if one command were dropped, the next would count it as taken.
func (r *Registrar) passOn(party spec.PartyCode) {
	for work, more := r.heldUp.next(party); more; work, more = r.heldUp.next(party) {
		if r.enqueue(r.running, work) != nil && work.done != nil {
			work.done(ErrStopped)
		}
	}
}

func (h *heldUp) next(party spec.PartyCode) (first queued, more bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	q := h.queues[party]
	if len(q.commands) == 0 {
		delete(h.queues, party)
		close(q.ended)
		return first, false
	}
	first, q.commands[0] = q.commands[0], first
	q.commands = q.commands[1:]
	return first, true
}
