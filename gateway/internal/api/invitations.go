package api

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/gateway/internal/signin"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// The routes of invitations. Whoever has the link can become its user, so to make one needs approval.
var (
	GetSignIn = declare(http.MethodGet, "/v1/users/{id}/sign-in", anyParty.on(namedUser).with(people.Admin),
		"Show how a user signs in", getSignIn, atOnce)
	PostInvitation = declare(http.MethodPost, "/v1/users/{id}/invitation", anyParty.on(namedUser).with(people.Admin),
		"Invite a user to choose a password and an authenticator", postInvitation, needsApproval, memberMayAsk)
	PostReset = declare(http.MethodPost, "/v1/users/{id}/reset", anyParty.on(namedUser).with(people.Admin),
		"End a user's password, authenticator, tokens and logins, and invite them again", postReset, needsApproval, memberMayAsk)
	PostInvitationOpen = declare(http.MethodPost, "/v1/login/invitation", public,
		"Show whom an invitation is for, with a new seed for their authenticator", openInvitation, signsIn)
	PostInvitationAccept = declare(http.MethodPost, "/v1/login/invitation/accept", public,
		"Use an invitation to choose a password and an authenticator, and sign in", acceptInvitation, signsIn)
)

// SignInState says how a user signs in.
type SignInState struct {
	// Method is password, provider or none.
	Method            string `json:"method"`
	RecoveryCodesLeft int    `json:"recovery_codes_left"`
	// InvitedUntil is absent unless there is an invitation that is still good.
	InvitedUntil time.Time `json:"invited_until,omitzero"`
}

func signInStateOf(s *book.State, user *people.User) SignInState {
	row := people.PasswordOf(s, user)
	state := SignInState{Method: "none", RecoveryCodesLeft: len(row.Recovery)}
	switch {
	case user == nil:
		return state
	case user.Provider != "":
		state.Method = "provider"
	case row.IsSet():
		state.Method = "password"
	}
	if invitation, _ := people.Invitations.Get(s, string(user.ID)); invitation.Opens(user, time.Now()) {
		state.InvitedUntil = invitation.Expires
	}
	return state
}

func getSignIn(c *call, in ByID[people.UserID]) (SignInState, error) {
	return signInStateOf(c.view, people.Find(c.view, capitals(in.ID))), nil
}

// Invitation has been emailed or, by a house with no mail server, is shown this once.
type Invitation struct {
	User    people.UserID `json:"user"`
	Email   string        `json:"email"`
	Expires time.Time     `json:"expires"`
	Emailed bool          `json:"emailed"`
	Link    string        `json:"link,omitempty"`
	Token   string        `json:"token,omitempty"`
	// Warning says that the mail server did not take the email.
	Warning string `json:"warning,omitempty"`
}

func postInvitation(c *call, in ByID[people.UserID]) (Invitation, error) {
	return c.invite("invite user", in.ID, false)
}

func postReset(c *call, in ByID[people.UserID]) (Invitation, error) {
	return c.invite("reset sign-in", in.ID, true)
}

func (c *call) invite(action string, id people.UserID, reset bool) (Invitation, error) {
	if err := c.checkLasting("the password that a link sets"); err != nil {
		return Invitation{}, err
	}
	token, now := rand.Text(), time.Now().UTC()
	offer := signin.Offer{Reset: reset, ByEmail: c.house.Settings().Mail.IsOn()}
	offer.User, offer.Token, offer.Expires = capitals(id), roster.HashSecret(token), now.Add(signin.InvitationLength)
	if viewer := cmp.Or(c.approver, &c.person).User; viewer != nil && !offer.ByEmail {
		offer.ShownTo = viewer.ID
	}
	giveBack, err := c.signIn.CountInvitation(c.party.Code, now)
	if err != nil {
		return Invitation{}, c.inWords(err)
	}
	user, err := decideAlongside(c, action, string(offer.User), offer.Make)
	if err != nil {
		giveBack()
		return Invitation{}, err
	}
	made, link := Invitation{User: user.ID, Email: user.Email, Expires: offer.Expires}, c.portalAddress()+"/#/invitation?token="+token
	if !offer.ByEmail {
		made.Link, made.Token = link, token
		return made, nil
	}
	// The link is not shown if the email fails, since an administrator could make it fail.
	if made.Emailed = c.emailInvitation(user, offer, link) == nil; !made.Emailed {
		made.Warning = "the mail server did not take the email to " + user.Email + ", so nobody has the link; the house's log has the cause; invite the user again"
	}
	return made, nil
}

