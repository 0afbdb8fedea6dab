package api

import (
	"net/http"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// The routes of rounding differences.
var (
	GetRounding = declare(http.MethodGet, "/v1/rounding", operators.with(people.View),
		"List the differences that were too large for rounding, and stopped a step", getRounding, atOnce)
	AcceptRounding = declare(http.MethodPost, "/v1/rounding/accept", operators.with(people.Treasury),
		"Have the house bear the difference that has stopped a step, and go on", resolveRounding(true), needsApproval)
	RetryRounding = declare(http.MethodPost, "/v1/rounding/retry", operators.with(people.Treasury),
		"Try again the step that a difference has stopped", resolveRounding(false))
)

// Rounding lists the differences, newest first.
type Rounding struct {
	Differences []RoundingDifference `json:"differences"`
	// Next is the value of after with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
}

// RoundingDifference is by how much the two sides of a step's payments differ. It is positive if the house would gain it.
type RoundingDifference struct {
	Step string `json:"step"`
	spec.Money
	// Bound is the most that rounding could explain.
	Bound decimal.Decimal `json:"bound"`
	At    time.Time       `json:"at"`
	// Stopped says that scheduled work waits for an operator.
	Stopped    bool           `json:"stopped"`
	AcceptedBy spec.PartyCode `json:"accepted_by,omitempty"`
	Reason     string         `json:"reason,omitempty"`
}

func getRounding(c *call, in Paging) (Rounding, error) {
	all := []RoundingDifference{}
	for _, excess := range c.house.RoundingExcesses() {
		all = append(all, RoundingDifference(excess))
	}
	page, next, err := pageOfList(in, all, func(d RoundingDifference) string { return cursorOf(d.Step, string(d.Currency)) })
	return Rounding{page, next}, err
}

func resolveRounding(accept bool) func(*call, With[ManualAction]) (Rounding, error) {
	return func(c *call, in With[ManualAction]) (Rounding, error) {
		if err := c.house.ResolveRounding(c.ctx, c.party.Code, accept, in.Body.Reason); err != nil {
			return Rounding{}, err
		}
		return getRounding(c, Paging{})
	}
}
