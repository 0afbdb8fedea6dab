package api

import (
	"net/http"
	"strings"

	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// The routes of parties.
var (
	GetParties = declare(http.MethodGet, "/v1/parties", operators.with(people.View),
		"List the parties", getParties, versioned(partiesRecord))
	PostParty = declare(http.MethodPost, "/v1/parties", operators.with(people.Admin),
		"Add a party", postParty, needsApproval, versioned(partiesRecord))
	GetParty = declare(http.MethodGet, "/v1/parties/{code}", anyParty.on(namedParty).with(people.View),
		"Show one party", getParty, versioned(partyRecord))
	PatchParty = declare(http.MethodPatch, "/v1/parties/{code}", operators.on(namedParty).with(people.Admin),
		"Change the given fields of a party", patchParty, needsApproval, versioned(partyRecord))
	PostSecret = declare(http.MethodPost, "/v1/parties/{code}/secret", anyParty.on(namedParty).with(people.Admin),
		"Replace a party's secret, and show the new one once", postSecret, needsApproval)
)

// Parties are all whom the house knows, by code.
type Parties struct {
	Parties []Party `json:"parties"`
	Page
}

// Secret is a new secret. The house keeps only its hash.
type Secret struct {
	Party  spec.PartyCode `json:"party"`
	Secret string         `json:"secret"`
}

func capitals[Code ~string](code Code) Code {
	return Code(strings.ToUpper(strings.TrimSpace(string(code))))
}

func only[Edit any](edit Edit) []roster.Row[Edit] { return []roster.Row[Edit]{{Edit: edit}} }

func getParties(c *call, in Paging) (all Parties, _ error) {
	all.Parties, all.Page = pageOrAll(in, "parties", mapped(book.Parties.From(c.view, in.After), partyOf))
	return all, nil
}

func getParty(c *call, _ ByCode) (Party, error) { return partyOf(c.named.party), nil }

func partyOf(party *spec.Party) Party { return Party(*party) }

// partyAfter answers a change with the party as it then stands.
func (c *call) partyAfter(code spec.PartyCode, err error) (Party, error) {
	if err := c.after(err); err != nil {
		return Party{}, err
	}
	return partyOf(c.view.Party(code)), nil
}

func postParty(c *call, in With[roster.PartyEdit]) (Party, error) {
	code := capitals(in.Body.Code)
	_, err := c.house.ChangeRoster(c.ctx, house.RosterChange{
		Cause: c.cause("add party", string(code)), Load: roster.Load{Parties: only(in.Body)},
		Check: func(s *book.State) *spec.Reason {
			if s.Party(code) != nil {
				return spec.Conflict.Because("there is already a party %s; change it, or choose another code", code)
			}
			return nil
		},
	})
	return c.partyAfter(code, err)
}

func patchParty(c *call, in ByCodeWith[roster.PartyEdit]) (Party, error) {
	party := c.named.party
	if in.Body.Code != "" && capitals(in.Body.Code) != party.Code {
		return Party{}, spec.Invalid.Because("code is %.40q, but a party's code cannot change; leave it out", in.Body.Code)
	}
	in.Body.Code = party.Code
	_, err := c.house.ChangeRoster(c.ctx, house.RosterChange{
		Cause: c.cause("change party", string(party.Code)), Load: roster.Load{Parties: only(in.Body)},
	})
	return c.partyAfter(party.Code, err)
}

func postSecret(c *call, _ ByCode) (Secret, error) {
	if err := c.checkLasting("a party's secret"); err != nil {
		return Secret{}, err
	}
	party := c.named.party
	secret := roster.NewSecret()
	if err := c.carryLogin(party.Code, roster.HashSecret(secret)); err != nil {
		return Secret{}, err
	}
	_, err := c.house.ChangeRoster(c.ctx, house.RosterChange{
		Cause: c.cause("replace secret", string(party.Code)),
		Load:  roster.Load{Secrets: only(roster.Secret{Party: party.Code, Hash: roster.HashSecret(secret)})},
		// A secret that is being replaced must not slip in a successor of its own.
		Check: func(s *book.State) *spec.Reason {
			if !c.isAdmitted(s) {
				return Unauthenticated.Because("the bearer token has just been replaced; use the new one")
			}
			return nil
		},
	})
	return Secret{party.Code, secret}, err
}
