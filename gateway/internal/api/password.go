package api

import (
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/gateway/internal/signin"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

// The routes of passwords.
var (
	PostPassword = declare(http.MethodPost, "/v1/login/password", public,
		"Sign in with a password and a one-time code", postPassword, signsIn)
	PostRecovery = declare(http.MethodPost, "/v1/login/recovery", public,
		"Exchange a recovery code, with the password or a one-time code, for an invitation", postRecovery, signsIn)
	GetPassword = declare(http.MethodGet, "/v1/login/password", anyParty.on(caller).with(people.View),
		"Show how the caller signs in", getPassword, atOnce)
	PostNewPassword = declare(http.MethodPost, "/v1/login/new-password", anyParty.on(caller).with(people.View),
		"Change the caller's password, and end their other logins", postNewPassword, signsIn)
	PostRecoveryCodes = declare(http.MethodPost, "/v1/login/recovery-codes", anyParty.on(caller).with(people.View),
		"Replace the caller's recovery codes, and show the new ones once", postRecoveryCodes, signsIn)
)

// Factors are what a user signs in with.
type Factors struct {
	Password string `json:"password" required:"true"`
	// Code is the authenticator's, or a recovery code.
	Code string `json:"code" required:"true"`
}

// SignInName is what a user signs in as.
type SignInName struct {
	Party spec.PartyCode `json:"party" required:"true"`
	Email string         `json:"email" required:"true"`
}

// SignIn is an attempt to sign in.
type SignIn struct {
	SignInName
	Factors
}

func (n SignInName) attempt(password string) signin.Attempt {
	return signin.Attempt{Party: capitals(n.Party), Email: strings.TrimSpace(n.Email), Password: password}
}

// judge logs nothing that was typed, since a password may be in the wrong field.
func (c *call) judge(a signin.Attempt) (signin.Proof, error) {
	from := c.visitor()
	a.Address, a.Browser, a.Now = from.address(), roster.HashSecret(from.browser), time.Now()
	proof, err := c.signIn.Judge(c.ctx, c.view, a)
	if errors.Is(err, signin.ErrWrong) {
		c.house.Log.Warn().Str("remote", from.remote).Msg("sign-in refused")
	}
	if proof.Guessed != nil {
		c.warnOfGuessing(proof.Guessed, from)
	}
	return proof, c.inWords(err)
}

// warnOfGuessing does not wait, since the time taken would tell the guesser that one factor is right.
func (c *call) warnOfGuessing(user *people.User, from visitor) {
	c.house.Log.Warn().Str("user", string(user.ID)).Str("remote", from.remote).Msg("someone has one of a user's factors, and keeps getting the other wrong")
	cause := journal.Cause{Action: "warn of guessing", Note: personOf(user).String()}
	command := registrar.Command{Cause: cause, Alongside: true, Decide: func(tx *book.Tx) error {
		c.tellUser(tx, user, "someone may have your password", "Someone at "+from.address()+" has your password or a recovery code, and keeps getting the rest wrong.")
		return nil
	}}
	go func() { _ = c.house.Do(c.waiting, command) }() // The log has it, if this fails.
}

// inWords gives a caller who has signed in no 401 for a slip, which would read as the end of the login.
func (c *call) inWords(err error) error {
	const once = "; each code works once, so wait for the next if you have just used one"
	wait, throttled := errors.AsType[signin.TooManyError](err)
	switch {
	case throttled:
		return tooMany.Because("there have been too many attempts, and this one was not looked at; %v", wait)
	case errors.Is(err, signin.ErrBusy):
		return unavailable.Because("too many people are signing in, and this attempt was not looked at; try again shortly")
	case errors.Is(err, signin.ErrWrong) && c.party != nil:
		return spec.Forbidden.Because("the password or the code is wrong" + once)
	case errors.Is(err, signin.ErrWrong):
		return Unauthenticated.Because("the party, email, password or code is wrong" + once)
	default:
		return err
	}
}

// tellUser sends by email what a user must hear if someone else has done it. It must hold no secret, since it is journalled.
func (c *call) tellUser(tx *book.Tx, user *people.User, subject, news string) {
	if c.house.Settings().Mail.IsOn() {
		body := fmt.Sprintf("To %s of %s:\n\n%s\nIf this was not you, tell an administrator of %[2]s at once.\n", user.Name, user.Party, news)
		letters.WriteToAll(tx, nil, []string{people.PasswordOf(tx.State, user).Email}, subject, body)
	}
}

// spend is the first step of each command that a proof allows.
func (c *call) spend(tx *book.Tx, proof signin.Proof, change func(*people.Password)) error {
	if err := proof.Spend(tx, change); err != nil {
		return c.inWords(err)
	}
	if proof.UsesRecoveryCode() {
		left := len(people.PasswordOf(tx.State, proof.User).Recovery)
		c.tellUser(tx, proof.User, "a recovery code was used", fmt.Sprintf("One of your recovery codes has been used. You have %d left.", left))
	}
	return c.credentials.CheckUser(tx.State, proof.User)
}

// SignedIn is a login that a password has made.
type SignedIn struct {
	Login
	// RecoveryCodes come with a new password and authenticator, and are shown only this once.
	RecoveryCodes []string `json:"recovery_codes,omitempty"`

	browser *http.Cookie
}

func (s SignedIn) respond(w http.ResponseWriter) error {
	http.SetCookie(w, s.cookie)
	http.SetCookie(w, s.browser)
	return writeJSON(w, http.StatusOK, s)
}

func postPassword(c *call, in With[SignIn]) (SignedIn, error) {
	proof, err := c.judge(in.Body.attempt(in.Body.Password).WithCode(in.Body.Code))
	if err != nil {
		return SignedIn{}, err
	}
	mark, hash := c.browserMark(proof.KnownBrowser)
	made, err := c.storeLogin(personOf(proof.User), "", signInAction, func(tx *book.Tx) error {
		return c.spend(tx, proof, signin.Welcome(proof.User.Email, hash))
	})
	return SignedIn{Login: made, browser: mark}, err
}

// Recovery has a recovery code in place of the factor that is lost, and the other factor.
type Recovery struct {
	SignInName
	RecoveryCode string `json:"recovery_code" required:"true"`
	Password     string `json:"password,omitempty"`
	Code         string `json:"code,omitempty"`
}

// Recovered has the token of an invitation.
type Recovered struct {
	Token   string    `json:"token"`
	Expires time.Time `json:"expires"`
}

func postRecovery(c *call, in With[Recovery]) (Recovered, error) {
	asked := in.Body
	if asked.RecoveryCode == "" || (asked.Password == "") == (asked.Code == "") {
		return Recovered{}, spec.Invalid.Because("give recovery_code with either password or code; whoever has lost both needs a reset by an administrator")
	}
	attempt := asked.attempt(asked.Password)
	attempt.Code, attempt.RecoveryCode = asked.Code, asked.RecoveryCode
	proof, err := c.judge(attempt)
	if err != nil {
		return Recovered{}, err
	}
	made := Recovered{rand.Text(), time.Now().UTC().Add(signin.RecoveryLength)}
	return made, c.changeLogins(personOf(proof.User), "recover sign-in", func(tx *book.Tx) error {
		signin.Invite(tx, proof.User, roster.HashSecret(made.Token), made.Expires)
		return c.spend(tx, proof, func(*people.Password) {})
	})
}

// judgeAgain asks for both factors, so that a browser that is left open cannot be made into the user's password.
func (c *call) judgeAgain(factors Factors) (signin.Proof, error) {
	user := c.person.User
	if !people.PasswordOf(c.view, user).IsSet() {
		return signin.Proof{}, spec.Conflict.Because("%s has no password here", c.person)
	}
	return c.judge(SignInName{user.Party, user.Email}.attempt(factors.Password).WithCode(factors.Code))
}

func getPassword(c *call, _ None) (SignInState, error) {
	return signInStateOf(c.view, c.person.User), nil
}

// PasswordChange has the present factors, and the next password.
type PasswordChange struct {
	Factors
	NewPassword string `json:"new_password" required:"true"`
}

func postNewPassword(c *call, in With[PasswordChange]) (SignInState, error) {
	proof, err := c.judgeAgain(in.Body.Factors)
	if err != nil {
		return SignInState{}, err
	}
	change, err := c.signIn.NewPassword(c.ctx, proof, in.Body.NewPassword)
	if err != nil {
		return SignInState{}, err
	}
	var own *people.Login
	if c.login != nil {
		own = c.login.Login
	}
	return decideAlongside(c, "change password", string(proof.User.ID), func(tx *book.Tx) (SignInState, error) {
		err := c.spend(tx, proof, change)
		people.EndOtherLogins(tx, proof.User.ID, own)
		people.Invitations.Delete(tx, string(proof.User.ID))
		c.tellUser(tx, proof.User, "your password has changed", "Your password has been changed, and your other logins have ended.")
		return signInStateOf(tx.State, proof.User), err
	})
}

// RecoveryCodes each work once, in place of a password or a one-time code.
type RecoveryCodes struct {
	RecoveryCodes []string `json:"recovery_codes"`
}

func postRecoveryCodes(c *call, in With[Factors]) (RecoveryCodes, error) {
	proof, err := c.judgeAgain(in.Body)
	if err != nil {
		return RecoveryCodes{}, err
	}
	codes, change := proof.NewRecoveryCodes()
	return decideAlongside(c, "replace recovery codes", string(proof.User.ID), func(tx *book.Tx) (RecoveryCodes, error) {
		err := c.spend(tx, proof, change)
		c.tellUser(tx, proof.User, "your recovery codes have changed", "You have new recovery codes, and the old ones no longer work.")
		return RecoveryCodes{codes}, err
	})
}
