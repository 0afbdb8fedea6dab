package api

import (
	"net/http"
	"strings"
	"time"

	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

func credentialsOf(r *http.Request) (shown house.Credentials) {
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		shown.Secret = roster.HashSecret(strings.TrimSpace(token))
	}
	if r.TLS != nil && len(r.TLS.PeerCertificates) > 0 {
		shown.Certificate = r.TLS.PeerCertificates[0]
	}
	return shown
}

// admit finds the caller and counts its request. Good credentials never meet the throttle on failed logins.
func (c *call) admit(w http.ResponseWriter, r *http.Request) error {
	if c.credentials.Secret == "" && r.Header.Get("Cookie") != "" {
		if reason := c.resumeLogin(w, r); reason != nil {
			return reason
		}
	}
	var known bool
	if c.person, known = c.personIn(c.view); !known {
		return c.refuseLogin(w, r)
	}
	c.party = c.view.Party(c.person.Party)
	return c.count(w)
}

// isAdmitted reports whether the caller's credentials are still good in a later state.
func (c *call) isAdmitted(s *book.State) bool {
	_, known := c.personIn(s)
	return known
}

func (c *call) personIn(s *book.State) (_ people.Person, known bool) {
	if c.login != nil {
		return c.credentials.PersonBy(s, c.login.Cookie)
	}
	return c.credentials.Person(s)
}

// refuseLogin gives one answer to a wrong secret and a wrong certificate, so that neither confirms the other.
func (c *call) refuseLogin(w http.ResponseWriter, r *http.Request) *spec.Reason {
	const advice = "send the header Authorization: Bearer and the party's secret, and its client certificate if one is tied to it"
	pause := c.house.LoginFailed(r.RemoteAddr)
	if pause == 0 {
		c.house.Log.Warn().Str("remote", r.RemoteAddr).Msg("HTTP login refused")
		w.Header().Set("WWW-Authenticate", "Bearer")
		return Unauthenticated.Because("the bearer token is missing or wrong; " + advice)
	}
	select {
	case <-time.After(pause):
	case <-c.ctx.Done():
	}
	return tooMany.Because("this login has failed, as have too many from this address; " + advice)
}
