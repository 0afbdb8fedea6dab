package housedir

import (
	"errors"
	"fmt"
	"math"
	"net"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/novate-fx/novate/engine/letters"
)

// Mail says how email is sent. It is not journalled. The password has a file of
// its own, so that novate.toml need not be secret.
type Mail struct {
	Server       mailServer   `toml:"server"`
	From         mailAddress  `toml:"from"`
	Security     mailSecurity `toml:"security"`
	Authorities  string       `toml:"authorities"`
	User         string       `toml:"user"`
	PasswordFile string       `toml:"password_file"`
	Auth         mailAuth     `toml:"auth"`
	TimeOut      period       `toml:"time_out"`
	Pause        period       `toml:"pause"`
	Attempts     allowance    `toml:"attempts"`
}

var defaultMail = Mail{
	Security: StartTLS, Auth: mailAuth{"plain"}, TimeOut: period{30 * time.Second}, Pause: period{5 * time.Second}, Attempts: allowance{20},
}

// IsOn reports whether there is a server to send through.
func (m Mail) IsOn() bool { return m.Server.Host != "" }

// resolve checks the settings together, and takes relative paths from the house's directory.
func (m *Mail) resolve(d Dir) error {
	var fault string
	switch {
	case !m.IsOn():
		return nil
	case m.From.Address == "":
		fault = "a server and no from; add the sender's address"
	case (m.User == "") != (m.PasswordFile == ""):
		fault = "only one of user and password_file; give both, or neither"
	case m.User != "" && m.Security == noTLS:
		fault = `a user with security = "none"; a password is sent only over TLS`
	}
	if fault != "" {
		return fmt.Errorf("%s has, under [mail], %s", d.path(settingsFile), fault)
	}
	for _, path := range []*string{&m.Authorities, &m.PasswordFile} {
		if *path != "" && !filepath.IsAbs(*path) {
			*path = d.path(*path)
		}
	}
	return nil
}

type mailServer struct {
	Host string
	Port int
}

// UnmarshalText does not quote the value, which might be a URL with a password.
func (s *mailServer) UnmarshalText(text []byte) error {
	host, port, _ := net.SplitHostPort(string(text))
	number, _ := strconv.ParseUint(port, 10, 32)
	if len(text) > 0 && (host == "" || number == 0 || number > math.MaxUint16 || strings.ContainsAny(host, "@/ ")) {
		return errors.New("the server must be HOST:PORT, such as smtp.example.com:587")
	}
	*s = mailServer{host, int(number)}
	return nil
}

type mailAddress struct{ Address string }

func (a *mailAddress) UnmarshalText(text []byte) error {
	if a.Address = string(text); a.Address == "" {
		return nil
	}
	return letters.CheckAddress(a.Address)
}

type mailSecurity struct{ name string }

// The ways to reach a mail server.
var (
	StartTLS    = mailSecurity{"starttls"}
	ImplicitTLS = mailSecurity{"tls"}
	noTLS       = mailSecurity{"none"}
)

func (s *mailSecurity) UnmarshalText(text []byte) error {
	if s.name = strings.ToLower(string(text)); *s != StartTLS && *s != ImplicitTLS && *s != noTLS {
		return fmt.Errorf("the security %.40q must be starttls, tls or none", text)
	}
	return nil
}

func (s mailSecurity) String() string { return s.name }

type mailAuth struct{ name string }

func (a *mailAuth) UnmarshalText(text []byte) error {
	if a.name = strings.ToLower(string(text)); !slices.Contains([]string{"plain", "login", "cram-md5", "scram-sha-256"}, a.name) {
		return fmt.Errorf("the auth %.40q must be plain, login, cram-md5 or scram-sha-256", text)
	}
	return nil
}

func (a mailAuth) String() string { return a.name }
