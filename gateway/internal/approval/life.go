package approval

import (
	"errors"
	"fmt"
	"time"

	"github.com/novate-fx/novate/engine"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// One maker may have so many requests waiting, with so many bytes in their bodies.
const mostWaiting, mostBytes = 100, 64 << 20

const lapseTimer = "approval lapses"

// ErrEnded means that a request no longer waits. Its row says why.
var ErrEnded = errors.New("the request for approval has ended")

// Schedule has requests lapse. Whatever fires a house's timers must call it first.
func Schedule(s *schedule.Scheduler) {
	s.Declare(schedule.Entry{Kind: lapseTimer, Lane: schedule.Deadlines})
	s.OnStep(lapseTimer, func(tx *book.Tx, timer book.Timer) error {
		if r, waits := waiting.Get(tx.State, timer.Subject); waits {
			r.End(tx, Lapsed, Signer{}, "")
		}
		return nil
	})
}

func (r Request) timer() book.Timer {
	return book.Timer{At: r.LapsesAt, Kind: lapseTimer, Subject: r.key()}
}

// Repeats returns the request of the same maker and bytes that is waiting and can still be carried out, if there is one.
func (r Request) Repeats(s *book.State, now time.Time) (Request, bool) {
	for first := range byDigest.Under(s, r.digestKey(), "") {
		if first.Maker.key() == r.Maker.key() && now.Before(first.LapsesAt) && first.CheckMaker(s) == nil {
			return first, true
		}
	}
	return Request{}, false
}

// CheckRoom refuses a request whose maker has too many waiting.
func (r Request) CheckRoom(s *book.State) error {
	count, bytes := 1, r.Bytes
	for other := range byMaker.Under(s, r.Maker.key(), "") {
		count, bytes = count+1, bytes+other.Bytes
	}
	if count > mostWaiting || bytes > mostBytes {
		return spec.Conflict.Because("%s has %d requests waiting for approval, and one person may have %d, of %d MB in all; have some approved, or withdraw them",
			r.Maker, count-1, mostWaiting, mostBytes>>20)
	}
	return nil
}

// Open stores a new request, and returns it with its ID.
func (r Request) Open(tx *book.Tx, content Content, preview Preview) (Request, error) {
	if err := r.CheckRoom(tx.State); err != nil {
		return r, err
	}
	r.ID, r.Status, r.Twin = ID("R"+book.Serial(tx.Next("approval"))), Waiting, r.twin(tx)
	r.MadeAt, r.LapsesAt = tx.Now, tx.Today().EndOfDay().UTC()
	r.Restate(tx)
	contents.Put(tx, r.key(), content)
	previews.Put(tx, r.key(), preview)
	preview.Takes.Doubt(tx, r.key())
	tx.SetTimer(r.timer())
	r.tellApprovers(tx)
	return r, nil
}

// Restate writes a waiting request as it is.
func (r Request) Restate(tx *book.Tx) {
	waiting.Put(tx, r.key(), r)
	requests.Put(tx, r.key(), r)
}

func (r Request) twin(tx *book.Tx) string {
	for other := range byDigest.Under(tx.State, r.digestKey(), "") {
		return fmt.Sprintf("%s asked for exactly the same in %s. Approve both only if it is meant to happen twice.", other.Maker, other.ID)
	}
	if done, found := approvedBytes.Get(tx, r.digestKey()); found {
		return fmt.Sprintf("Exactly the same request, %s, was approved and carried out on %s. Approve this one only if it is meant to happen again.",
			done.ID, spec.BusinessDate(done.DecidedAt))
	}
	return ""
}

// CheckWaiting goes by the time too, since the timer may be late.
func (r Request) CheckWaiting(s *book.State, now time.Time) error {
	switch {
	case !r.Waits(s):
		return ErrEnded
	case !now.Before(r.LapsesAt):
		return spec.Conflict.Because("%s lapsed at the end of the day, and nothing changed; make the request again", r.ID)
	default:
		return nil
	}
}

// End gives a waiting request its outcome, and returns it so.
func (r Request) End(tx *book.Tx, status Status, by Signer, reason string) Request {
	r.Status, r.DecidedBy, r.DecidedAt, r.Reason, r.Record = status, by, tx.Now, reason, tx.Number()
	waiting.Delete(tx, r.key())
	requests.Put(tx, r.key(), r)
	tx.ClearTimer(r.timer())
	engine.DropDoubt(tx, r.key())
	if status == Approved {
		approvedBytes.Put(tx, r.digestKey(), r)
	}
	r.tellMaker(tx)
	return r
}
