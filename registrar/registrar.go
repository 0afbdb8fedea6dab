// Package registrar is the house's one writer.
//
// Commands queue here and run one at a time on a single goroutine, against the
// state in package book. The rows that they recall are looked up before it, and
// their outcomes are sealed and committed behind it, in groups. Nothing is seen from outside, by a reply, a
// notice or a read, until it is durable.
//
// The rules of registration are in package novation; the engine adds the rest
// as commands of its own.
package registrar

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/semaphore"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// ErrStopped means that the registrar has stopped. A command that gets it may
// or may not have taken effect; the journal says which.
var ErrStopped = errors.New("the house has stopped")

// queueLength bounds the commands that wait for the writer.
const queueLength = 4096

// Command is one step of the house's business.
type Command struct {
	journal.Cause
	// At moves business time on to that instant, if it is later, and the move
	// is journalled even if nothing else changes. It is zero for "now".
	At time.Time
	// Recall lists archived rows that Decide will read, so that they can be
	// fetched ahead of the writer, with other commands'. It only saves time.
	Recall []store.Key
	// Arrival, if it is set, has the command's latency told to the Observer.
	Arrival spec.Arrival
	// Alongside lets the command run during a Hold. It is for registration, and
	// whatever else can neither spoil bulk work nor be misled by half of it.
	Alongside bool
	// Decide runs on the writer. It must be quick and do no I/O, and may be run
	// more than once. If it fails, nothing changes. If it changes nothing,
	// nothing is journalled, which makes it a read of durable state.
	Decide func(*book.Tx) error
}

// Follower keeps memory that is derived from the state, such as risk vectors.
// It is called on the writer only.
type Follower interface {
	// Restore rebuilds everything from a state.
	Restore(*book.State) error
	// Follow takes in one command's changes, which the state already shows.
	Follow(*book.State, []book.Change)
}

// Options configure a Registrar.
type Options struct {
	// Clock gives business time, which the journal keeps from going backwards.
	Clock     func() time.Time
	Followers []Follower
	Log       zerolog.Logger
	// Observer may be nil.
	Observer Observer
	// Standby leaves the store unclaimed. The registrar then serves reads, and
	// takes in the leader's records at each CatchUp, until it is told to Lead.
	Standby bool
	// Budget, unless it is zero, fails a command that writes or loops over more rows than that.
	Budget int
	// Overruns is a last resort. It lets the house's own work, and an operator's, go over Budget, since to fail it could
	// stop the schedule for good. Each overrun is counted, and the operators are told. Other parties' commands still fail.
	Overruns bool
	// AfterOverrun, if it is set, follows each alert of an overrun, in its command.
	AfterOverrun func(*book.Tx)
}

// Registrar owns the state and the store's journal.
type Registrar struct {
	store   store.Store
	options Options
	outbox  outbox

	// gate is held for reading while a command is queued, so that Close can shut the queue.
	gate   sync.RWMutex
	closed bool
	queue  chan queued
	hold   *semaphore.Weighted
	heldUp heldUp

	congestion congestion
	pace       pace

	durable atomic.Pointer[book.State]
	// failing counts the calls to the store that are being tried again.
	failing atomic.Int32
	leads   atomic.Bool
	// overruns counts the commands that have gone over the budget.
	overruns atomic.Uint64

	// running ends when the registrar gives up on whatever is not durable yet.
	running context.Context
	halt    context.CancelCauseFunc
	stopped chan struct{}
}

type queued struct {
	Command
	// chore, if it is set, is work for the writer itself, in place of a command.
	chore func(*writer) error
	done  func(error)
	// keepsHoldOut is set if the command has a share of the hold, until it is decided.
	keepsHoldOut bool
	// inHold marks a command that is part of the work of a Hold.
	inHold bool
}

// Open claims the store, loads the open book, and starts the writer.
func Open(ctx context.Context, st store.Store, options Options) (*Registrar, error) {
	if !options.Standby {
		if err := st.Claim(ctx); err != nil {
			return nil, fmt.Errorf("claim the store: %w", err)
		}
	}
	state, chain, err := book.Load(ctx, st)
	if err == nil {
		// A leader may have been writing meanwhile. Its records hold whole rows,
		// so applying them brings rows read at different moments to one point.
		err = replay(ctx, st, state, &chain, func([]book.Change) {})
	}
	if err != nil {
		return nil, err
	}
	for _, follower := range options.Followers {
		if err := follower.Restore(state); err != nil {
			return nil, err
		}
	}
	r := &Registrar{store: st, options: options, queue: make(chan queued, queueLength), hold: semaphore.NewWeighted(wholeHold), stopped: make(chan struct{})}
	r.running, r.halt = context.WithCancelCause(context.Background())
	r.durable.Store(state.Freeze())
	r.leads.Store(!options.Standby)
	r.pace.idle = make(chan struct{}, 1)

	intakes, decided, sealed := make(chan intake, 1), make(chan *group, groupsInFlight/4), make(chan *group, groupsInFlight)
	go r.lookUpAll(intakes)
	go newWriter(r, state, chain, decided).run(intakes)
	go r.sealAll(decided, sealed)
	go r.commitAll(sealed)
	return r, nil
}