func (c *call) emailInvitation(user *people.User, offer signin.Offer, link string) error {
	subject, news := "your invitation", "has invited you to the clearing house's portal"
	if offer.Reset {
		subject, news = "your sign-in has been reset", "has reset your sign-in, so your password, authenticator, recovery codes and tokens no longer work"
	}
	return c.house.EmailSecret(context.WithoutCancel(c.ctx), user, subject, fmt.Sprintf(
		"To %s of %s:\n\n%s %s. To choose a password and set up an authenticator app, open:\n\n%s\n\nThe link works once, until %s. Whoever has it can become you, so do not pass it on.\n",
		user.Name, user.Party, c.person, news, link, offer.Expires.In(spec.London).Format("15:04 London time on 2006-01-02")))
}

// portalAddress never goes by the Host header, with which an administrator could send a user's link to a site of their own.
func (c *call) portalAddress() string {
	settings := c.house.Settings()
	if origin := settings.Listen.PortalURL.Origin; origin != "" {
		return origin
	}
	local, _ := c.ctx.Value(http.LocalAddrContextKey).(net.Addr)
	if settings.TLS.IsOn() {
		return fmt.Sprint("https://", local)
	}
	return fmt.Sprint("http://", local)
}

// InvitationToken is the end of an invitation's link.
type InvitationToken struct {
	Token string `json:"token" required:"true"`
}

// Invitee is whom an invitation is for. The house keeps nothing of the authenticator until the invitation is accepted.
type Invitee struct {
	SignInName
	Name string `json:"name"`
	signin.Authenticator
}

func openInvitation(c *call, in With[InvitationToken]) (Invitee, error) {
	user := people.Invitee(c.view, roster.HashSecret(in.Body.Token), time.Now())
	if user == nil {
		return Invitee{}, signin.ErrNoInvitation
	}
	authenticator, err := signin.NewAuthenticator(fmt.Sprint(c.view.Rules().House.Code, " ", user.Party), user.Email)
	return Invitee{SignInName{user.Party, user.Email}, user.Name, authenticator}, err
}

// Acceptance has the seed that came with the invitation, and a code that an authenticator has made from it.
type Acceptance struct {
	InvitationToken
	Factors
	Seed signin.Seed `json:"seed" required:"true"`
}

func acceptInvitation(c *call, in With[Acceptance]) (SignedIn, error) {
	chosen := in.Body
	enrolment, err := c.signIn.Enrol(c.ctx, c.view, signin.Choice{
		Token: roster.HashSecret(chosen.Token), Password: chosen.Password, Seed: chosen.Seed, Code: chosen.Code, Now: time.Now(),
	})
	if err != nil {
		return SignedIn{}, c.inWords(err)
	}
	user := enrolment.User
	mark, hash := c.browserMark(false)
	made, err := c.storeLogin(personOf(user), "", "accept invitation", func(tx *book.Tx) error {
		if err := enrolment.Store(tx, signin.Welcome(user.Email, hash)); err != nil {
			return err
		}
		c.tellUser(tx, user, "your sign-in is set up", "A password and an authenticator have been set up for you. Any earlier ones no longer work.")
		return c.credentials.CheckUser(tx.State, user)
	})
	return SignedIn{made, enrolment.RecoveryCodes, mark}, err
}
