package schedule

import (
	"context"
	"time"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// When gives the instant at which something is done for a business date.
type When func(*book.State, spec.Date) time.Time

// AtEndOfDay is the When of the end-of-day steps, whose kinds start with "eod ". DeclareEndOfDay puts them in order.
func AtEndOfDay(_ *book.State, date spec.Date) time.Time { return date.EndOfDay() }

// daily is something that is done once for each business day of the house.
type daily struct {
	kind string
	when When
}

func (d daily) timer(s *book.State, date spec.Date) book.Timer {
	return book.Timer{At: d.when(s, date), Kind: d.kind, Subject: date.String()}
}

// Turn is one business date's turn of a daily job.
type Turn struct {
	Date spec.Date
	// At is when it was due. After downtime that is earlier than now.
	At time.Time
	// View is set in the Reports lane only. It is the book as the day's last change
	// left it, however late the turn comes, but trades may have come and gone since.
	// For a Late step of an end of day it is the book that the step would have found.
	View *book.State
	// Late says that the Book lane has gone on without this turn. Nothing else in that lane runs during it.
	Late bool

	daily daily
	timer book.Timer
}

// Done ends the turn and sets the next. Call it in the command that gives the job effect.
func (t Turn) Done(tx *book.Tx) {
	if tx.ClearTimer(t.timer); t.Late {
		lateRecords.Delete(tx, lateKey(t.timer))
		return
	}
	tx.SetTimer(t.daily.timer(tx.State, t.Date.AddHouseDays(1)))
}

// DailyJob does a job off the writer for each business day.
func (s *Scheduler) DailyJob(kind string, when When, job func(context.Context, Turn) error) {
	s.DailyJobFor("", kind, when, job)
}

// DailyJobFor is DailyJob for a job that prepares for another of the same
// instant. In a house that has only the other, as after an upgrade, it starts
// from the other's next turn, however long ago that fell due.
func (s *Scheduler) DailyJobFor(other, kind string, when When, job func(context.Context, Turn) error) {
	d := daily{kind, when}
	handler := func(ctx context.Context, timer book.Timer) error {
		date, err := spec.ParseDate(timer.Subject)
		if err != nil {
			return err
		}
		view, err := s.bookFor(ctx, timer)
		if err != nil {
			return err
		}
		return job(ctx, Turn{Date: date, At: timer.At, View: view, Late: isLate(timer.Kind), daily: d, timer: timer})
	}
	s.dailies[kind] = d
	s.OnJob(kind, handler)
	s.OnJob(latePrefix+kind, handler)
	s.Recur(kind, func(tx *book.Tx) book.Timer {
		if timer, set := firstOfKind(tx.State, other); set {
			timer.Kind = kind
			return timer
		}
		date := tx.Today().AddHouseDays(-1)
		for !when(tx.State, date).After(tx.Now) {
			date = date.AddHouseDays(1)
		}
		return d.timer(tx.State, date)
	})
}

// DailyStep does a step in one command for each business day.
func (s *Scheduler) DailyStep(kind string, when When, step func(*book.Tx, spec.Date) error) {
	s.DailyJob(kind, when, func(ctx context.Context, turn Turn) error {
		return s.house.Do(ctx, registrar.Command{
			Cause: journal.Cause{Action: kind, Note: turn.Date.String()},
			Decide: func(tx *book.Tx) error {
				turn.Done(tx)
				return step(tx, turn.Date)
			},
		})
	})
}

// Recur gives the first timer of a kind whose handler always sets the next.
func (s *Scheduler) Recur(kind string, first func(*book.Tx) book.Timer) {
	s.recurring = append(s.recurring, recurrence{kind, first})
}

type recurrence struct {
	kind  string
	first func(*book.Tx) book.Timer
}

// Start sets the first timer of each recurring kind that has none, as in a new
// house or after an upgrade.
func (s *Scheduler) Start(tx *book.Tx) {
	for _, r := range s.recurring {
		if _, set := firstOfKind(tx.State, r.kind); !set {
			tx.SetTimer(r.first(tx))
		}
	}
}
