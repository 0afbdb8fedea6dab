package schedule

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
)

// pass takes the turn of some lanes, and fires what is due in them.
type pass struct {
	*Scheduler
	lanes []Lane
	// to is how far it may move the clock.
	to time.Time
	// retryNow are the lanes whose earlier failures it tries again without waiting.
	retryNow []Lane

	failed map[book.Timer]bool
	// stuck is the first failure in the Book lane, and leftBehind the first in any other.
	stuck, leftBehind error
	// hasReported and owesSnapshot are set until the upkeep that follows a day's reports has been done.
	hasReported, owesSnapshot bool
}

func (s *Scheduler) newPass(lanes ...Lane) *pass {
	return &pass{Scheduler: s, lanes: lanes, failed: map[book.Timer]bool{}}
}

// run calls then, if it is set, once all has fired and while the turns are still held.
func (p *pass) run(ctx context.Context, then func(now time.Time) error) error {
	ctx = registrar.WithoutRider(ctx) // What falls due is no part of the request that finds it so.
	for _, lane := range p.lanes {
		select {
		case p.turns[lane] <- struct{}{}:
			defer func() { <-p.turns[lane] }()
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	fires := p.lanes
	if slices.Contains(fires, Book) {
		// So no change overtakes a deadline. One that both lanes fire takes effect once.
		fires = append(slices.Clip(fires), Deadlines)
	}
	for began := p.house.Now(); ctx.Err() == nil; {
		if err := p.tidy(ctx); err != nil {
			return err
		}
		now := p.house.Now()
		timer, due := p.due(now, fires)
		if due && timer.At.After(began) && !slices.Contains(p.lanes, p.laneOf(timer.Kind)) {
			// Deadlines may fall due without end, so newer ones are left to their own lane unless a step of this one is behind them.
			_, due = p.due(now, p.lanes)
		}
		if (!due || p.laneOf(timer.Kind) != Reports) && p.upkeep(ctx) {
			continue
		}
		switch {
		case due:
		case p.stuck != nil || then == nil:
			return p.stuck
		default:
			return then(now)
		}
		if err := p.fire(ctx, timer); err != nil {
			return err
		}
		if p.laneOf(timer.Kind) == Deadlines {
			p.fireBacklog(context.WithoutCancel(ctx), fires)
		}
	}
	return ctx.Err()
}

func (p *pass) due(now time.Time, lanes []Lane) (book.Timer, bool) {
	view := p.house.View()
	isDue := func(timer book.Timer) bool { return !timer.At.After(now) || p.stuck == nil && !timer.At.After(p.to) }
	if earliest, set := view.NextTimer(); !set || !isDue(earliest) {
		return book.Timer{}, false
	}
	timer, found := p.next(view, p.hasFailed, lanes...)
	return timer, found && isDue(timer)
}

func (p *pass) hasFailed(timer book.Timer) bool {
	return p.failed[timer] || !slices.Contains(p.retryNow, p.laneOf(timer.Kind)) && p.retries.isWaiting(timer)
}

// fire notes a step's failure, and returns an error only if the house itself can do no more.
func (p *pass) fire(asked context.Context, timer book.Timer) error {
	// A caller that gives up must not leave a job half done while the next one starts.
	ctx := context.WithoutCancel(asked)
	err := p.moveClock(ctx, timer.At)
	if err == nil {
		// To rebuild a day's book can take long, and changes nothing, so a shutdown need not wait for it.
		if _, err = p.bookFor(asked, timer); asked.Err() != nil && p.laneOf(timer.Kind) == Reports {
			return asked.Err()
		}
	}
	if err == nil {
		err = p.stopOnExcess(ctx, p.inTurn(ctx, timer))
	}
	if err == nil {
		if p.places[timer.Kind] > 0 && p.laneOf(timer.Kind) == Reports {
			p.hasReported, p.owesSnapshot = true, true
		}
		return nil
	}
	named := fmt.Errorf("%s at %s: %w", timer.Kind, timer.At.Format(time.RFC3339), err)
	if p.house.Err() != nil || errors.Is(err, registrar.ErrStopped) || errors.Is(err, registrar.ErrStandby) {
		return named
	}
	timer, stopped := p.leaveBehind(ctx, timer)
	if stopped != nil {
		return errors.Join(named, stopped)
	}
	p.failed[timer] = true
	if p.laneOf(timer.Kind) == Book {
		p.stuck = cmp.Or(p.stuck, named)
	} else {
		p.leftBehind = cmp.Or(p.leftBehind, named)
	}
	return p.reportFailure(ctx, timer, err)
}

// inTurn has a late step, which changes the book, take the Book lane's turn.
func (p *pass) inTurn(ctx context.Context, timer book.Timer) error {
	if isLate(timer.Kind) && !slices.Contains(p.lanes, Book) {
		p.turns[Book] <- struct{}{}
		defer func() { <-p.turns[Book] }()
	}
	return recovering(func() error { return p.handle(ctx, timer) })
}

func recovering(work func() error) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal fault: %v\n%s", fault, debug.Stack())
		}
	}()
	return work()
}

func (s *Scheduler) handle(ctx context.Context, timer book.Timer) error {
	job, known := s.jobs[timer.Kind]
	if !known {
		return errors.New("this release has no handler for it; use a newer one")
	}
	if s.laneOf(timer.Kind) == Book || isLate(timer.Kind) {
		if err := s.beforeChange(ctx); err != nil {
			return err
		}
	}
	if _, follows := LateSince(s.house.View(), timer.Kind); follows {
		_, err := s.leaveBehind(ctx, timer)
		return err
	}
	return job(ctx, timer)
}

// beforeChange comes before all work in the Book lane.
func (s *Scheduler) beforeChange(ctx context.Context) error {
	if s.isHalfDone(s.house.View()) {
		if err := s.Bulk.Finish(ctx); err != nil {
			return err
		}
	}
	return s.keepClose(ctx, s.house.View())
}

func (s *Scheduler) isHalfDone(view *book.State) bool {
	return s.Bulk != nil && s.Bulk.IsHalfDone(view)
}

// tidy drops the failures and the closes whose timers have been cleared, by whatever means.
func (s *Scheduler) tidy(ctx context.Context) error {
	if !s.house.Leads() {
		return nil
	}
	s.dropLateBooks()
	return cmp.Or(s.reportRecoveries(ctx), s.keepCloseIfFailing(ctx), s.dropCloses(ctx))
}
