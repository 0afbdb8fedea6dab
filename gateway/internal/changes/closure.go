package changes

import (
	"fmt"
	"slices"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// closureTimer only tells. Registration goes by the closure's own times, so it never waits for one.
const closureTimer = "temporary closure"

// longestClosure keeps a slip in the month or the year from shutting the house for that long.
const mostClosures, longestClosure = 20, 14 * 24 * time.Hour

// Closures returns those that are under way or to come, in order.
func Closures(s *book.State, now time.Time) (all []book.Closure) {
	for _, closure := range book.Closures.All(s) {
		if closure.To.After(now) {
			all = append(all, closure)
		}
	}
	slices.SortFunc(all, func(a, b book.Closure) int { return a.From.Compare(b.From) })
	return all
}

// Close announces a temporary closure. With no From it starts at once.
func Close(tx *book.Tx, c book.Closure) (book.Closure, error) {
	if c.From.IsZero() {
		c.From = tx.Now
	}
	c.From, c.To = c.From.UTC(), c.To.UTC()
	if err := checkClosure(tx, c); err != nil {
		return c, err
	}
	c.ID = "CL" + book.Serial(tx.Next("closure"))
	book.Closures.Put(tx, c.ID, c)
	tx.SetTimer(book.Timer{At: c.To, Kind: closureTimer, Subject: c.ID})
	if !c.From.After(tx.Now) {
		tellClosed(tx, c)
		return c, nil
	}
	tx.SetTimer(book.Timer{At: c.From, Kind: closureTimer, Subject: c.ID})
	tellOf(tx, c, "closure announced", "The service will be closed from %s, until %s. Trades and cancellations will be refused meanwhile. The reason: %s",
		inLondon(c.From), inLondon(c.To), c.Reason)
	return c, nil
}

func checkClosure(tx *book.Tx, c book.Closure) error {
	const lastYear = 2099
	from, to, others := c.From.Format(time.RFC3339), c.To.Format(time.RFC3339), Closures(tx.State, tx.Now)
	switch {
	case c.From.Before(tx.Now):
		return spec.Invalid.Because("from is %s, which has passed; give %s or later, or leave it out to close at once", from, tx.Now.Format(time.RFC3339))
	case !c.To.After(c.From) || c.To.Sub(c.From) > longestClosure || c.To.Year() > lastYear:
		return spec.Invalid.Because("to is %s; it must be after %s by at most 14 days, and no later than %d", to, from, lastYear)
	case len(others) >= mostClosures:
		return spec.Conflict.Because("%d closures have been announced, which is the most; end one first", mostClosures)
	}
	for _, other := range others {
		if c.From.Before(other.To) && other.From.Before(c.To) {
			return spec.Conflict.Because("closure %s, from %s to %s, overlaps this one; end it, or start this one as it ends",
				other.ID, other.From.Format(time.RFC3339), other.To.Format(time.RFC3339))
		}
	}
	return spec.CheckLine("reason", c.Reason, spec.LongestReason)
}

// EndClosure opens the service early, or withdraws a closure that has not begun.
func EndClosure(tx *book.Tx, id, reason string) error {
	if err := spec.CheckLine("reason", reason, spec.LongestReason); err != nil {
		return err
	}
	c, found := book.Closures.Get(tx.State, id)
	if !found || !c.To.After(tx.Now) {
		return spec.NotFound.Because("no closure %.40q is under way or to come; GET /v1/closures lists those that are", id)
	}
	book.Closures.Delete(tx, id)
	for _, at := range []time.Time{c.From, c.To} {
		tx.ClearTimer(book.Timer{At: at, Kind: closureTimer, Subject: id})
	}
	if c.From.After(tx.Now) {
		tellOf(tx, c, "closure withdrawn", "The service will not be closed at %s, after all. The reason: %s", inLondon(c.From), reason)
	} else {
		tellOf(tx, c, "closure ended", "The closure has ended early, and the service keeps its usual hours again. The reason: %s", reason)
	}
	return nil
}

func tellOfClosure(tx *book.Tx, timer book.Timer) error {
	switch c, found := book.Closures.Get(tx.State, timer.Subject); {
	case !found:
	case timer.At.Equal(c.To):
		book.Closures.Delete(tx, c.ID)
		// No one is told to send trades when the next closure has begun.
		if tx.CheckClosures(c.To) == nil {
			tellOf(tx, c, "closure ended", "The closure ended at %s, and the service keeps its usual hours again.", inLondon(c.To))
		}
	case tx.Now.Before(c.To): // After downtime, it may be over already.
		tellClosed(tx, c)
	}
	return nil
}

func tellClosed(tx *book.Tx, c book.Closure) {
	tellOf(tx, c, "service closed", "The service is closed until %s. Trades and cancellations are refused meanwhile. The reason: %s", inLondon(c.To), c.Reason)
}

func tellOf(tx *book.Tx, c book.Closure, name, format string, args ...any) {
	event := spec.Event{Name: name, Date: spec.DateOf(c.From.In(spec.London)), Reference: c.ID, Text: fmt.Sprintf(format, args...)}
	tellAll(tx, event, spec.RoleMember, spec.RoleVenue, spec.RoleSource, spec.RoleOperator)
}
