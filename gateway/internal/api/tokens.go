package api

import (
	"cmp"
	"net/http"
	"time"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// The routes of personal tokens. None makes a token for another user, who could then be made to approve its maker's requests.
var (
	GetTokens = declare(http.MethodGet, "/v1/tokens", anyParty.on(tokensUser).with(people.View),
		"List personal tokens, with their last use", getTokens, atOnce)
	PostToken = declare(http.MethodPost, "/v1/tokens", anyParty.on(caller).with(people.View),
		"Make a token for the calling user, and show it once", postToken)
	DeleteToken = declare(http.MethodDelete, "/v1/tokens/{id}", anyParty.on(tokensUser).with(people.View),
		"Revoke a token", deleteToken)
)

var tokensUser = byRule("The token's user, and that user's administrators")

// Token is a personal token, without its secret. Its times are real, even in a sandbox.
type Token struct {
	ID       people.TokenID `json:"id"`
	User     people.UserID  `json:"user"`
	Name     string         `json:"name"`
	Made     time.Time      `json:"made"`
	Expires  time.Time      `json:"expires,omitzero"`
	Expired  bool           `json:"expired,omitempty"`
	LastUsed time.Time      `json:"last_used,omitzero"`
}

func (c *call) tokenOf(t people.Token) Token {
	return Token{t.ID, t.User, t.Name, t.Made, t.Expires, t.HasExpired(time.Now()), c.house.TokenUses.Last(c.view, t.ID)}
}

// Tokens are one user's, oldest first.
type Tokens struct {
	Tokens []Token `json:"tokens"`
}

// TokensRequest lets an administrator name a user.
type TokensRequest struct {
	User people.UserID `query:"user" help:"those of the user with this ID, for an administrator (default your own)"`
}

// managesTokensOf goes by the rights in a state, which may be later than the call's.
func (c *call) managesTokensOf(s *book.State, id people.UserID) bool {
	user, found := people.Users.Get(s, string(id))
	return found && (id == c.userID() || c.rightsIn(s).Has(people.Admin) && c.scope.has(user.Party))
}

// userID is empty for a party's own secret.
func (c *call) userID() people.UserID {
	if c.person.User == nil {
		return ""
	}
	return c.person.User.ID
}

func getTokens(c *call, in TokensRequest) (Tokens, error) {
	all, id := Tokens{Tokens: []Token{}}, cmp.Or(capitals(in.User), c.userID())
	switch {
	case id == "":
		return all, nil
	case id != c.userID() && !c.person.Rights().Has(people.Admin):
		return all, spec.Forbidden.Because("%s lacks the right admin, and so may see only their own tokens; leave user out", c.person)
	}
	if err := c.findUser(string(id)); err != nil {
		return all, err
	}
	for _, token := range people.TokensOf(c.view, id) {
		all.Tokens = append(all.Tokens, c.tokenOf(token))
	}
	return all, nil
}

// NewToken is a token to make.
type NewToken struct {
	Name string `json:"name" required:"true"`
	// Expires is never if it is left out, unless the token that asks expires: it is then that token's.
	Expires time.Time `json:"expires,omitzero"`
}

// MadeToken has the bearer token itself, of which the house keeps only the hash.
type MadeToken struct {
	Token
	Secret string `json:"token"`
}

// tokenDraft is all of a token that needs a clock or chance, which a command has not.
type tokenDraft struct {
	people.Token
	secret string
}

// ownExpiry is that of the caller's token, or zero. An approver's bounds nothing, since they approve exactly what was asked.
func (c *call) ownExpiry() time.Time {
	if c.approver != nil {
		return time.Time{}
	}
	own, _ := people.Tokens.Get(c.view, string(c.credentials.Secret))
	return own.Expires
}

// checkLasting keeps a token that expires from making a way in that does not.
func (c *call) checkLasting(what string) error {
	if end := c.ownExpiry(); !end.IsZero() {
		return spec.Forbidden.Because("the token that asks expires at %s, and %s would outlast it; sign in with a password or through a provider, or use a token or a secret that does not expire",
			end.Format(time.RFC3339), what)
	}
	return nil
}

// draftToken keeps a token from outliving the one that asks for it. field is the request's name for expires.
func (c *call) draftToken(name, field string, expires time.Time) (tokenDraft, error) {
	now := time.Now().UTC()
	latest, why := c.ownExpiry(), "the token that asks for it expires"
	if user := c.person.User; latest.IsZero() && user != nil && user.Provider != "" {
		latest, why = now.Add(c.house.Settings().OpenID.TokensLast.Duration).Truncate(time.Second), "a token of a user who signs in through a provider must expire"
	}
	switch expires = expires.UTC(); {
	case expires.IsZero():
		expires = latest
	case expires.Year() > 9999:
		return tokenDraft{}, spec.Invalid.Because("%s is after the year 9999; leave it out for a token that never expires", field)
	case !latest.IsZero() && expires.After(latest):
		return tokenDraft{}, spec.Invalid.Because("%s is %s, and %s by %s; give that time or an earlier one",
			field, expires.Format(time.RFC3339Nano), why, latest.Format(time.RFC3339Nano))
	}
	return tokenDraft{people.Token{Name: name, Made: now, Expires: expires}, roster.NewSecret()}, nil
}

func (d tokenDraft) issue(tx *book.Tx, user *people.User) (MadeToken, error) {
	t, err := people.Issue(tx, user, roster.HashSecret(d.secret), d.Token)
	return MadeToken{Token{ID: t.ID, User: t.User, Name: t.Name, Made: t.Made, Expires: t.Expires}, d.secret}, err
}

func postToken(c *call, in With[NewToken]) (MadeToken, error) {
	user := c.person.User
	if user == nil {
		return MadeToken{}, spec.Conflict.Because("a token belongs to a user, and this request came with %s's own secret; POST /v1/users adds a user with a token", c.party.Code)
	}
	draft, err := c.draftToken(in.Body.Name, "expires", in.Body.Expires)
	if err != nil {
		return MadeToken{}, err
	}
	return decideAlongside(c, "make token", string(user.ID), func(tx *book.Tx) (MadeToken, error) { return draft.issue(tx, user) })
}

func deleteToken(c *call, in ByID[people.TokenID]) (Token, error) {
	id := capitals(in.ID)
	token, err := decideAlongside(c, "revoke token", string(id), func(tx *book.Tx) (people.Token, error) {
		token, found := people.FindToken(tx.State, id)
		if !found || !c.managesTokensOf(tx.State, token.User) {
			// What was sent is not repeated, since it may be the token itself.
			return token, spec.NotFound.Because("%s may revoke no token with that ID; GET /v1/tokens lists the IDs, which are like K000000000001", c.person)
		}
		people.Revoke(tx, id)
		return token, nil
	})
	return c.tokenOf(token), err
}

// noteTokenUse does nothing for a caller that came with no personal token.
func (c *call) noteTokenUse() {
	if c.person.User == nil {
		return
	}
	if token, found := people.Tokens.Get(c.view, string(c.credentials.Secret)); found {
		c.house.TokenUses.Note(token.ID, time.Now())
	}
}
