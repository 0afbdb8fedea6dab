package registrar

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// scope is the accounts that a Hold keeps to itself.
type scope struct {
	mu      sync.Mutex
	inForce bool
	// only is nil if every account is held.
	only map[spec.AccountID]bool
	// narrowed ends at the next HoldOnly. It is nil while nobody waits for that.
	narrowed context.Context
	notify   context.CancelFunc
}

func (s *scope) set(inForce bool, only map[spec.AccountID]bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.inForce, s.only = inForce, only; only != nil && s.narrowed != nil {
		s.notify()
		s.narrowed = nil
	}
}

func (s *scope) nextNarrowing() context.Context {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.narrowed == nil {
		s.narrowed, s.notify = context.WithCancel(context.Background())
	}
	return s.narrowed
}

// HoldOnly says that the rest of a Hold's work depends on the contracts and collateral of only these accounts.
// Commands on other accounts then go on, if they were given to DoOn. Outside a Hold it does nothing.
func (r *Registrar) HoldOnly(ctx context.Context, accounts ...spec.AccountID) {
	if !r.isHeldBy(ctx) {
		return
	}
	only := make(map[spec.AccountID]bool, len(accounts))
	for _, account := range accounts {
		only[account] = true
	}
	if r.heldUp.scope.set(true, only); r.heldUp.deferred != nil {
		r.heldUp.deferred.Retry(ctx)
	}
}

// HoldAll undoes HoldOnly. A view is sure to stay true only if a command has been done since.
func (r *Registrar) HoldAll(ctx context.Context) {
	if r.isHeldBy(ctx) {
		r.heldUp.scope.set(true, nil)
	}
}

// IsHeld reports whether a Hold keeps any of the accounts to itself. Call it inside a command.
func (r *Registrar) IsHeld(accounts ...spec.AccountID) bool {
	s := &r.heldUp.scope
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.inForce && slices.ContainsFunc(accounts, func(id spec.AccountID) bool { return s.only == nil || s.only[id] })
}

var errHeld = errors.New("the account is held")

// DoOn is Do for a command that changes nothing but some accounts' contracts and collateral.
// It waits for a Hold only while that holds one of them. accountsOf runs on the writer, just before Decide.
func (r *Registrar) DoOn(ctx context.Context, accountsOf func(*book.Tx) []spec.AccountID, command Command) error {
	if r.isHeldBy(ctx) {
		return r.Do(ctx, command)
	}
	guarded := command
	guarded.Alongside, guarded.Decide = true, func(tx *book.Tx) error {
		if r.IsHeld(accountsOf(tx)...) {
			return errHeld
		}
		return command.Decide(tx)
	}
	for ctx.Err() == nil {
		narrowed := r.heldUp.scope.nextNarrowing()
		if r.hold.TryAcquire(1) {
			return r.wait(ctx, queued{Command: command, keepsHoldOut: true})
		}
		if err := r.Do(ctx, guarded); !errors.Is(err, errHeld) {
			return err
		}
		if r.awaitShare(ctx, narrowed) {
			return r.wait(ctx, queued{Command: command, keepsHoldOut: true})
		}
	}
	return ctx.Err()
}

// awaitShare takes a share of the hold, so that the next Hold cannot come first, unless either context ends.
func (r *Registrar) awaitShare(ctx, narrowed context.Context) bool {
	waiting, stop := context.WithCancel(ctx)
	defer stop()
	defer context.AfterFunc(narrowed, stop)()
	return r.hold.Acquire(waiting, 1) == nil
}
