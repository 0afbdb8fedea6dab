package schedule

import (
	"cmp"
	"slices"
	"strings"

	"github.com/novate-fx/novate/registrar/book"
)

// Lane is a queue of timers that fire one at a time, beside those of the other lanes.
type Lane string

const (
	// Deadlines are short steps that go on during bulk work, and wait only for what they need.
	Deadlines Lane = "deadlines"
	// Book has whatever changes contracts, cash or prices, and every kind that is not
	// declared. Each waits for those before it, whose book it would otherwise change.
	Book Lane = "book"
	// Reports are steps of the end of day that read the book as the day left it, and late steps. Nothing waits for them.
	Reports Lane = "reports"
)

// Entry gives a kind of timer its lane.
type Entry struct {
	Kind string
	Lane Lane
	// Needs are the kinds whose earlier timers must have fired. A kind of the
	// Book lane has them only in the end of day, and for that day's other steps.
	Needs []string
	// MayBeLate lets the Book lane go on past a daily job that fails. The job must then handle a Late turn.
	MayBeLate bool
}

// Declare puts a kind of timer in a lane. Call it before the scheduler starts.
func (s *Scheduler) Declare(entry Entry) { s.entries[entry.Kind] = entry }

// DeclareEndOfDay declares the daily jobs that are done AtEndOfDay, in their order.
func (s *Scheduler) DeclareEndOfDay(steps ...Entry) {
	for i, step := range steps {
		s.Declare(step)
		s.places[step.Kind] = i + 1
	}
}

func (s *Scheduler) laneOf(kind string) Lane {
	if isLate(kind) {
		return Reports
	}
	return cmp.Or(s.entries[kind].Lane, Book)
}

// endOfDayPrefix starts the kind of each step of the end of day.
const endOfDayPrefix = "eod "

// compare gives the order of firing. At one instant the end of day's steps go
// together, in their own order, and other kinds go by name.
func (s *Scheduler) compare(a, b book.Timer) int {
	name := func(t book.Timer) string {
		if s.places[t.Kind] > 0 {
			return endOfDayPrefix
		}
		return t.Kind
	}
	return cmp.Or(a.At.Compare(b.At), strings.Compare(name(a), name(b)), s.places[a.Kind]-s.places[b.Kind], strings.Compare(a.Subject, b.Subject))
}

var timersByKind = book.NewIndex(book.Timers, func(terms []string, timer book.Timer) []string { return append(terms, timer.Kind) })

func firstOfKind(s *book.State, kind string) (book.Timer, bool) {
	for timer := range timersByKind.Under(s, kind, "") {
		return timer, true
	}
	return book.Timer{}, false
}

// heads returns the first timer of each kind, in order. Its cost follows the kinds and not the timers.
func (s *Scheduler) heads(view *book.State) (heads []book.Timer) {
	for kind := range timersByKind.Terms(view, "") {
		timer, _ := firstOfKind(view, kind)
		heads = append(heads, timer)
	}
	slices.SortFunc(heads, s.compare)
	return heads
}

// Next returns the timer that fires next, which in a pause may not be the earliest.
func (s *Scheduler) Next() (book.Timer, bool) {
	return s.next(s.house.View(), func(book.Timer) bool { return false }, Deadlines, Book, Reports)
}

// next returns the first timer of some lanes that waits for no other, passing over those that have failed.
func (s *Scheduler) next(view *book.State, hasFailed func(book.Timer) bool, lanes ...Lane) (first book.Timer, found bool) {
	heads := s.heads(view)
	for _, head := range heads {
		lane := s.laneOf(head.Kind)
		if found && s.compare(head, first) > 0 {
			break
		}
		if !slices.Contains(lanes, lane) {
			continue
		}
		for timer := range timersByKind.Under(view, head.Kind, "") {
			failed := hasFailed(timer)
			if !failed && s.isReady(view, timer, heads) && (!found || s.compare(timer, first) < 0) {
				first, found = timer, true
			}
			// One trade's deadline does not depend on another's.
			if !failed || lane != Deadlines {
				break
			}
		}
	}
	return first, found
}

func (s *Scheduler) isReady(view *book.State, timer book.Timer, heads []book.Timer) bool {
	inPause := IsPaused(view)
	isHeld := func(t book.Timer) bool { return inPause && !s.evenIfPaused[t.Kind] }
	if isHeld(timer) || s.laneOf(timer.Kind) == Reports && s.awaitsBulkWork(view, timer) {
		return false
	}
	return !slices.ContainsFunc(heads, func(earlier book.Timer) bool {
		return s.compare(earlier, timer) < 0 && !isHeld(earlier) && s.needs(timer, earlier)
	})
}

func (s *Scheduler) needs(timer, earlier book.Timer) bool {
	if slices.Contains(s.entries[timer.Kind].Needs, earlier.Kind) {
		return true
	}
	sameEndOfDay := s.places[timer.Kind] > 0 && s.places[earlier.Kind] > 0 && timer.At.Equal(earlier.At)
	return s.laneOf(timer.Kind) == Book && s.laneOf(earlier.Kind) == Book && !sameEndOfDay
}
