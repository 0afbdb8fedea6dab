package api

import (
	"net/http"
	"time"

	"github.com/novate-fx/novate/gateway/internal/changes"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The routes of temporary closures.
var (
	GetClosures = declare(http.MethodGet, "/v1/closures", anyParty.on(shared).with(people.View),
		"List the temporary closures that are under way or to come", getClosures, atOnce)
	PostClosure = declare(http.MethodPost, "/v1/closures", operators.with(people.Risk),
		"Announce a temporary closure of the service", postClosure, needsApproval)
	EndClosure = declare(http.MethodPost, "/v1/closures/{id}/end", operators.with(people.Risk),
		"End a closure early, or withdraw one that has not begun", endClosure, needsApproval)
)

// Closure is a time in which trades and cancellations are refused: from From, up to but not including To.
type Closure struct {
	ID       string    `json:"id"`
	From     time.Time `json:"from"`
	To       time.Time `json:"to"`
	Reason   string    `json:"reason"`
	UnderWay bool      `json:"under_way"`
}

// Closures are in order of time.
type Closures struct {
	Closures []Closure `json:"closures"`
}

func closureAt(now time.Time, row book.Closure) Closure {
	return Closure{row.ID, row.From, row.To, row.Reason, !now.Before(row.From)}
}

func getClosures(c *call, _ None) (Closures, error) {
	now, out := c.house.Now(), Closures{[]Closure{}}
	for _, row := range changes.Closures(c.view, now) {
		out.Closures = append(out.Closures, closureAt(now, row))
	}
	return out, nil
}

// ClosureNotice has instants in RFC 3339, or London times such as 2026-06-16 14:00. With no From, the service closes at once.
type ClosureNotice struct {
	From   string `json:"from,omitempty"`
	To     string `json:"to" required:"true"`
	Reason string `json:"reason" required:"true"`
}

func postClosure(c *call, in With[ClosureNotice]) (_ Closure, err error) {
	asked := book.Closure{Reason: in.Body.Reason}
	if asked.To, err = parseMoment("to", in.Body.To); err == nil && in.Body.From != "" {
		asked.From, err = parseMoment("from", in.Body.From)
	}
	if err != nil {
		return Closure{}, err
	}
	return decide(c, "announce closure", asked.Reason, func(tx *book.Tx) (Closure, error) {
		made, err := changes.Close(tx, asked)
		return closureAt(tx.Now, made), err
	})
}

func parseMoment(field, text string) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, "2006-01-02 15:04", "2006-01-02T15:04"} {
		if at, err := time.ParseInLocation(layout, text, spec.London); err == nil && at.Year() > 1 {
			return at, nil
		}
	}
	return time.Time{}, spec.Invalid.Because("%s is %.40q; it must be an instant such as 2026-06-16T13:00:00Z, or a London time such as 2026-06-16 14:00", field, text)
}

func endClosure(c *call, in ByIDWith[string, ManualAction]) (Closures, error) {
	id, reason := capitals(in.ID), in.Body.Reason
	if err := c.do("end closure", id+": "+reason, func(tx *book.Tx) error { return changes.EndClosure(tx, id, reason) }); err != nil {
		return Closures{}, err
	}
	return getClosures(c, None{})
}
