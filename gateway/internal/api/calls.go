package api

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

func paymentCallRoutes() []Route {
	return []Route{
		route(http.MethodGet, "/v1/calls", membersAndOperators, "List payment calls, newest first", getCalls),
		route(http.MethodPost, "/v1/calls/{id}/confirm", operators, "Record that the member's bank has paid a call", confirmCall),
		route(http.MethodPost, "/v1/calls/{id}/cancel", operators, "Take back an outstanding call", cancelCall),
	}
}

// Calls is a page of payment calls. A member sees its own only.
type Calls struct {
	Calls []collateral.Call `json:"calls"`
	// Next is the value of before with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
}

type callsRequest struct {
	Member      spec.PartyCode `query:"member"`
	Outstanding bool           `query:"outstanding"`
	Before      string         `query:"before"`
	Limit       int            `query:"limit" default:"50" min:"1" max:"1000"`
}

func getCalls(c *call, in callsRequest) (Calls, error) {
	prefix, err := c.accountsOf(in.Member)
	if err != nil {
		return Calls{}, err
	}
	page, before := Calls{Calls: []collateral.Call{}}, capitals(in.Before)
	take := func(found collateral.Call) (more bool) {
		switch {
		case !strings.HasPrefix(found.Account.String(), prefix), before != "" && found.ID >= before:
		case len(page.Calls) == in.Limit:
			page.Next = page.Calls[in.Limit-1].ID
		default:
			page.Calls = append(page.Calls, found)
		}
		return page.Next == ""
	}
	if in.Outstanding {
		unpaid := collateral.Outstanding(c.house.View(), prefix)
		slices.SortFunc(unpaid, func(a, b collateral.Call) int { return cmp.Compare(b.ID, a.ID) })
		slices.Values(unpaid)(take)
		return page, nil
	}
	for found, err := range collateral.Calls.Scan(c.ctx, c.house.Archives(), book.Span{To: before, Reverse: true}) {
		if err != nil || !take(found) {
			return page, err
		}
	}
	return page, nil
}

type confirmCallRequest struct {
	ID string `path:"id"`
}

func confirmCall(c *call, in confirmCallRequest) (collateral.Call, error) {
	return onCover(c, "confirm call", in.ID, func(tx *book.Tx, _ collateral.Risk) (collateral.Call, error) {
		return collateral.Confirm(tx, capitals(in.ID), c.party.Code)
	})
}

type cancelCallRequest struct {
	ID   string `path:"id"`
	Body ManualAction
}

func cancelCall(c *call, in cancelCallRequest) (collateral.Call, error) {
	return onCover(c, "cancel call", in.ID+": "+in.Body.Reason, func(tx *book.Tx, _ collateral.Risk) (collateral.Call, error) {
		return collateral.Cancel(tx, capitals(in.ID), c.party.Code, in.Body.Reason)
	})
}
