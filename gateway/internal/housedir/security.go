package housedir

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
)

// TLS names the PEM files with which both ports are served. With neither, there is no TLS.
type TLS struct {
	Certificate string `toml:"certificate"`
	Key         string `toml:"key"`
}

// IsOn reports whether the ports are served with TLS.
func (t TLS) IsOn() bool { return t != TLS{} }

// resolve makes the paths absolute, taking a relative one from the house's directory.
func (t *TLS) resolve(d Dir) (err error) {
	if !t.IsOn() {
		return nil
	}
	if t.Certificate == "" || t.Key == "" {
		return fmt.Errorf("%s has only one of certificate and key under [tls]; give both, or neither", d.path(settingsFile))
	}
	for _, path := range []*string{&t.Certificate, &t.Key} {
		if !filepath.IsAbs(*path) && err == nil {
			*path, err = filepath.Abs(d.path(*path))
		}
	}
	return err
}

// Limits bound what the parties, and strangers, can ask of one process.
type Limits struct {
	RequestsASecond     allowance `toml:"requests_a_second"`
	FailedLoginsAMinute allowance `toml:"failed_logins_a_minute"`
	HTTPConnections     allowance `toml:"http_connections"`
	PartyConnections    allowance `toml:"party_connections"`
	PendingConnections  allowance `toml:"pending_connections"`
	PartyPolls          allowance `toml:"party_polls"`
}

var defaultLimits = Limits{
	RequestsASecond: allowance{1_000_000}, FailedLoginsAMinute: allowance{60},
	HTTPConnections: allowance{8192}, PartyConnections: allowance{2048}, PendingConnections: allowance{1024}, PartyPolls: allowance{64},
}

type allowance struct{ Most int }

func (a *allowance) UnmarshalText(text []byte) (err error) {
	if a.Most, err = strconv.Atoi(strings.ReplaceAll(string(text), "_", "")); err != nil || a.Most < 1 {
		return fmt.Errorf("%.40q must be a whole number, 1 or more", text)
	}
	return nil
}

func (a allowance) String() string { return strconv.Itoa(a.Most) }
