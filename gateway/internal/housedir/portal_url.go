package housedir

import (
	"errors"
	"net"
	"net/url"
	"strings"
)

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
