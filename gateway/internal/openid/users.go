package openid

import (
	"slices"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// standing is what the house remembers of a provider's user between sign-ins.
type standing struct {
	// Groups are those of the user's that give a right, as of the last sign-in.
	Groups []string `json:"groups,omitempty"`
	// MayReturn is set while a user is removed and no administrator wants them kept out.
	MayReturn bool `json:"may_return,omitempty"`
}

// standings are by party and user.
var standings = book.NewTable[standing]("openid_user")

func keyOf(user *people.User) string { return string(user.Party) + "/" + string(user.ID) }

func standingOf(s *book.State, user *people.User) standing {
	found, _ := standings.Get(s, keyOf(user))
	return found
}

// usersBySubject has removed users too. No issuer has a space.
var usersBySubject = book.NewIndex(people.Users, func(terms []string, user *people.User) []string {
	if user.Provider == "" {
		return terms
	}
	return append(terms, subjectTerm(user.Party, user.Provider, user.Subject))
})

func subjectTerm(party spec.PartyCode, issuer, subject string) string {
	return string(party) + " " + issuer + " " + subject
}

// userOf returns the user that a provider's subject is or was, or else a new one with no ID.
func (p *Provider) userOf(s *book.State, subject string) people.User {
	for user := range usersBySubject.Under(s, subjectTerm(p.Party, p.Issuer, subject), "") {
		return *user
	}
	return people.User{Party: p.Party, Provider: p.Issuer, Subject: subject}
}

func isBarred(s *book.State, user *people.User) bool {
	return user.Provider != "" && !user.Removed.IsZero() && !standingOf(s, user).MayReturn
}

// Barred returns the provider's people whom an administrator has removed, and has not allowed back.
func (p *Provider) Barred(s *book.State) (barred []*people.User) {
	first := subjectTerm(p.Party, p.Issuer, "")
	for _, user := range usersBySubject.Between(s, first, first+"\xff") {
		if isBarred(s, user) {
			barred = append(barred, user)
		}
	}
	return barred
}

// Allow lets a removed user come back by signing in.
func Allow(tx *book.Tx, party spec.PartyCode, id people.UserID) error {
	user, found := people.Users.Get(tx.State, string(id))
	if !found || user.Party != party || !isBarred(tx.State, user) {
		return spec.NotFound.Because("the user %.40q is not kept out by %s; its provider's record lists those who are", id, party)
	}
	standings.Put(tx, keyOf(user), standing{MayReturn: true})
	return nil
}

// Admit makes or updates the user for whom a provider has vouched. It returns nil for
// someone who has no right, which is no error, since what they had must still be taken away.
func Admit(tx *book.Tx, asked *Provider, identity Identity) (*people.User, error) {
	provider := Of(tx.State, asked.Party)
	if provider == nil || !provider.equal(asked.Connection) {
		return nil, refused("the party's provider has changed during the sign-in; start again")
	}
	user := provider.userOf(tx.State, identity.Subject)
	if isBarred(tx.State, &user) {
		return nil, spec.Forbidden.Because("an administrator has removed you from %s; ask one to allow the user %s back", user.Party, user.ID)
	}
	user.Name, user.Email = identity.Name, identity.Email
	return provider.follow(tx, user, identity.Groups)
}

// follow gives a user the rights of these groups, and dismisses one who is left with none.
func (p *Provider) follow(tx *book.Tx, user people.User, claimed []string) (*people.User, error) {
	groups := p.Groups.known(claimed)
	if len(groups) == 0 {
		if present := people.Find(tx.State, user.ID); present != nil {
			dismiss(tx, present)
		}
		return nil, nil
	}
	user.Rights = p.Groups.rightsOf(groups)
	stored, err := people.Mirror(tx, user)
	if err != nil {
		return nil, err
	}
	if was := standingOf(tx.State, stored); was.MayReturn || !slices.Equal(was.Groups, groups) {
		standings.Put(tx, keyOf(stored), standing{Groups: groups})
	}
	return stored, nil
}

func dismiss(tx *book.Tx, user *people.User) {
	people.Dismiss(tx, *user)
	standings.Put(tx, keyOf(user), standing{MayReturn: true})
}

// usersOf returns those of a party's users who sign in through its provider.
func usersOf(s *book.State, party spec.PartyCode) []*people.User {
	return slices.DeleteFunc(slices.Collect(people.Of(s, party)), func(user *people.User) bool { return user.Provider == "" })
}
