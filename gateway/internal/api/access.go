package api

import (
	"net/http"
	"slices"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// Access says who may call a route, and for whose business.
type Access struct {
	// Roles may call the route. With none, it is open and takes no token.
	Roles []spec.Role
	// Owner must be declared unless only operators may call.
	Owner Owner
	// Right must be declared unless the route is open.
	Right people.Right
}

// Who may call a route.
var (
	public              = Access{Owner: shared}
	members             = roles(spec.RoleMember)
	operators           = roles(spec.RoleOperator)
	membersAndOperators = roles(spec.RoleMember, spec.RoleOperator)
	sources             = roles(spec.RoleVenue, spec.RoleSource)
	sourcesAndMembers   = roles(spec.RoleVenue, spec.RoleSource, spec.RoleMember)
	membersAndAgents    = roles(spec.RoleMember, spec.RoleBranch, spec.RoleDealer, spec.RoleClient, spec.RoleVenue, spec.RoleSource)
	anyParty            = roles(append(slices.Clone(membersAndAgents.Roles), spec.RoleOperator)...)
)

func roles(admitted ...spec.Role) Access { return Access{Roles: admitted} }

// on adds whose business the route is.
func (a Access) on(owner Owner) Access {
	a.Owner = owner
	return a
}

// with adds the right that a user needs.
func (a Access) with(right people.Right) Access {
	a.Right = right
	return a
}

// checkAccess judges all that does not depend on the request's parameters.
func (c *call) checkAccess(route Route) error {
	switch {
	case !slices.Contains(route.Roles, c.party.Role):
		return spec.Forbidden.Because("%s has the role %s, and %s %s is for the role %s", c.party.Code, c.party.Role, route.Method, route.Path, list(route.Roles))
	case !c.person.Rights().Has(route.Right):
		return spec.Forbidden.Because("%s %s needs the right %s, which %s lacks; an administrator of %s can give it", route.Method, route.Path, route.Right, c.person, c.party.Code)
	case c.party.Role == spec.RoleOperator && c.party.Suspended && route.Method != http.MethodGet && route.name() != DeleteLogin.name():
		return spec.Forbidden.Because("the operator %s is suspended, so it may read and not act", c.party.Code)
	default:
		return nil
	}
}
