package api

import (
	"encoding/json"
	"net/http"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/run"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The routes of margin runs.
var (
	GetRuns = declare(http.MethodGet, "/v1/runs", membersAndOperators.on(narrowed).with(people.View),
		"List margin runs with their positions and payments, newest first", getRuns)
	PostRun = declare(http.MethodPost, "/v1/runs", operators.with(people.Risk),
		"Make a margin run now", postRun)
)

// Runs is a page of margin runs. A member sees its own accounts only.
type Runs struct {
	Runs []Run `json:"runs"`
	// Next is the value of before with which to read on. It is absent on the last page.
	Next uint64 `json:"next,omitempty"`
	stream
}

// RunsRequest selects a page of runs.
type RunsRequest struct {
	Date     spec.Date `query:"date" help:"only runs for this business DATE"`
	EndOfDay bool      `query:"end_of_day" help:"only end-of-day runs"`
	Account  string    `query:"account" help:"only the figures of this ACCOUNT"`
	Before   uint64    `query:"before" min:"1" help:"only runs before this NUMBER"`
	Limit    int       `query:"limit" default:"20" min:"1" max:"200" help:"the largest NUMBER to show"`
}

// getRuns holds one run's accounts at a time.
func getRuns(c *call, in RunsRequest) (Runs, error) {
	if in.Account != "" {
		if err := c.findAccount(in.Account); err != nil {
			return Runs{}, err
		}
	}
	results, next, err := c.runs(in)
	return Runs{[]Run{}, next, stream{"runs", func(yield func([]byte, error) bool) {
		for _, result := range results {
			whole, err := result.Whole(c.ctx, c.house.Archives())
			if err != nil {
				yield(nil, err)
				return
			}
			if !yield(json.Marshal(c.seeRun(whole))) {
				return
			}
		}
	}}}, err
}

func (c *call) runs(in RunsRequest) (results []*run.Result, next uint64, _ error) {
	span, err := c.spanOfRuns(in)
	if err != nil {
		return nil, 0, err
	}
	for result, err := range run.Results.Scan(c.ctx, c.house.Archives(), span) {
		switch {
		case err != nil || result.Date < in.Date:
			return results, 0, err
		case in.Date != 0 && result.Date != in.Date, in.EndOfDay && result.Occasion != collateral.EndOfDay:
		case len(results) == in.Limit:
			return results, results[in.Limit-1].Number, nil
		default:
			results = append(results, result)
		}
	}
	return results, 0, nil
}

// spanOfRuns leaves out the runs from the cursor on, and those of later dates than the one asked for.
func (c *call) spanOfRuns(in RunsRequest) (span book.Span, err error) {
	if span.Reverse = true; in.Before != 0 {
		span.To = book.Serial(in.Before)
	}
	if in.Date != 0 {
		span.To, err = endOfDate(c, run.Results.Key(""), span.To, in.Date, func(header collateral.Run) spec.Date { return header.Date })
	}
	return span, err
}

// seeRun leaves other members out, and other accounts if the call names one.
func (c *call) seeRun(r *run.Result) Run {
	shows := func(id spec.AccountID) bool {
		return c.scope.has(id.Member) && (c.named.account == spec.AccountID{} || c.named.account == id)
	}
	seen := Run{Number: r.Number, Occasion: r.Occasion, Date: r.Date, Warnings: r.Warnings, At: r.At, By: r.By, Synthetic: r.Synthetic, Positions: []collateral.Position{}}
	if c.scope.all {
		seen.Contracts, seen.Shared = r.Contracts, r.Shared
	}
	for _, position := range r.Positions {
		if shows(position.Account) {
			seen.Positions = append(seen.Positions, position)
		}
	}
	if r.ByPart {
		seen.Margins = []run.Margin{}
	}
	for _, charged := range r.Margins {
		if shows(charged.Account) {
			seen.Margins = append(seen.Margins, charged)
		}
	}
	for _, payment := range r.Payments {
		if shows(payment.Account) {
			seen.Payments = append(seen.Payments, payment)
		}
	}
	return seen
}

func postRun(c *call, _ None) (Run, error) {
	result, err := c.house.Runs.Now(c.ctx, c.house.Schedule, c.party.Code)
	if err != nil {
		return Run{}, err
	}
	return c.seeRun(result), nil
}
