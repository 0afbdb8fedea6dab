package api

import (
	"crypto/rand"
	"crypto/subtle"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

const (
	loginCookie = "novate_login"
	csrfHeader  = "Novate-CSRF-Token"
	// partyHeader tells a browser whose login its cookie holds, since another tab may have replaced it.
	partyHeader = "Novate-Party"
	// loginLength covers a long working day.
	loginLength = 12 * time.Hour
	// loginsAParty bounds memory. One more ends that party's oldest, and nobody else's.
	loginsAParty = 100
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

// login stands for a secret in a browser, so that no script ever keeps the
// secret itself. It holds the secret's hash, so a new secret ends it.
type login struct {
	cookie  roster.SecretHash
	party   spec.PartyCode
	secret  roster.SecretHash
	csrf    string
	expires time.Time
	// successor is the secret that this login has asked for. It carries the login on until
	// someone signs in with it, so that a party whose answer is lost can ask again.
	successor roster.SecretHash
}

// logins are this process's, oldest first for each party. They are no business of the journal.
type logins struct {
	mutex    sync.Mutex
	byCookie map[roster.SecretHash]*login
	byParty  map[spec.PartyCode][]*login
}

func (l *logins) add(added *login) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.byCookie == nil {
		l.byCookie, l.byParty = map[roster.SecretHash]*login{}, map[spec.PartyCode][]*login{}
	}
	own := l.byParty[added.party]
	for _, older := range own {
		if carried := l.byCookie[older.cookie]; carried != nil && carried.successor == added.secret {
			delete(l.byCookie, older.cookie)
		}
	}
	if own = append(own, added); len(own) > loginsAParty {
		delete(l.byCookie, own[0].cookie)
		own = slices.Delete(own, 0, 1)
	}
	l.byCookie[added.cookie], l.byParty[added.party] = added, own
}

func (l *logins) end(ended *login) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	delete(l.byCookie, ended.cookie)
}

// carry gives a login a successor to its present secret. It stores a copy, as other requests are reading the login.
func (l *logins) carry(carried login, present, successor roster.SecretHash) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.byCookie[carried.cookie] != nil {
		carried.secret, carried.successor = present, successor
		l.byCookie[carried.cookie] = &carried
	}
}

func (l *logins) find(cookie string) *login {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if found := l.byCookie[roster.HashSecret(cookie)]; found != nil && time.Now().Before(found.expires) {
		return found
	}
	return nil
}

// resumeLogin takes the caller's secret from its cookie. Another site can make a
// browser send that, so a request that acts must also carry the login's token.
func (c *call) resumeLogin(w http.ResponseWriter, r *http.Request) *spec.Reason {
	cookies := r.CookiesNamed(loginCookie)
	if len(cookies) == 0 {
		return nil
	}
	if c.login = c.logins.find(cookies[0].Value); c.login == nil {
		return Unauthenticated.Because("the login has ended; sign in again")
	}
	w.Header().Set(partyHeader, string(c.login.party))
	if r.Method != http.MethodGet && subtle.ConstantTimeCompare([]byte(r.Header.Get(csrfHeader)), []byte(c.login.csrf)) != 1 {
		return spec.Forbidden.Because("a request that acts by cookie must carry the header %s, with the token from GET /v1/login", csrfHeader)
	}
	c.credentials.Secret = c.login.secret
	if c.login.successor != "" && !c.isAdmitted(c.view) {
		c.credentials.Secret = c.login.successor
	}
	return nil
}

// Login is a browser's standing with the house. Only Party is set for a caller that has none.
type Login struct {
	Party spec.PartyCode `json:"party"`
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
	return &http.Cookie{
		Name: loginCookie, Value: value, Path: "/v1/", HttpOnly: true, SameSite: http.SameSiteStrictMode, Secure: c.house.Settings().TLS.IsOn(),
	}
}

func postLogin(c *call, _ None) (Login, error) {
	if c.login != nil {
		return Login{}, spec.Forbidden.Because("a login cannot be renewed by its own cookie; send the party's secret as the bearer token")
	}
	value := rand.Text()
	made := &login{cookie: roster.HashSecret(value), party: c.party.Code, secret: c.credentials.Secret, csrf: rand.Text(), expires: time.Now().UTC().Add(loginLength)}
	c.logins.add(made)
	return Login{made.party, made.csrf, made.expires, c.cookie(value)}, nil
}

func getLogin(c *call, _ None) (Login, error) {
	if c.login == nil {
		return Login{Party: c.party.Code}, nil
	}
	return Login{Party: c.party.Code, CSRFToken: c.login.csrf, Expires: c.login.expires}, nil
}

func deleteLogin(c *call, _ None) (Login, error) {
	if c.login != nil {
		c.logins.end(c.login)
	}
	ended := c.cookie("")
	ended.MaxAge = -1
	return Login{Party: c.party.Code, cookie: ended}, nil
}
