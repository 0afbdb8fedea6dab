package api

import (
	"iter"
	"net/http"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/gateway/internal/lookup"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The routes of payment calls.
var (
	GetCalls = declare(http.MethodGet, "/v1/calls", membersAndOperators.on(memberFilter).with(people.View),
		"List payment calls, newest first", getCalls)
	ConfirmCall = declare(http.MethodPost, "/v1/calls/{id}/confirm", operators.with(people.Treasury),
		"Record that the member's bank has paid a call", confirmCall, needsApproval)
	CancelCall = declare(http.MethodPost, "/v1/calls/{id}/cancel", operators.with(people.Treasury),
		"Take back an outstanding call", cancelCall, needsApproval)
)

// Calls is a page of payment calls. A member sees its own only.
type Calls struct {
	Calls []Call `json:"calls"`
	// Next is the value of before with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
}

// CallsRequest selects a page of calls.
type CallsRequest struct {
	Member      spec.PartyCode `query:"member" help:"only those of the member with this CODE"`
	Outstanding bool           `query:"outstanding" help:"only calls that have still to be paid"`
	Before      string         `query:"before" help:"only calls before this ID"`
	Limit       int            `query:"limit" default:"50" min:"1" max:"1000" help:"the largest NUMBER to show"`
}

func getCalls(c *call, in CallsRequest) (Calls, error) {
	before := capitals(in.Before)
	picked := pageBefore[collateral.Call](before, in.Limit)
	if in.Outstanding {
		for _, unpaid := range collateral.Outstanding(c.view, c.scope.prefix()) {
			picked.offer(unpaid.ID, unpaid)
		}
	} else {
		for found, err := range c.callsBefore(before) {
			if err != nil {
				return Calls{}, err
			}
			if picked.offer(found.ID, found); picked.hasMore() {
				break
			}
		}
	}
	found, next := picked.page()
	return Calls{each(found, func(row collateral.Call) Call { return Call(row) }), next}, nil
}

// callsBefore yields the calls in scope, newest first.
func (c *call) callsBefore(before string) iter.Seq2[collateral.Call, error] {
	from := c.house.Archives()
	if c.scope.all {
		return collateral.Calls.Scan(c.ctx, from, book.Span{To: before, Reverse: true})
	}
	return func(yield func(collateral.Call, error) bool) {
		for id, err := range lookup.Calls.Find(c.ctx, c.view, from, string(c.scope.party), before) {
			var found collateral.Call
			if err == nil {
				found, _, err = collateral.Calls.Read(c.ctx, from, id)
			}
			if (err != nil || c.scope.has(found.Account.Member)) && !yield(found, err) {
				return
			}
		}
	}
}

func accountOfCall(id string) func(*book.Tx) []spec.AccountID {
	return func(tx *book.Tx) []spec.AccountID {
		called, _ := collateral.Calls.Get(tx, capitals(id))
		return []spec.AccountID{called.Account}
	}
}

func confirmCall(c *call, in ByID[string]) (Call, error) {
	defer c.house.Concluding(capitals(in.ID))()
	stored, err := decideOn(c, accountOfCall(in.ID), "confirm call", in.ID, func(tx *book.Tx) (collateral.Call, error) {
		return collateral.Confirm(tx, capitals(in.ID), c.party.Code)
	})
	return Call(stored), err
}

func cancelCall(c *call, in ByIDWith[string, ManualAction]) (Call, error) {
	defer c.house.Concluding(capitals(in.ID))()
	stored, err := decideOn(c, accountOfCall(in.ID), "cancel call", in.ID+": "+in.Body.Reason, func(tx *book.Tx) (collateral.Call, error) {
		return collateral.Cancel(tx, capitals(in.ID), c.party.Code, in.Body.Reason)
	})
	return Call(stored), err
}
