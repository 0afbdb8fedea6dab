package schedule

import (
	"slices"
	"strings"
	"time"

	"github.com/novate-fx/novate/registrar/book"
)

// LaneStatus is how one lane stands.
type LaneStatus struct {
	Lane Lane
	// Next is its first timer, and has no Kind if none is set. Late is how long ago that fell due, if it has.
	Next book.Timer
	Late time.Duration
	// Failing has one step of each kind that fails.
	Failing []Failure
}

// Status returns how each lane stands in the durable book. It waits for nothing, and a standby may call it.
func (s *Scheduler) Status() (lanes []LaneStatus) {
	view, now := s.house.View(), s.house.Now()
	heads := s.heads(view)
	for _, lane := range []Lane{Deadlines, Book, Reports} {
		status := LaneStatus{Lane: lane}
		if at := slices.IndexFunc(heads, func(t book.Timer) bool { return s.laneOf(t.Kind) == lane }); at >= 0 {
			status.Next, status.Late = heads[at], max(now.Sub(heads[at].At), 0)
		}
		for kind, failure := range failures.All(view) {
			if s.laneOf(kind) == lane {
				status.Failing = append(status.Failing, failure)
			}
		}
		lanes = append(lanes, status)
	}
	return lanes
}

// Recurs reports whether a kind is on the house's standing timetable. Any other says something of a party's business.
func (s *Scheduler) Recurs(kind string) bool {
	return slices.ContainsFunc(s.recurring, func(r recurrence) bool { return r.kind == strings.TrimPrefix(kind, latePrefix) })
}
