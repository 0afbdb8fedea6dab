package api

import (
	"net/http"
	"time"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// GetToDo is the route of what waits for the caller.
var GetToDo = declare(http.MethodGet, "/v1/to-do", anyParty.on(narrowed).with(people.View),
	"List all that waits for the caller, the most urgent first", getToDo, atOnce)

// ToDo is a page of tasks: those that are overdue, then those with no deadline, then the rest by deadline.
type ToDo struct {
	Tasks []Task `json:"tasks"`
	// Counts and Overdue are of all the pages.
	Counts  map[taskKind]int `json:"counts"`
	Overdue int              `json:"overdue"`
	// Next is the value of after with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
}

// Task is one thing that waits for a party.
type Task struct {
	Kind taskKind `json:"kind"`
	// Reference is the ID of the thing, where it has one, and Member whose business it is.
	Reference string         `json:"reference"`
	Member    spec.PartyCode `json:"member,omitempty"`
	Date      spec.Date      `json:"date,omitzero"`
	// Deadline is absent if the rules set none.
	Deadline time.Time `json:"deadline,omitzero"`
	Overdue  bool      `json:"overdue"`
	// Right is the one with which a user sees to it.
	Right people.Right `json:"right"`
	// Text says what to do, and what happens otherwise.
	Text string `json:"text"`
}

type taskKind string

func (t Task) key() string {
	urgency := "2"
	if t.Overdue {
		urgency = "0"
	} else if t.Deadline.IsZero() {
		urgency = "1"
	}
	return cursorOf(urgency, t.Deadline.UTC().Format(sortableInstant), string(t.Kind), string(t.Member), t.Reference)
}

// taskFinder reads only what is open, since each portal asks every few seconds.
type taskFinder struct {
	*call
	now  time.Time
	page ToDo
	kept *picker[Task]
}

func (f *taskFinder) add(t Task) {
	if f.page.Counts[t.Kind]++; t.Overdue {
		f.page.Overdue++
	}
	f.kept.offer(t.key(), t)
}

func getToDo(c *call, in Onward) (ToDo, error) {
	f := &taskFinder{c, c.house.Now(), ToDo{Counts: map[taskKind]int{}}, pageFrom[Task](in)}
	finders := []func(){f.calls, f.approvals, f.transfers, f.defaults, f.settlementEvents}
	switch {
	case c.scope.all:
		finders = append(finders, f.awards, f.heldCloses, f.roundingStops, f.fixings, f.limitRequests, f.conversions, f.lodgements)
	case c.scope.isMember(c.view):
		finders = append(finders, f.expiries, f.consents, f.bids)
	default:
		finders = []func(){f.expiries} // It may be a member's agent.
	}
	for _, find := range finders {
		find()
	}
	err := f.payIns()
	f.page.Tasks, f.page.Next = f.kept.page()
	return f.page, err
}
