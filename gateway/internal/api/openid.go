package api

import (
	"net/http"
	"strings"

	"github.com/novate-fx/novate/gateway/internal/openid"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The routes of a party's OpenID provider. Only an operator may set one, since the house contacts what it names.
var (
	GetProvider = declare(http.MethodGet, "/v1/parties/{code}/provider", anyParty.on(namedParty).with(people.Admin),
		"Show a party's OpenID provider, its groups' rights, and who is kept out", getProvider, versioned(providerRecord))
	PutProvider = declare(http.MethodPut, "/v1/parties/{code}/provider", operators.on(namedParty).with(people.Admin),
		"Set a party's OpenID provider, which removes the users of any other", putProvider, needsApproval, versioned(providerRecord))
	DeleteProvider = declare(http.MethodDelete, "/v1/parties/{code}/provider", anyParty.on(namedParty).with(people.Admin),
		"Remove a party's OpenID provider, and its users", deleteProvider, needsApproval, versioned(providerRecord))
	PatchProviderGroups = declare(http.MethodPatch, "/v1/parties/{code}/provider/groups", anyParty.on(namedParty).with(people.Admin),
		"Change the rights that a provider's groups give", patchProviderGroups, needsApproval, memberMayAsk, versioned(providerRecord))
	DeleteBarred = declare(http.MethodDelete, "/v1/parties/{code}/provider/barred/{user}", anyParty.on(namedParty).with(people.Admin),
		"Let a provider's user who was removed sign in again", deleteBarred, needsApproval, memberMayAsk, versioned(providerRecord))
)

var providerRecord = stored("the party's provider", ofParty(openid.Of))

// NewProvider says how the house reaches a provider.
type NewProvider struct {
	Issuer   string `json:"issuer" required:"true"`
	ClientID string `json:"client_id" required:"true"`
	// Confidential says that the client has a secret, which the house reads from its own folder.
	Confidential bool `json:"confidential,omitempty"`
	// Hosts may be contacted besides the issuer's own.
	Hosts []string `json:"hosts,omitempty"`
	// Scopes are asked for besides openid, profile and email.
	Scopes      []string `json:"scopes,omitempty"`
	GroupsClaim string   `json:"groups_claim,omitempty"`
}

// Provider is who vouches for a party's people. Issuer is absent if nobody does.
type Provider struct {
	Party spec.PartyCode `json:"party"`
	// RedirectURI is for the provider's record of the house. It is absent if the house has no portal_url.
	RedirectURI  string        `json:"redirect_uri,omitempty"`
	Issuer       string        `json:"issuer,omitempty"`
	ClientID     string        `json:"client_id,omitempty"`
	Confidential bool          `json:"confidential,omitempty"`
	Hosts        []string      `json:"hosts,omitempty"`
	Scopes       []string      `json:"scopes,omitempty"`
	GroupsClaim  string        `json:"groups_claim,omitempty"`
	Groups       openid.Groups `json:"groups"`
	Barred       []BarredUser  `json:"barred"`
}

// BarredUser was removed by an administrator, and cannot come back by signing in.
type BarredUser struct {
	ID    people.UserID `json:"id"`
	Name  string        `json:"name"`
	Email string        `json:"email,omitempty"`
}

func getProvider(c *call, _ ByCode) (Provider, error) {
	party := c.named.party.Code
	shown := Provider{Party: party, RedirectURI: c.providers.RedirectURI(party), Groups: openid.Groups{}, Barred: []BarredUser{}}
	if p := openid.Of(c.view, party); p != nil {
		shown.Issuer, shown.ClientID, shown.Confidential = p.Issuer, p.ClientID, p.Confidential
		shown.Hosts, shown.Scopes, shown.GroupsClaim, shown.Groups = p.Hosts, p.Scopes, p.GroupsClaim, p.Groups
		for _, user := range p.Barred(c.view) {
			shown.Barred = append(shown.Barred, BarredUser{user.ID, user.Name, user.Email})
		}
	}
	return shown, nil
}

func (c *call) changeProvider(action, about string, rule func(*book.Tx, spec.PartyCode) error) (Provider, error) {
	party := c.named.party.Code
	if err := c.do(action, strings.TrimSpace(string(party)+" "+about), func(tx *book.Tx) error { return rule(tx, party) }); err != nil {
		return Provider{}, err
	}
	return getProvider(c, ByCode{})
}

func putProvider(c *call, in ByCodeWith[NewProvider]) (Provider, error) {
	connection, err := openid.Connection(in.Body).Checked(c.view.Rules().Sandbox)
	if err == nil {
		err = c.providers.Try(c.named.party.Code, connection)
	}
	if err != nil {
		return Provider{}, err
	}
	return c.changeProvider("set provider", connection.Issuer, func(tx *book.Tx, party spec.PartyCode) error {
		return openid.Set(tx, c.person, party, connection)
	})
}

func deleteProvider(c *call, _ ByCode) (Provider, error) {
	return c.changeProvider("remove provider", "", func(tx *book.Tx, party spec.PartyCode) error { return openid.Remove(tx, c.person, party) })
}

// GroupChanges replace the rights of the groups that they name. An empty list removes one.
type GroupChanges struct {
	Groups openid.Groups `json:"groups" required:"true"`
}

func patchProviderGroups(c *call, in ByCodeWith[GroupChanges]) (Provider, error) {
	return c.changeProvider("change group rights", "", func(tx *book.Tx, party spec.PartyCode) error {
		return openid.ChangeGroups(tx, c.person, party, in.Body.Groups)
	})
}

// To take rights away waits for nobody, as it does not for one user.
func init() {
	exempt(PatchProviderGroups, func(c *call, in ByCodeWith[GroupChanges]) bool {
		provider := openid.Of(c.view, c.named.party.Code)
		for name, rights := range in.Body.Groups {
			if provider == nil || !provider.Groups[name].Includes(rights) {
				return false
			}
		}
		return true
	})
}

// BarredRequest names a user whom a party keeps out.
type BarredRequest struct {
	Code spec.PartyCode `path:"code"`
	User people.UserID  `path:"user"`
}

func deleteBarred(c *call, in BarredRequest) (Provider, error) {
	user := capitals(in.User)
	return c.changeProvider("allow user back", string(user), func(tx *book.Tx, party spec.PartyCode) error { return openid.Allow(tx, party, user) })
}
