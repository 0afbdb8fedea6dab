package schedule

import (
	"context"
	"fmt"
	"maps"
	"strings"
	"sync"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// Failure is a step that has failed and has not succeeded since.
type Failure struct {
	Timer book.Timer `json:"timer"`
	Since time.Time  `json:"since"`
	Cause string     `json:"cause"`
}

// failures holds the first failure of each kind, so that operators hear of it once, whatever the retries and restarts.
var failures = book.NewTable[Failure]("schedule_failure")

var consequences = map[Lane]string{
	Deadlines: "Other steps go on.",
	Book:      "Margin runs and other changes to the book that come after it wait. Registration and its deadlines go on.",
	Reports:   "Margin runs and all other business go on, and it will be made from the book as that day left it.",
}

func (s *Scheduler) reportFailure(ctx context.Context, timer book.Timer, fault error) error {
	lane := s.laneOf(timer.Kind)
	s.retries.postpone(timer, lane)
	s.log.Error().Err(fault).Str("step", timer.Kind).Time("due", timer.At).Msg("a scheduled step failed, and will be tried again")
	if _, told := failures.Get(s.house.View(), timer.Kind); told {
		return nil
	}
	firstLine, _, _ := strings.Cut(fault.Error(), "\n")
	cause, consequence := fmt.Sprintf("%.500s", firstLine), consequences[lane]
	if isLate(timer.Kind) {
		consequence = "Margin runs and all other business go on, and each day that it misses will be made up."
	}
	return s.record(ctx, journal.Cause{Action: "step failed", Note: timer.Kind}, func(tx *book.Tx) {
		if _, told := failures.Get(tx.State, timer.Kind); !told {
			failures.Put(tx, timer.Kind, Failure{timer, tx.Now, cause})
			s.alert(tx, "step failed", timer, fmt.Sprintf("has failed, and will be tried again: %s. %s", cause, consequence))
		}
	})
}

func (s *Scheduler) reportRecoveries(ctx context.Context) error {
	view := s.house.View()
	for kind, failure := range failures.All(view) {
		if isSet(view, failure.Timer) {
			continue
		}
		err := s.record(ctx, journal.Cause{Action: "step recovered", Note: kind}, func(tx *book.Tx) {
			if now, failing := failures.Get(tx.State, kind); failing && now.Timer == failure.Timer {
				failures.Delete(tx, kind)
				s.alert(tx, "step recovered", failure.Timer, "no longer fails, and whatever waited for it goes on.")
			}
		})
		if err != nil {
			return err
		}
		s.retries.forget(kind)
	}
	return nil
}

func isSet(s *book.State, timer book.Timer) bool {
	for set := range timersByKind.Under(s, timer.Kind, "") {
		if set.At.After(timer.At) {
			break
		}
		if set.At.Equal(timer.At) && set.Subject == timer.Subject {
			return true
		}
	}
	return false
}

func (s *Scheduler) alert(tx *book.Tx, name string, timer book.Timer, news string) {
	tx.Alert(spec.Event{
		Name: name, Date: tx.Today(), Reference: timer.Kind,
		Text: fmt.Sprintf("The step %q, due at %s, %s", strings.TrimSpace(timer.Kind+" "+timer.Subject), timer.At.Format(time.RFC3339), news),
	})
	if s.Alerted != nil {
		s.Alerted(tx)
	}
}

// retries says when, in real time, each timer that has failed may be tried again.
type retries struct {
	mu      sync.Mutex
	waiting map[book.Timer]retry
}

type retry struct {
	at   time.Time
	wait time.Duration
}

// postpone waits longer each time for a report, which is dear to make and holds up nothing.
func (r *retries) postpone(timer book.Timer, lane Lane) {
	const shortest, longest = 5 * time.Second, 5 * time.Minute
	r.mu.Lock()
	defer r.mu.Unlock()
	wait := shortest
	if lane == Reports {
		wait = min(max(2*r.waiting[timer].wait, shortest), longest)
	}
	if r.waiting == nil {
		r.waiting = map[book.Timer]retry{}
	}
	r.waiting[timer] = retry{time.Now().Add(wait), wait}
}

func (r *retries) isWaiting(timer book.Timer) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.waiting[timer].at.After(time.Now())
}

func (r *retries) forget(kind string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	maps.DeleteFunc(r.waiting, func(timer book.Timer, _ retry) bool { return timer.Kind == kind })
}
