package api

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The routes of users. Removing one never waits for approval, as suspending a party does not.
var (
	GetUsers = declare(http.MethodGet, "/v1/users", anyParty.on(partyFilter).with(people.Admin),
		"List users, oldest first", getUsers, atOnce)
	PostUser = declare(http.MethodPost, "/v1/users", anyParty.on(partyInBody).with(people.Admin),
		"Add a user, and show its first token once", postUser, needsApproval, memberMayAsk)
	GetUser = declare(http.MethodGet, "/v1/users/{id}", anyParty.on(namedUser).with(people.Admin),
		"Show one user, removed or not", getUser, atOnce, versioned(userRecord))
	PatchUser = declare(http.MethodPatch, "/v1/users/{id}", anyParty.on(namedUser).with(people.Admin),
		"Change a user's name, email or rights", patchUser, needsApproval, memberMayAsk, versioned(userRecord))
	DeleteUser = declare(http.MethodDelete, "/v1/users/{id}", anyParty.on(namedUser).with(people.Admin),
		"Remove a user, and end its tokens and logins", deleteUser, versioned(userRecord))
)

var (
	partyFilter = Owner{"Narrowed to the caller's own, or by `party`", "party", (*call).narrowToParty}
	partyInBody = Owner{"The body's `party`, or else the caller's", "party", (*call).findPartyOrOwn}
	namedUser   = Owner{"The user's party", "id", (*call).findUser}
)

var userRecord = stored("the user", func(c *call, s *book.State) *people.User {
	user, _ := people.Users.Get(s, string(c.named.user.ID))
	return user
})

func (c *call) narrowToParty(text string) error {
	if text == "" {
		return nil
	}
	if err := c.findParty(text); err != nil {
		return err
	}
	c.scope = scope{party: c.named.party.Code}
	return nil
}

func (c *call) findPartyOrOwn(text string) error {
	return c.findParty(cmp.Or(text, string(c.party.Code)))
}

// findUser makes another party's user look just like one that does not exist.
func (c *call) findUser(id string) error {
	user, found := people.Users.Get(c.view, capitals(id))
	if !found || !c.scope.has(user.Party) {
		return spec.NotFound.Because("%s knows no user with the ID %.40q; GET /v1/users lists them", c.party.Code, id)
	}
	c.named.user = user
	return nil
}

// User is one named person of a party.
type User struct {
	ID     people.UserID  `json:"id"`
	Party  spec.PartyCode `json:"party"`
	Name   string         `json:"name"`
	Email  string         `json:"email"`
	Rights people.Rights  `json:"rights"`
	// Provider is the OpenID issuer that gives the user's name, email and rights, if one does.
	Provider string    `json:"provider,omitempty"`
	Added    time.Time `json:"added"`
	Removed  time.Time `json:"removed,omitzero"`
}

func userOf(u *people.User) User {
	return User{ID: u.ID, Party: u.Party, Name: u.Name, Email: u.Email, Rights: u.Rights, Provider: u.Provider, Added: u.Added, Removed: u.Removed}
}

// Users are those of the parties in scope.
type Users struct {
	Users []User `json:"users"`
	Page
}

// UsersRequest selects users.
type UsersRequest struct {
	Party   spec.PartyCode `query:"party" help:"only those of the party with this CODE"`
	Removed bool           `query:"removed" help:"include those who have been removed"`
	Paging
}

func getUsers(c *call, in UsersRequest) (all Users, _ error) {
	all.Users, all.Page = pageOrAll(in.Paging, "users", func(yield func(string, User) bool) {
		for user := range people.From(c.view, c.scope.member(), people.UserID(in.After)) {
			if (in.Removed || user.Removed.IsZero()) && !yield(string(user.ID), userOf(user)) {
				return
			}
		}
	})
	return all, nil
}

func getUser(c *call, _ ByID[people.UserID]) (User, error) { return userOf(c.named.user), nil }

// NewUser is someone to add.
type NewUser struct {
	Party spec.PartyCode `json:"party,omitempty"`
	Name  string         `json:"name" required:"true"`
	// Email may be empty for a program.
	Email  string        `json:"email,omitempty"`
	Rights people.Rights `json:"rights" required:"true"`
	// NoToken is for someone who will sign in by invitation.
	NoToken      bool      `json:"no_token,omitempty"`
	TokenExpires time.Time `json:"token_expires,omitzero"`
}

// AddedUser has the user's first token, of which the house keeps only the hash.
type AddedUser struct {
	User
	Token        string         `json:"token,omitempty"`
	TokenID      people.TokenID `json:"token_id,omitempty"`
	TokenExpires time.Time      `json:"token_expires,omitzero"`
}

func postUser(c *call, in With[NewUser]) (AddedUser, error) {
	asked, party := in.Body, c.named.party.Code
	if asked.NoToken && !asked.TokenExpires.IsZero() {
		return AddedUser{}, spec.Invalid.Because("no_token is true, so there is nothing for token_expires to end; leave one of them out")
	}
	// What is approved is the request as it was sent, which would not show an expiry that is passed on.
	if waits := c.needsSecondPerson(Route{NeedsApproval: true, MemberMayAsk: true}); waits && !asked.NoToken && asked.TokenExpires.IsZero() && !c.ownExpiry().IsZero() {
		return AddedUser{}, spec.Invalid.Because("token_expires is missing, and the token that asks expires by %s; give that time or an earlier one, or no_token",
			c.ownExpiry().Format(time.RFC3339Nano))
	}
	first, err := c.draftToken("first", "token_expires", asked.TokenExpires)
	if err != nil {
		return AddedUser{}, err
	}
	return decideAlongside(c, "add user", string(party), func(tx *book.Tx) (AddedUser, error) {
		user, err := people.Enrol(tx, people.User{Party: party, Name: asked.Name, Email: asked.Email, Rights: asked.Rights})
		if err != nil {
			return AddedUser{}, err
		}
		if asked.NoToken {
			return AddedUser{User: userOf(user)}, nil
		}
		issued, err := first.issue(tx, user)
		return AddedUser{userOf(user), issued.Secret, issued.ID, issued.Expires}, err
	})
}

// UserEdit changes the fields that it gives. The rights are replaced whole.
type UserEdit struct {
	Name   *string        `json:"name,omitempty"`
	Email  *string        `json:"email,omitempty"`
	Rights *people.Rights `json:"rights,omitempty"`
}

func patchUser(c *call, in ByIDWith[people.UserID, UserEdit]) (User, error) {
	return c.changeUser("change user", func(tx *book.Tx, by people.Person, id people.UserID) (*people.User, error) {
		old := people.Find(tx.State, id)
		user, err := people.Change(tx, by, id, people.Edit(in.Body))
		if err == nil && !strings.EqualFold(user.Email, old.Email) && people.PasswordOf(tx.State, user).IsSet() {
			c.tellUser(tx, user, "your email has changed", fmt.Sprintf("%s has changed the email that you sign in with to %s.", by, user.Email))
		}
		return user, err
	})
}

func deleteUser(c *call, _ ByID[people.UserID]) (User, error) {
	return c.changeUser("remove user", people.Remove)
}

func (c *call) changeUser(action string, change func(*book.Tx, people.Person, people.UserID) (*people.User, error)) (User, error) {
	id := c.named.user.ID
	user, err := decideAlongside(c, action, string(id), func(tx *book.Tx) (*people.User, error) { return change(tx, c.person, id) })
	if err != nil {
		return User{}, err
	}
	return userOf(user), nil
}
