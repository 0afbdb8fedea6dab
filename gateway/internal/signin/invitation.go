package signin

import (
	"context"
	"strings"
	"time"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// How long a link is good for. An invitation may have to outlast a weekend, but whoever recovers is at the page.
const (
	InvitationLength = 72 * time.Hour
	RecoveryLength   = 30 * time.Minute
)

// ErrNoInvitation is the one answer to a token that is wrong, used, replaced or too old.
var ErrNoInvitation = spec.NotFound.Because("this link has been used, replaced or cut short, or has expired; ask your administrator for another")

// invitations bounds the email that one party can have the house send.
var invitations = rate{200, 10 * time.Second}

// CountInvitation takes one of a party's allowance, which an invitation that is not made gives back.
func (d *Desk) CountInvitation(party spec.PartyCode, now time.Time) (giveBack func(), _ error) {
	name := "invitation " + string(party)
	if wait := d.allowances.take(name, invitations, now); wait > 0 {
		return nil, TooManyError{wait}
	}
	return func() { d.allowances.giveBack(name, invitations) }, nil
}

// Offer is an administrator's invitation.
type Offer struct {
	people.Invitation
	// Reset ends all that the user gets in with now. ByEmail says that nobody is shown the link.
	Reset, ByEmail bool
}

// Make stores the invitation in place of any other, and returns its user.
func (o Offer) Make(tx *book.Tx) (*people.User, error) {
	user := people.Find(tx.State, o.User)
	switch row := people.PasswordOf(tx.State, user); {
	case user == nil:
		return nil, spec.NotFound.Because("the user %s has been removed; to let the same person in again, add a new user", o.User)
	case user.Provider != "":
		return nil, spec.Conflict.Because("%s signs in through %s, and so has no password here", user.Name, user.Provider)
	case user.Email == "":
		return nil, spec.Conflict.Because("%s has no email, which is the name that a user signs in by; give them one first", user.Name)
	case row.IsSet() && !o.Reset:
		return nil, spec.Conflict.Because("%s has a password already; if they cannot sign in, reset them", user.Name)
	case o.ByEmail && row.Email != "" && !strings.EqualFold(row.Email, user.Email):
		return nil, spec.Conflict.Because("%s's email has been changed from %s, and they have not signed in with the new one, so no link goes to it; "+
			"change it back, or remove the user and add a new one", user.Name, row.Email)
	case o.Reset:
		people.Reset(tx, user)
	}
	people.Invitations.Put(tx, string(user.ID), o.Invitation)
	return user, nil
}

// Invite stores an invitation in place of any other. The user's password works until it is accepted.
func Invite(tx *book.Tx, user *people.User, token roster.SecretHash, expires time.Time) {
	people.Invitations.Put(tx, string(user.ID), people.Invitation{User: user.ID, Token: token, Expires: expires})
}

// Choice is what an invited user has chosen. Code shows that their authenticator has taken the seed.
type Choice struct {
	Token    roster.SecretHash
	Password string
	Seed     Seed
	Code     string
	Now      time.Time
}

// Enrolment is a choice that has been checked and sealed.
type Enrolment struct {
	User          *people.User
	RecoveryCodes []string

	token roster.SecretHash
	now   time.Time
	row   people.Password
}

// Enrol hashes only for someone who has a good invitation.
func (d *Desk) Enrol(ctx context.Context, s *book.State, c Choice) (Enrolment, error) {
	e := Enrolment{User: people.Invitee(s, c.Token, c.Now), token: c.Token, now: c.Now, row: people.Password{Hashing: newHashing()}}
	if e.User == nil {
		return e, ErrNoInvitation
	}
	if err := checkPassword(c.Password, e.User); err != nil {
		return e, err
	}
	if !seedPattern.MatchString(string(c.Seed)) {
		return e, spec.Invalid.Because("the seed must be the 32 letters and digits that the house gave with the invitation")
	}
	if e.row.Step = c.Seed.stepOf(c.Code, c.Now); e.row.Step == 0 {
		return e, spec.Invalid.Because("the code is not the one that this seed gives now; enter the six digits that the authenticator shows, and check its clock")
	}
	password, err := d.hasher.key(ctx, c.Password, e.row.Hashing, false)
	e.row.Seed = password.seal(c.Seed)
	e.RecoveryCodes, e.row.Recovery = newRecoveryCodes(c.Seed)
	return e, err
}

// Store uses up the invitation, and ends all that the user signed in with before.
func (e Enrolment) Store(tx *book.Tx, change func(*people.Password)) error {
	if people.Invitee(tx.State, e.token, e.now) == nil {
		return ErrNoInvitation
	}
	people.ForgetSignIn(tx, e.User.ID)
	change(&e.row)
	people.Passwords.Put(tx, string(e.User.ID), e.row)
	return nil
}
