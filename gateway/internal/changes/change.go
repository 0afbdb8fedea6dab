// Package changes gives notice of changes to the house's rules and parameters,
// and of temporary closures, and has each take effect by itself.
//
// What a setting is, and whether a value is sound, is left to package housedir.
package changes

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/novate-fx/novate/engine"
	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Status says what has become of a change.
type Status string

// A change is Announced until its moment, and then stays in one of the others.
const (
	Announced Status = "ANNOUNCED"
	Applied   Status = "APPLIED"
	Withdrawn Status = "WITHDRAWN"
	Failed    Status = "FAILED"
)

// Change is some settings that take effect together, or not at all.
type Change struct {
	ID       string                `json:"id"`
	Status   Status                `json:"status"`
	Settings []housedir.Difference `json:"settings"`
	// At is the moment at which it takes effect, on the London date Effective.
	Effective spec.Date `json:"effective"`
	At        time.Time `json:"at"`
	Reason    string    `json:"reason"`
	// Emergency says that an operator has overridden the period of notice.
	Emergency   bool      `json:"emergency,omitempty"`
	AnnouncedAt time.Time `json:"announced_at"`
	// Outcome is why it was withdrawn, or why it failed.
	Outcome string    `json:"outcome,omitempty"`
	EndedAt time.Time `json:"ended_at,omitzero"`
}

var (
	pending = book.NewTable[Change]("pending_change")
	past    = book.NewLog[Change]("past_change")
)

const changeTimer = "announced change"

// Desk takes a house's announcements.
type Desk struct {
	house    *engine.Engine
	previews previews
}

// NewDesk gives the house's schedule its handlers, so it must come before that starts.
func NewDesk(house *engine.Engine) *Desk {
	d := &Desk{house: house}
	// In the book's lane, a house that catches up makes each run on the settings of its own time.
	house.Schedule.OnJob(changeTimer, d.applyDue)
	house.Schedule.OnStep(closureTimer, tellOfClosure)
	house.Schedule.Declare(schedule.Entry{Kind: closureTimer, Lane: schedule.Deadlines})
	return d
}

func (c Change) timer() book.Timer { return book.Timer{At: c.At, Kind: changeTimer, Subject: c.ID} }

func (c Change) values() housedir.Values {
	values := housedir.Values{}
	for _, setting := range c.Settings {
		values[setting.Key] = setting.To
	}
	return values
}

// inOrder returns the pending changes as they will take effect.
func inOrder(s *book.State) (all []Change) {
	for _, change := range pending.All(s) {
		all = append(all, change)
	}
	slices.SortStableFunc(all, func(a, b Change) int { return a.At.Compare(b.At) })
	return all
}

// Pending returns what is to come, in order. Each setting's From is the value that the changes before it will leave.
func Pending(s *book.State) []Change {
	all := inOrder(s)
	if len(all) == 0 {
		return nil
	}
	values := housedir.InForce(s)
	for i := range all {
		all[i].Settings = slices.Clone(all[i].Settings)
		for j, setting := range all[i].Settings {
			all[i].Settings[j].From, values[setting.Key] = values[setting.Key], setting.To
		}
	}
	return all
}

// Past yields the changes that have ended, the last announced first, from below an ID if one is given.
func Past(ctx context.Context, from store.Reader, below string) iter.Seq2[Change, error] {
	return past.Scan(ctx, from, book.Span{To: below, Reverse: true})
}

// Find returns a change of any status.
func Find(ctx context.Context, view *book.State, from store.Reader, id string) (Change, error) {
	if _, waits := pending.Get(view, id); waits {
		all := Pending(view)
		return all[slices.IndexFunc(all, func(c Change) bool { return c.ID == id })], nil
	}
	change, found, err := past.Read(ctx, from, id)
	if err == nil && !found {
		err = spec.NotFound.Because("there is no change %.40q; GET /v1/changes lists them", id)
	}
	return change, err
}

// end puts a change away, and tells the news of it.
func (c *Change) end(tx *book.Tx, status Status, outcome, event, news string) {
	c.Status, c.Outcome, c.EndedAt = status, outcome, tx.Now
	tx.ClearTimer(c.timer())
	pending.Delete(tx, c.ID)
	past.Put(tx, c.ID, *c)
	c.tell(tx, event, news)
}

func (c Change) tell(tx *book.Tx, event, news string) {
	text := fmt.Sprintf("Change %s %s: %s. The reason: %s", c.ID, news, housedir.Describe(c.Settings), cmp.Or(c.Outcome, c.Reason))
	tellAll(tx, spec.Event{Name: event, Date: c.Effective, Reference: c.ID, Text: text}, spec.RoleMember, spec.RoleOperator)
}

// tellAll must be the command's last news, and its only call of it, or emails would be written twice.
func tellAll(tx *book.Tx, event spec.Event, roles ...spec.Role) {
	const rowsForAParty = 8
	for _, role := range roles {
		for party := range tx.PartiesIn(role) {
			tx.Allow(rowsForAParty) // Operators choose how many there are, and each must be told.
			tx.Tell(party.Code, event)
		}
	}
	letters.OnCalls(tx)
}

func inLondon(at time.Time) string {
	return at.In(spec.London).Format("15:04 on Monday 2006-01-02") + ", London time"
}
