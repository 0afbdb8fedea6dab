package api

import (
	"reflect"

	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/gateway/internal/approval"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// needsSecondPerson reports whether the caller's requests on a route wait, unless they are exempt.
func (c *call) needsSecondPerson(route Route) bool {
	switch {
	case c.party == nil:
		return false
	case c.party.Role == spec.RoleOperator:
		return route.NeedsApproval && c.view.Safeguards().SecondOperator
	default:
		return route.MemberMayAsk && approval.IsChosenBy(c.view, c.party.Code)
	}
}

// exemptions are all the requests that go at once on a route that needs approval, by the route's name.
var exemptions = map[string]func(*call, reflect.Value) bool{}

func exempt[In, Out any](route Endpoint[In, Out], when func(*call, In) bool) {
	exemptions[route.name()] = func(c *call, in reflect.Value) bool { return when(c, in.Interface().(In)) }
}

func (r Route) name() string { return r.Method + " " + r.Path }

func init() {
	// A dry run changes nothing.
	exempt(PostReference, func(_ *call, in ReferenceRequest) bool { return in.DryRun })
	exempt(PostCalendarImport, func(_ *call, in CalendarImportRequest) bool { return in.DryRun })
	exempt(PostCalendarChange, func(_ *call, in With[CalendarEdit]) bool { return in.Body.DryRun })

	// To stop a party cannot wait. It gains nobody anything, since a request with no approver left never goes through.
	exempt(PatchParty, func(_ *call, in ByCodeWith[roster.PartyEdit]) bool {
		return reflect.DeepEqual(in.Body, roster.PartyEdit{Code: in.Body.Code, Suspended: new(true)})
	})
	// Nor can taking a right away.
	exempt(PatchUser, func(c *call, in ByIDWith[people.UserID, UserEdit]) bool {
		return in.Body.Rights != nil && in.Body == UserEdit{Rights: in.Body.Rights} && c.named.user.Rights.Includes(*in.Body.Rights)
	})
	// Whoever holds a secret gains nothing by the next, and an approver would be shown it.
	exempt(PostSecret, func(c *call, _ ByCode) bool { return c.person.User == nil && c.named.party.Code == c.party.Code })
	// A member's no moves nothing, and its time to object is short.
	exempt(PostTransferAnswer, func(c *call, in ByIDWith[transfer.ID, TransferAnswer]) bool { return !in.Body.Grant && !c.scope.all })
}
