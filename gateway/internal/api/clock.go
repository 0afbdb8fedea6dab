package api

import (
	"net/http"
	"time"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// The routes of business time.
var (
	GetClock = declare(http.MethodGet, "/v1/clock", anyParty.on(shared).with(people.View),
		"Show the business time", getClock, atOnce)
	PostClock = declare(http.MethodPost, "/v1/clock", operators.with(people.Admin),
		"Move a sandbox's business time on, running all that falls due", postClock)
)

// Clock is the house's business time.
type Clock struct {
	Now          time.Time `json:"now"`
	BusinessDate spec.Date `json:"business_date"`
	Open         bool      `json:"open"`
}

// ClockMove names an instant in RFC 3339.
type ClockMove struct {
	To string `json:"to" required:"true"`
}

func getClock(c *call, _ None) (Clock, error) {
	now := c.house.Now()
	return Clock{now, spec.BusinessDate(now), c.house.IsOpen(now)}, nil
}

func postClock(c *call, in With[ClockMove]) (Clock, error) {
	to, err := time.Parse(time.RFC3339, in.Body.To)
	if err != nil {
		return Clock{}, spec.Invalid.Because("to is %.40q; it must be an instant with its zone, such as 2026-06-15T09:00:00Z", in.Body.To)
	}
	c.dropView()
	if err := c.house.MoveClock(c.ctx, c.party.Code, to); err != nil {
		return Clock{}, err
	}
	return getClock(c, None{})
}
