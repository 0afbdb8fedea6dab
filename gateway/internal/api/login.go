package api

import (
	"crypto/rand"
	"crypto/subtle"
	"net/http"
	"time"

	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

const (
	loginCookie = "novate_login"
	csrfHeader  = "Novate-CSRF-Token"
	// These tell a browser whose login its cookie holds, since another tab may have replaced it.
	partyHeader, userHeader = "Novate-Party", "Novate-User"
	// loginLength covers a long working day.
	loginLength = 12 * time.Hour

	signInAction = "sign in"
)

// The routes of a browser's login.
var (
	PostLogin = declare(http.MethodPost, "/v1/login", anyParty.on(caller).with(people.View),
		"Exchange the bearer token for a browser's cookie", postLogin)
	GetLogin = declare(http.MethodGet, "/v1/login", anyParty.on(caller).with(people.View),
		"Show the browser's login", getLogin, atOnce)
	DeleteLogin = declare(http.MethodDelete, "/v1/login", anyParty.on(caller).with(people.View),
		"End the browser's login", deleteLogin)
)

var errLoginEnded = Unauthenticated.Because("the login has ended; sign in again")

// login is the caller's, with the token that its requests must carry.
type login struct {
	*people.Login
	csrf string
}

// csrfOf makes the token from the cookie, so that the house stores neither.
func csrfOf(cookie string) string { return string(roster.HashSecret("csrf " + cookie)) }

// resumeLogin finds the login of the caller's cookie. Another site can make a
// browser send that, so a request that acts must also carry the login's token.
func (c *call) resumeLogin(w http.ResponseWriter, r *http.Request) *spec.Reason {
	cookies := r.CookiesNamed(loginCookie)
	if len(cookies) == 0 {
		return nil
	}
	found := people.FindLogin(c.view, roster.HashSecret(cookies[0].Value), time.Now())
	if found == nil {
		return errLoginEnded
	}
	c.login = &login{found, csrfOf(cookies[0].Value)}
	w.Header().Set(partyHeader, string(found.Party))
	if found.User != "" {
		w.Header().Set(userHeader, string(found.User))
	}
	if r.Method != http.MethodGet && subtle.ConstantTimeCompare([]byte(r.Header.Get(csrfHeader)), []byte(c.login.csrf)) != 1 {
		return spec.Forbidden.Because("a request that acts by cookie must carry the header %s, with the token from GET /v1/login", csrfHeader)
	}
	c.credentials.Secret = found.Secret
	if found.Successor != "" && !c.isAdmitted(c.view) {
		c.credentials.Secret = found.Successor
	}
	return nil
}

// Login is a browser's standing with the house. Only Party and User are set for a caller that has none.
type Login struct {
	Party spec.PartyCode `json:"party"`
	// User is absent for a party's secret.
	User people.UserID `json:"user,omitempty"`
	// CSRFToken goes in the header Novate-CSRF-Token of each request that is not a GET.
	CSRFToken string    `json:"csrf_token,omitempty"`
	Expires   time.Time `json:"expires,omitzero"`

	cookie *http.Cookie
}

func (l Login) respond(w http.ResponseWriter) error {
	if l.cookie != nil {
		http.SetCookie(w, l.cookie)
	}
	return writeJSON(w, http.StatusOK, l)
}

func (c *call) cookie(value string) *http.Cookie {
	settings := c.house.Settings()
	return &http.Cookie{
		Name: loginCookie, Value: value, Path: "/v1/", HttpOnly: true, SameSite: http.SameSiteStrictMode,
		Secure: settings.TLS.IsOn() || settings.Listen.PortalURL.IsSecure(),
	}
}

func loginOf(person people.Person) Login {
	if person.User == nil {
		return Login{Party: person.Party}
	}
	return Login{Party: person.Party, User: person.User.ID}
}

func personOf(user *people.User) people.Person { return people.Person{Party: user.Party, User: user} }

// changeLogins runs a command that has nothing to do with the book, so that nobody waits for bulk work to sign in.
func (c *call) changeLogins(person people.Person, action string, rule func(*book.Tx) error) error {
	cause := journal.Cause{By: person.Party, Action: action, Note: person.String()}
	return c.house.Do(c.actingAs(person), registrar.Command{Cause: cause, Alongside: true, Decide: rule})
}

// storeLogin makes a login that stands for the secret or, with none, for the user. It and the rule take effect together.
func (c *call) storeLogin(person people.Person, secret roster.SecretHash, action string, rule func(*book.Tx) error) (Login, error) {
	value, now, made := rand.Text(), time.Now().UTC(), loginOf(person)
	made.CSRFToken, made.Expires, made.cookie = csrfOf(value), now.Add(loginLength), c.cookie(value)
	if token, _ := people.Tokens.Get(c.view, string(secret)); token.HasExpired(made.Expires) {
		made.Expires = token.Expires
	}
	err := c.changeLogins(person, action, func(tx *book.Tx) error {
		if err := rule(tx); err != nil {
			return err
		}
		people.BeginLogin(tx, people.Login{Cookie: roster.HashSecret(value), Party: made.Party, User: made.User, Secret: secret, Expires: made.Expires}, now)
		return nil
	})
	return made, err
}

// beginLogin signs in a user whom the caller has proved to be. It may be called from a public route.
func (c *call) beginLogin(user *people.User) (Login, error) {
	return c.storeLogin(personOf(user), "", signInAction, func(tx *book.Tx) error {
		return c.credentials.CheckUser(tx.State, user)
	})
}

// carryLogin lets the caller's login outlive the secret that it stands for, if the caller is about to replace that.
func (c *call) carryLogin(party spec.PartyCode, successor roster.SecretHash) error {
	if c.login == nil || c.login.User != "" || c.login.Party != party || c.approver != nil {
		return nil
	}
	return c.changeLogins(c.person, "carry login", func(tx *book.Tx) error {
		if c.isAdmitted(tx.State) {
			people.CarryLogin(tx, *c.login.Login, c.credentials.Secret, successor)
		}
		return nil
	})
}

func postLogin(c *call, _ None) (Login, error) {
	if c.login != nil {
		return Login{}, spec.Forbidden.Because("a login cannot be renewed by its own cookie; send the party's secret as the bearer token")
	}
	if !house.MaySignIn(c.view, c.person) {
		return Login{}, spec.Forbidden.Because("%s has an administrator, so its secret no longer signs in to the portal; sign in as yourself, or ask them for an invitation", c.party.Code)
	}
	return c.storeLogin(c.person, c.credentials.Secret, signInAction, func(*book.Tx) error { return nil })
}

func getLogin(c *call, _ None) (Login, error) {
	shown := loginOf(c.person)
	if c.login != nil {
		shown.CSRFToken, shown.Expires = c.login.csrf, c.login.Expires
	}
	return shown, nil
}

func deleteLogin(c *call, _ None) (Login, error) {
	ended := loginOf(c.person)
	ended.cookie = c.cookie("")
	ended.cookie.MaxAge = -1
	if c.login == nil {
		return ended, nil
	}
	return ended, c.changeLogins(c.person, "sign out", func(tx *book.Tx) error {
		people.EndLogin(tx, c.login.Login)
		return nil
	})
}
