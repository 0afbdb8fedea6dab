package redis

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"regexp"
	"strings"

	goredis "github.com/redis/go-redis/v9"
)

// address is what a URL says: one server, or the Sentinels that know a primary.
type address struct {
	server *goredis.Options

	// The rest is empty unless the URL is of Sentinels. Then server.Addr is not used.
	sentinels                      []string
	primary                        string
	sentinelUser, sentinelPassword string
}

// String is safe to log.
func (a address) String() string {
	if a.sentinels == nil {
		return a.server.Addr
	}
	return strings.Join(a.sentinels, ",") + "/" + a.primary
}

var errBadURL = errors.New("the Redis URL is not valid (it is not shown, as it may hold a password): " +
	"write redis://[user:password@]host:port[/database], rediss://... for TLS, unix:///path " +
	"or redis+sentinel://[user:password@]host:port,host:port/PRIMARY[/database], " +
	"with / ? # % @ & + and spaces in a password percent-encoded")

// sentinelURL gives the scheme, user, hosts, primary's name and the rest. net/url takes only one host.
var sentinelURL = regexp.MustCompile(`^(rediss?)\+sentinel://([^/?#]*@)?([^/?#@]+)/([\w.-]+)((?:[/?].*)?)$`)

// parseURL drops the parsers' own errors, which quote the URL.
func parseURL(text string) (a address, err error) {
	if parts := sentinelURL.FindStringSubmatch(text); parts != nil {
		a.sentinels, a.primary = strings.Split(parts[3], ","), parts[4]
		text = parts[1] + "://" + parts[2] + "primary" + parts[5]
	}
	parsed, err := url.Parse(text)
	// A bare / ? or # ends a password early, and its start would be shown as the address.
	if err != nil || parsed.Opaque != "" || parsed.Fragment != "" || strings.Contains(parsed.EscapedPath()+parsed.RawQuery, "@") {
		return a, errBadURL
	}
	query, err := url.ParseQuery(parsed.RawQuery)
	if err != nil {
		return a, errBadURL
	}
	take := func(name string) string {
		defer query.Del(name)
		return query.Get(name)
	}
	files := tlsFiles{ca: take("ca"), cert: take("cert"), key: take("key")}
	if a.sentinels != nil {
		a.sentinelUser, a.sentinelPassword = take("sentinel_user"), take("sentinel_password")
	}
	parsed.RawQuery = query.Encode()
	if a.server, err = goredis.ParseURL(parsed.String()); err != nil {
		return a, errBadURL
	}
	for _, sentinel := range a.sentinels {
		if _, _, err := net.SplitHostPort(sentinel); err != nil {
			return a, errBadURL
		}
		if a.server.TLSConfig != nil {
			a.server.TLSConfig.ServerName = "" // Each server is checked under the name that it is dialled by.
		}
	}
	return a, files.load(a.server.TLSConfig)
}

// tlsFiles are the paths of PEM files: the authorities to trust, and our own certificate and key.
type tlsFiles struct{ ca, cert, key string }

func (f tlsFiles) load(into *tls.Config) error {
	if into == nil && f != (tlsFiles{}) {
		return errors.New("the Redis URL gives ca, cert or key, but not TLS: start it with rediss:// or rediss+sentinel://")
	}
	if (f.cert == "") != (f.key == "") {
		return errors.New("the Redis URL gives only one of cert and key: give both")
	}
	if f.ca != "" {
		authorities, err := os.ReadFile(f.ca)
		if err != nil {
			return fmt.Errorf("cannot read the Redis URL's ca: %w", err)
		}
		if into.RootCAs = x509.NewCertPool(); !into.RootCAs.AppendCertsFromPEM(authorities) {
			return fmt.Errorf("the Redis URL's ca, %s, holds no PEM certificate", f.ca)
		}
	}
	if f.cert != "" {
		pair, err := tls.LoadX509KeyPair(f.cert, f.key)
		if err != nil {
			return fmt.Errorf("cannot use the Redis URL's cert and key: %w", err)
		}
		into.Certificates = []tls.Certificate{pair}
	}
	return nil
}
