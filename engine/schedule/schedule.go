// Package schedule fires the book's timers on business time.
//
// Timers are rows, so they survive a restart. They fire in three lanes, each in
// order, which is also how the house catches up after downtime. A step that
// fails or panics is tried again, and holds up only the steps that need it.
package schedule

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// Job handles a timer off the writer. It must clear the timer in the command
// that gives it effect; then a job that a crash cuts short simply runs again.
type Job func(context.Context, book.Timer) error

// Step handles a timer in one command. The timer has been cleared already.
type Step func(*book.Tx, book.Timer) error

// Scheduler runs what falls due. Register every handler before it starts.
type Scheduler struct {
	// Alerted, if it is set, follows each alert of a step's failure or recovery, in its command.
	Alerted func(*book.Tx)
	// Bulk, if it is set, keeps every step from a book that holds half of some work.
	Bulk BulkWork
	// Reported, if it is set, follows each day's reports. If it fails, that is only logged.
	Reported func(context.Context) error

	house *registrar.Registrar
	log   zerolog.Logger
	jobs  map[string]Job
	// steps are the handlers that are one command.
	steps map[string]Step
	// evenIfPaused are the kinds that fire in a pause.
	evenIfPaused map[string]bool
	entries      map[string]Entry
	// places number the end of day's steps from 1.
	places map[string]int
	// recurring are the kinds that must always have a timer set.
	recurring []recurrence
	// turns has each lane's, which is held by whoever is firing its timers.
	turns   map[Lane]chan struct{}
	retries retries
	dailies map[string]daily
	// closes are the books that reports are waiting to read, and lateBooks those of late steps.
	closes, lateBooks closeViews
	// snapshotAfter is the fewest records between two snapshots.
	snapshotAfter uint64
}

// BulkWork is work that takes effect over many commands.
type BulkWork interface {
	// IsHalfDone reports whether a state holds only part of some.
	IsHalfDone(*book.State) bool
	// Finish tries to do the rest.
	Finish(context.Context) error
}

// New returns a scheduler with no handlers.
func New(house *registrar.Registrar, log zerolog.Logger) *Scheduler {
	s := &Scheduler{
		house: house, log: log, jobs: map[string]Job{}, steps: map[string]Step{}, evenIfPaused: map[string]bool{},
		entries: map[string]Entry{}, places: map[string]int{}, turns: map[Lane]chan struct{}{},
		dailies: map[string]daily{}, snapshotAfter: leastRecords,
	}
	for _, lane := range allLanes {
		s.turns[lane] = make(chan struct{}, 1)
	}
	return s
}

// OnJob sets the handler of a kind of timer.
func (s *Scheduler) OnJob(kind string, job Job) {
	s.jobs[kind] = job
	delete(s.steps, kind)
}

// OnJobEvenIfPaused is OnJob for a kind that may overtake what a pause holds up.
func (s *Scheduler) OnJobEvenIfPaused(kind string, job Job) {
	s.OnJob(kind, job)
	s.evenIfPaused[kind] = true
}

// OnStep sets the handler of a kind of timer that is quick enough for the
// writer, and that fires on time even in a pause.
func (s *Scheduler) OnStep(kind string, step Step) {
	s.OnJobEvenIfPaused(kind, s.jobOf(step))
	s.steps[kind] = step
}

// OnStepInOrder is OnStep for a kind that must never overtake an end of day,
// because it may replace contracts. It waits out a pause.
func (s *Scheduler) OnStepInOrder(kind string, step Step) { s.OnJob(kind, s.jobOf(step)) }

func (s *Scheduler) jobOf(step Step) Job {
	return func(ctx context.Context, timer book.Timer) error { return s.house.Do(ctx, s.commandOf(step, timer)) }
}

func (s *Scheduler) commandOf(step Step, timer book.Timer) registrar.Command {
	return registrar.Command{
		Cause: journal.Cause{Action: timer.Kind, Note: timer.Subject}, Alongside: s.laneOf(timer.Kind) == Deadlines,
		Decide: func(tx *book.Tx) error {
			if !tx.ClearTimer(timer) {
				return nil
			}
			return step(tx, timer)
		},
	}
}

