// Package openid signs people in through their party's own OpenID Connect provider.
//
// A sign-in under way is held in the browser's cookie alone, so it costs the
// house nothing and any of its processes can finish it.
package openid

import (
	"cmp"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

const (
	mostListed  = 10
	longestText = 256
)

// Connection is the part of a provider that only an operator may set, since the house contacts what it names.
type Connection struct {
	Issuer   string `json:"issuer"`
	ClientID string `json:"client_id"`
	// Confidential says that the client has a secret, in the house's folder of them.
	Confidential bool `json:"confidential,omitempty"`
	// Hosts may be contacted besides the issuer's own.
	Hosts []string `json:"hosts,omitempty"`
	// Scopes are asked for besides openid, profile and email.
	Scopes      []string `json:"scopes,omitempty"`
	GroupsClaim string   `json:"groups_claim"`
}

// Provider is who vouches for a party's people.
type Provider struct {
	Party spec.PartyCode `json:"party"`
	Connection
	Groups Groups `json:"groups"`
}

// providers are by party.
var providers = book.NewTable[*Provider]("openid_provider")

// Of returns a party's provider, or nil.
func Of(s *book.State, party spec.PartyCode) *Provider {
	provider, _ := providers.Get(s, string(party))
	return provider
}

func (c Connection) equal(other Connection) bool {
	return c.Issuer == other.Issuer && c.ClientID == other.ClientID && c.Confidential == other.Confidential &&
		c.GroupsClaim == other.GroupsClaim && slices.Equal(c.Hosts, other.Hosts) && slices.Equal(c.Scopes, other.Scopes)
}

var (
	hostPattern  = regexp.MustCompile(`^[a-z0-9.-]{1,253}(:[0-9]{1,5})?$`)
	scopePattern = regexp.MustCompile(`^[!#-\[\]-~]{1,200}$`)
)

// Checked returns the connection with its defaults, or what is wrong with it. It contacts nobody.
func (c Connection) Checked(sandbox bool) (Connection, error) {
	c.GroupsClaim = cmp.Or(c.GroupsClaim, "groups")
	issuer, err := url.Parse(c.Issuer)
	switch {
	// The value is not quoted, since it might hold a password.
	case err != nil || !isPlain(c.Issuer) || issuer.Hostname() == "" || issuer.User != nil || strings.ContainsAny(c.Issuer, "?# "):
		return c, spec.Invalid.Because("issuer must be a URL such as https://login.example.com/bank, with no user, query or fragment")
	case !isSecure(issuer, sandbox):
		return c, spec.Invalid.Because("issuer must start with https://; only a sandbox may use http://, and only on loopback")
	case !isPlain(c.ClientID):
		return c, spec.Invalid.Because("client_id must be 1 to %d characters on one line", longestText)
	case !isPlain(c.GroupsClaim):
		return c, spec.Invalid.Because("groups_claim must be up to %d characters on one line", longestText)
	case len(c.Hosts) > mostListed || len(c.Scopes) > mostListed:
		return c, spec.Invalid.Because("hosts and scopes may each have up to %d entries", mostListed)
	}
	for _, host := range c.Hosts {
		if !hostPattern.MatchString(host) {
			return c, spec.Invalid.Because("hosts has %.80q; each must be HOST or HOST:PORT in small letters, such as keys.example.com", host)
		}
	}
	for _, scope := range c.Scopes {
		if !scopePattern.MatchString(scope) {
			return c, spec.Invalid.Because("scopes has %.80q; each must be one word, such as groups", scope)
		}
	}
	return c, nil
}

func isSecure(address *url.URL, sandbox bool) bool {
	return address.Scheme == "https" || address.Scheme == "http" && sandbox && housedir.IsLoopback(address.Hostname())
}

func isPlain(text string) bool {
	return text != "" && len(text) <= longestText && text == strings.TrimSpace(text) &&
		!strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsGraphic(r) })
}
