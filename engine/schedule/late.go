package schedule

import (
	"context"
	"strings"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// A step that MayBeLate leaves the Book lane when it fails: its timer is swapped for a late one in the
// Reports lane. Its later turns follow it there as they fall due, so that they are done in order.

const latePrefix = "late "

// lateRecords holds, for each late step of an end of day, the journal record at which it was due.
var lateRecords = book.NewTable[uint64]("schedule_late")

func isLate(kind string) bool { return strings.HasPrefix(kind, latePrefix) }

func lateKey(late book.Timer) string { return late.Subject + " " + late.Kind }

// LateSince returns the first date whose turn of a daily job has been left behind, if any has.
func LateSince(s *book.State, kind string) (spec.Date, bool) {
	timer, set := firstOfKind(s, latePrefix+kind)
	return dateOf(timer), set
}

// leaveBehind returns the late timer that takes a step's place, or the step's own if it has to stay.
func (s *Scheduler) leaveBehind(ctx context.Context, timer book.Timer) (book.Timer, error) {
	d, isDaily := s.dailies[timer.Kind]
	if !isDaily || !s.entries[timer.Kind].MayBeLate {
		return timer, nil
	}
	var found *book.State
	late := book.Timer{At: timer.At, Kind: latePrefix + timer.Kind, Subject: timer.Subject}
	err := s.record(ctx, journal.Cause{Action: "leave step behind", Note: timer.Kind + " " + timer.Subject}, func(tx *book.Tx) {
		// A step that has cleared its timer has taken effect, and bulk work finishes it.
		if !isSet(tx.State, timer) || s.isHalfDone(tx.State) {
			return
		}
		found = tx.Freeze()
		Turn{Date: dateOf(timer), daily: d, timer: timer}.Done(tx)
		if tx.SetTimer(late); s.places[timer.Kind] > 0 {
			lateRecords.Put(tx, lateKey(late), found.Record)
		}
	})
	if err != nil || found == nil {
		return timer, err
	}
	if s.places[timer.Kind] > 0 {
		s.lateBooks.add(found)
	}
	return late, nil
}

// bookWhenDue returns the book that a late step of an end of day would have found, and nil for any other.
func (s *Scheduler) bookWhenDue(ctx context.Context, late book.Timer) (*book.State, error) {
	record, kept := lateRecords.Get(s.house.View(), lateKey(late))
	if !kept {
		return nil, nil
	}
	return s.rebuild(ctx, &s.lateBooks, record)
}

// dropLateBooks forgets the books that no late step needs any more.
func (s *Scheduler) dropLateBooks() {
	view := s.house.View()
	oldest := view.Record
	for _, record := range lateRecords.All(view) {
		oldest = min(oldest, record)
	}
	if lateRecords.Len(view) > 0 {
		s.lateBooks.dropBefore(oldest)
	} else if oldest > 0 {
		s.lateBooks.dropThrough(oldest - 1)
	}
}