// allLanes is in the order in which their turns are taken, so that nobody holds the book while waiting for a report.
var allLanes = []Lane{Reports, Book, Deadlines}

// Run fires timers as they fall due, each lane on a goroutine of its own, until ctx ends.
func (s *Scheduler) Run(ctx context.Context) {
	const tick = 50 * time.Millisecond
	var lanes sync.WaitGroup
	for _, lane := range allLanes {
		lanes.Go(func() {
			// A house that an earlier release has aged needs its first snapshot before any step fails.
			for first := true; ctx.Err() == nil; first = false {
				p := s.newPass(lane)
				p.owesSnapshot = first && lane == Reports
				_ = p.run(ctx, nil) // Each failure has been reported, and will be tried again.
				select {
				case <-time.After(tick):
				case <-ctx.Done():
				}
			}
		})
	}
	lanes.Wait()
}

// ErrLeftBehind marks the failure of a step that nothing else waits for. All the rest has run.
var ErrLeftBehind = errors.New("the schedule has gone on past a step that failed")

// AdvanceTo moves business time on to an instant, stopping at each timer on
// the way, and returns when all have run but those that a pause holds up. The
// lanes take turns, so the order is always the same. A failure in the Book lane
// stops the clock, and one in another lane gives ErrLeftBehind.
//
// Given an instant that has passed, it fires what is due now. Given the zero
// time it is CatchUp, and then waits for the reports that are due as well.
func (s *Scheduler) AdvanceTo(ctx context.Context, to time.Time) error {
	if to.IsZero() {
		if err := s.CatchUp(ctx); err != nil {
			return err
		}
		return s.newPass(Reports).run(ctx, nil)
	}
	p := s.newPass(allLanes...)
	p.to, p.retryNow = to, allLanes
	if err := p.run(ctx, func(time.Time) error { return s.moveClock(ctx, to) }); err != nil {
		return err
	}
	if p.leftBehind != nil {
		return errors.Join(ErrLeftBehind, p.leftBehind)
	}
	return nil
}

// CatchUp returns when every change to the book that is due has been made. It waits for no report.
func (s *Scheduler) CatchUp(ctx context.Context) error { return s.onBook().run(ctx, nil) }

func (s *Scheduler) onBook() *pass {
	p := s.newPass(Book)
	p.retryNow = []Lane{Book}
	return p
}

// Alone does work once every change to the book that is due has been made, and while no
// other is. Whatever replaces contracts on one side only, such as a transfer, must
// go through here, so that it never falls in the middle of a margin run. In a
// pause it refuses, since the work would overtake what is held up.
func (s *Scheduler) Alone(ctx context.Context, work func(now time.Time) error) error {
	return s.AloneEvenIfPaused(ctx, func(now time.Time) error {
		if reason := paused.Value(s.house.View()); reason != "" {
			return spec.Conflict.Because("%s", reason)
		}
		return work(now)
	})
}

// AloneEvenIfPaused is Alone for work that may overtake what a pause holds up.
func (s *Scheduler) AloneEvenIfPaused(ctx context.Context, work func(now time.Time) error) error {
	p := s.onBook()
	err := p.run(ctx, func(now time.Time) error {
		if err := s.beforeChange(registrar.WithoutRider(ctx)); err != nil {
			return err
		}
		return work(now)
	})
	if p.stuck != nil && errors.Is(err, p.stuck) {
		// The cause may be about anybody's business, so only operators have it.
		return errors.Join(spec.Conflict.Because("a scheduled step has failed, and this must wait for it; the operators have been told"), err)
	}
	return err
}

func (s *Scheduler) moveClock(ctx context.Context, to time.Time) error {
	if !to.After(s.house.Now()) {
		return nil
	}
	return s.house.Do(ctx, registrar.Command{
		Cause: journal.Cause{Action: "move clock"}, At: to,
		Decide: func(*book.Tx) error { return nil },
	})
}

// record runs a command of the scheduler's own, which is no part of what any caller has asked for.
func (s *Scheduler) record(ctx context.Context, cause journal.Cause, change func(*book.Tx)) error {
	return s.house.Do(registrar.WithoutRider(ctx), registrar.Command{Cause: cause, Alongside: true, Decide: func(tx *book.Tx) error {
		change(tx)
		return nil
	}})
}
