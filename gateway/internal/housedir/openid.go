package housedir

import (
	"errors"
	"net"
	"net/url"
	"path/filepath"
	"strings"
	"time"
)

// OpenID says how this process deals with the parties' identity providers. It is not journalled.
type OpenID struct {
	PortalURL   portalURL `toml:"portal_url"`
	Authorities string    `toml:"authorities"`
	// Secrets is a folder with a file for each confidential client. No request can name a file, and so none can have one sent away.
	Secrets string `toml:"secrets"`
	TimeOut period `toml:"time_out"`
	// TokensLast bounds the tokens of a provider's users, since the house is not told when it stops vouching for one.
	TokensLast period `toml:"tokens_last"`
}

var defaultOpenID = OpenID{Secrets: "openid-secrets", TimeOut: period{10 * time.Second}, TokensLast: period{7 * 24 * time.Hour}}

// resolve takes relative paths from the house's directory.
func (o *OpenID) resolve(d Dir) {
	if o.Authorities != "" && !filepath.IsAbs(o.Authorities) {
		o.Authorities = d.path(o.Authorities)
	}
	if !filepath.IsAbs(o.Secrets) {
		o.Secrets = d.path(o.Secrets)
	}
}

// IsLoopback reports whether a host's name or address is this machine's own.
func IsLoopback(host string) bool { return host == "localhost" || net.ParseIP(host).IsLoopback() }

// portalURL is where browsers reach the house. Origin has no final slash.
type portalURL struct{ Origin string }

// IsSecure can be true of a house with no TLS of its own, behind a proxy.
func (p portalURL) IsSecure() bool { return strings.HasPrefix(p.Origin, "https:") }

func (p *portalURL) UnmarshalText(text []byte) error {
	if p.Origin = strings.ToLower(strings.TrimSuffix(string(text), "/")); p.Origin == "" {
		return nil
	}
	address, err := url.Parse(p.Origin)
	if err != nil || address.Hostname() == "" || p.Origin != address.Scheme+"://"+address.Host {
		return errors.New("the portal's URL must be https://HOST or https://HOST:PORT, with no path")
	}
	if address.Scheme != "https" && (address.Scheme != "http" || !IsLoopback(address.Hostname())) {
		return errors.New("the portal's URL must start with https://, unless it is on loopback")
	}
	return nil
}