// Submit queues a command and returns, waiting only for a full queue or, if the
// command is no party's, for a Hold. If it returns nil, done is called once, when
// the outcome is durable; it may be nil and must not block.
//
// Commands run in the order of their Submit calls, except that one which must wait
// for an archived row or a Hold is overtaken by those of other parties. A command with
// no party and no action overtakes none that waits for a row.
func (r *Registrar) Submit(ctx context.Context, command Command, done func(error)) error {
	work := queued{Command: command, done: done}
	if command.By != "" && !r.isHeldBy(ctx) {
		if kept, err := r.keepIfHeld(ctx, &work); kept || err != nil {
			return err
		}
	}
	return r.enqueue(ctx, work)
}

func (r *Registrar) enqueue(ctx context.Context, work queued) (err error) {
	defer func() {
		if err != nil && work.keepsHoldOut {
			r.hold.Release(1)
		}
	}()
	work.Command = amended(ctx, work.Command)
	if err := r.awaitRoom(ctx, senderOf(work.Cause)); err != nil {
		return err
	}
	if work.inHold = r.isHeldBy(ctx); work.chore == nil && !work.Alongside && !work.inHold && !work.keepsHoldOut {
		if err := r.hold.Acquire(ctx, 1); err != nil {
			return err
		}
		work.keepsHoldOut = true
	}
	r.gate.RLock()
	defer r.gate.RUnlock()
	if r.closed || r.running.Err() != nil {
		return ErrStopped
	}
	select {
	case r.queue <- work:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-r.running.Done():
		return ErrStopped
	}
}

func (r *Registrar) awaitRoom(ctx context.Context, from sender) error {
	for eased := r.congestion.full(from); eased != nil; eased = r.congestion.full(from) {
		select {
		case <-eased:
		case <-ctx.Done():
			return ctx.Err()
		case <-r.running.Done():
			return ErrStopped
		}
	}
	return nil
}

// Do runs a command and returns Decide's error once the outcome is durable. If
// ctx ends first the command may still run, so leave alone what Decide writes to.
func (r *Registrar) Do(ctx context.Context, command Command) error {
	return r.wait(ctx, queued{Command: command})
}

func (r *Registrar) wait(ctx context.Context, work queued) error {
	outcome := make(chan error, 1)
	work.done = func(err error) { outcome <- err }
	if err := r.enqueue(ctx, work); err != nil {
		return err
	}
	select {
	case err := <-outcome:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Decide is Do for a command that has a result.
func Decide[Result any](ctx context.Context, r *Registrar, cause journal.Cause, decide func(*book.Tx) (Result, error)) (Result, error) {
	var result Result
	err := r.Do(ctx, Command{Cause: cause, Decide: func(tx *book.Tx) (err error) {
		result, err = decide(tx)
		return err
	}})
	if err != nil {
		return *new(Result), err // The command may still be writing to result.
	}
	return result, nil
}

// View returns the latest durable state, frozen.
func (r *Registrar) View() *book.State { return r.durable.Load() }

// Archives reads the journal and the rows that are not kept in memory.
func (r *Registrar) Archives() store.Reader { return r.store }

// Now returns the business time.
func (r *Registrar) Now() time.Time { return latest(r.options.Clock(), r.View().At) }

// Ready reports whether commands are becoming durable.
func (r *Registrar) Ready() bool { return r.running.Err() == nil && r.failing.Load() == 0 }

// HasRoom reports whether a command could be queued now without waiting.
func (r *Registrar) HasRoom() bool { return len(r.queue) < cap(r.queue) }

// Halt stops the registrar at once, giving up on whatever is not durable yet.
func (r *Registrar) Halt(cause error) { r.halt(cause) }

// Halted is closed once the registrar can commit no more. Err then says why.
func (r *Registrar) Halted() <-chan struct{} { return r.running.Done() }

// Err returns why the registrar halted, or nil if it has not.
func (r *Registrar) Err() error { return context.Cause(r.running) }

// Close finishes the commands already queued, unless ctx ends first. It leaves
// the store open.
func (r *Registrar) Close(ctx context.Context) error {
	defer context.AfterFunc(ctx, func() { r.halt(fmt.Errorf("gave up on the store: %w", ctx.Err())) })()
	r.gate.Lock()
	if !r.closed {
		r.closed = true
		close(r.queue)
	}
	r.gate.Unlock()
	<-r.stopped
	if r.halt(ErrStopped); !errors.Is(r.Err(), ErrStopped) {
		return r.Err()
	}
	return nil
}

func latest(a, b time.Time) time.Time {
	if a.After(b) {
		return a.UTC()
	}
	return b.UTC()
}
