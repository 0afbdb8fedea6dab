package api

import (
	"net/http"
	"time"

	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// GetSchedule is the route of timed work.
var GetSchedule = declare(http.MethodGet, "/v1/schedule", operators.with(people.View),
	"Show each lane's next step, its lateness, and why any step fails", getSchedule, atOnce)

// Schedule is how timed work stands.
type Schedule struct {
	Paused bool   `json:"paused"`
	Lanes  []Lane `json:"lanes"`
	// ProvedOn is the last date whose end of day has checked that the house is flat, and Faults are what it found.
	ProvedOn spec.Date `json:"proved_on,omitzero"`
	Faults   int       `json:"faults"`
}

// Lane is one queue of timed work.
type Lane struct {
	Name string `json:"name"`
	Next Step   `json:"next,omitzero"`
	// LateSeconds is the business time since Next fell due.
	LateSeconds int    `json:"late_seconds"`
	Failing     []Step `json:"failing"`
}

// Step is one timer.
type Step struct {
	Name         string    `json:"name"`
	Subject      string    `json:"subject,omitempty"`
	Due          time.Time `json:"due,omitzero"`
	FailingSince time.Time `json:"failing_since,omitzero"`
	Cause        string    `json:"cause,omitempty"`
}

func getSchedule(c *call, _ None) (Schedule, error) {
	answer := Schedule{Paused: schedule.IsPaused(c.view), Lanes: c.lanes(func(step Step) Step { return step })}
	answer.ProvedOn, answer.Faults = c.house.LastProof()
	return answer, nil
}

func (c *call) lanes(shown func(Step) Step) (lanes []Lane) {
	for _, status := range c.house.Schedule.Status() {
		lane := Lane{Name: string(status.Lane), LateSeconds: int(status.Late.Seconds()), Failing: []Step{}}
		if next := status.Next; next.Kind != "" {
			// Even that a deadline is set says that some trade waits, or some call is unpaid.
			if step := shown(Step{Name: next.Kind, Subject: next.Subject, Due: next.At}); !step.Due.IsZero() || status.Late > 0 {
				lane.Next = step
			}
		}
		for _, f := range status.Failing {
			lane.Failing = append(lane.Failing, shown(Step{f.Timer.Kind, f.Timer.Subject, f.Timer.At, f.Since, f.Cause}))
		}
		lanes = append(lanes, lane)
	}
	return lanes
}
