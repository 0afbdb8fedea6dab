package schedule

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// closeRecords holds, by date, the journal record at which a day left the book. It
// has a row only if the Book lane has gone on before that day's reports were made.
var closeRecords = book.NewTable[uint64]("schedule_close")

// dateOf returns the date of a daily job's timer.
func dateOf(timer book.Timer) spec.Date {
	date, _ := spec.ParseDate(timer.Subject) // The job itself refuses any other subject.
	return date
}

func isKept(s *book.State, timer book.Timer) bool {
	_, kept := closeRecords.Get(s, timer.Subject)
	return kept
}

// DayIsEnding reports whether an end of day has fallen due and has steps left, begun
// or not. Reports that have their own copy of the book do not count.
func DayIsEnding(s *book.State, now time.Time) bool {
	if earliest, set := s.NextTimer(); !set || earliest.At.After(now) {
		return false
	}
	for kind := range timersByKind.Terms(s, endOfDayPrefix) {
		if timer, _ := firstOfKind(s, kind); !timer.At.After(now) && !isKept(s, timer) {
			return true
		}
	}
	return false
}

// IsAtRest reports whether no scheduled work was due in a state, but for the steps that the house has gone on without.
func IsAtRest(s *book.State) bool {
	for _, timer := range book.Timers.All(s) {
		if timer.At.After(s.At) {
			break
		}
		if !isLate(timer.Kind) && (!strings.HasPrefix(timer.Kind, endOfDayPrefix) || !isKept(s, timer)) {
			return false
		}
	}
	return true
}

// firstUnfinished returns the first date whose end of day has a step left in a lane, or zero if the lane has none.
func (s *Scheduler) firstUnfinished(view *book.State, lane Lane) (first spec.Date) {
	for kind := range s.places {
		if timer, set := firstOfKind(view, kind); set && s.laneOf(kind) == lane {
			first = min(dateOf(timer), cmp.Or(first, dateOf(timer)))
		}
	}
	return first
}

// awaitsBulkWork covers a day's last change, which may have cleared its timer in its first command.
func (s *Scheduler) awaitsBulkWork(view *book.State, report book.Timer) bool {
	return !isLate(report.Kind) && !isKept(view, report) && s.isHalfDone(view)
}

// keepClose keeps the book as the last day left it, if that day's reports have yet to be made.
func (s *Scheduler) keepClose(ctx context.Context, view *book.State) error {
	unreported, open := s.firstUnfinished(view, Reports), s.firstUnfinished(view, Book)
	if unreported == 0 || unreported >= open {
		return nil
	}
	date := open.AddHouseDays(-1).String()
	if _, kept := closeRecords.Get(view, date); kept {
		return nil
	}
	err := s.record(ctx, journal.Cause{Action: "keep the book for reports", Note: date}, func(tx *book.Tx) { closeRecords.Put(tx, date, view.Record) })
	if err == nil {
		s.closes.add(view)
	}
	return err
}

// keepCloseIfFailing does not wait for the Book lane's next step, since a default
// that is declared overnight, say, would show in the reports of the day before.
func (s *Scheduler) keepCloseIfFailing(ctx context.Context) error {
	view := s.house.View()
	for kind := range failures.All(view) {
		if s.entries[kind].Lane == Reports && !s.isHalfDone(view) {
			return s.keepClose(ctx, view)
		}
	}
	return nil
}

// dropCloses forgets the days whose reports have all been made.
func (s *Scheduler) dropCloses(ctx context.Context) error {
	view := s.house.View()
	for date, record := range closeRecords.All(view) {
		if unreported := s.firstUnfinished(view, Reports); unreported != 0 && date >= unreported.String() {
			s.closes.dropBefore(record)
			return nil
		}
		if err := s.record(ctx, journal.Cause{Action: "reports made", Note: date}, func(tx *book.Tx) { closeRecords.Delete(tx, date) }); err != nil {
			return err
		}
		if closeRecords.Len(s.house.View()) == 0 {
			s.closes.dropThrough(record)
		}
	}
	return nil
}

// bookAtClose returns the book as a day's last change left it. Trades may have come and gone since.
func (s *Scheduler) bookAtClose(ctx context.Context, date spec.Date) (*book.State, error) {
	view := s.house.View()
	record, kept := closeRecords.Get(view, date.String())
	switch {
	case kept:
	case s.isHalfDone(view) || s.firstUnfinished(view, Book) > date.AddHouseDays(1):
		return nil, errors.New("the book has changed since that day, and was not kept")
	default:
		return view, nil
	}
	return s.rebuild(ctx, &s.closes, record)
}

// bookFor returns the View of a daily job's turn.
func (s *Scheduler) bookFor(ctx context.Context, timer book.Timer) (*book.State, error) {
	switch {
	case isLate(timer.Kind):
		return s.bookWhenDue(ctx, timer)
	case s.laneOf(timer.Kind) == Reports:
		return s.bookAtClose(ctx, dateOf(timer))
	default:
		return nil, nil
	}
}

// replayTo returns the state at a record, from an earlier one and the journal.
func replayTo(ctx context.Context, from store.Reader, earlier *book.State, last uint64) (*book.State, error) {
	const page = 256
	if earlier.Record == last {
		return earlier, nil
	}
	state := earlier.Fork()
	for state.Record < last {
		records, err := from.Records(ctx, state.Record, int(min(page, last-state.Record)))
		if err != nil || ctx.Err() != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
		for i := range max(len(records), 1) {
			if i == len(records) || records[i].Number != state.Record+1 {
				return nil, fmt.Errorf("journal record %d is missing", state.Record+1)
			}
			record, _, err := journal.Open(records[i])
			if err == nil {
				_, err = state.Apply(record)
			}
			if err != nil {
				return nil, err
			}
		}
	}
	return state.Freeze(), nil
}

// closeViews are the few closes that are in memory, oldest first. The journal gives any other.
type closeViews struct {
	mu    sync.Mutex
	views []*book.State
}

// add keeps the oldest, from which the rest can be rebuilt, and the newest.
func (c *closeViews) add(view *book.State) {
	const most = 3
	c.mu.Lock()
	defer c.mu.Unlock()
	if at, found := c.search(view.Record); !found {
		c.views = slices.Insert(c.views, at, view)
	}
	if len(c.views) > most {
		c.views = slices.Delete(c.views, 1, 2)
	}
}

func (c *closeViews) search(record uint64) (at int, found bool) {
	return slices.BinarySearchFunc(c.views, record, func(view *book.State, record uint64) int { return cmp.Compare(view.Record, record) })
}

// nearest returns the last state that is no later than a record.
func (c *closeViews) nearest(record uint64) *book.State {
	c.mu.Lock()
	defer c.mu.Unlock()
	if after, _ := c.search(record + 1); after > 0 {
		return c.views[after-1]
	}
	return book.NewState().Freeze()
}

// dropBefore leaves the nearest to a record, and those after it.
func (c *closeViews) dropBefore(record uint64) {
	if nearest := c.nearest(record).Record; nearest > 0 {
		c.dropThrough(nearest - 1)
	}
}

func (c *closeViews) dropThrough(record uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	after, _ := c.search(record + 1)
	c.views = slices.Delete(c.views, 0, after)
}
