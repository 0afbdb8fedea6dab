package openid

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/spec/sheet"
)

const (
	largestAnswer = 1 << 20
	largestHeader = 64 << 10
	// connectionsAHost bounds what strangers with made-up codes can have the house ask of a provider.
	connectionsAHost = 8
)

// fence is the only way to a provider. Its discovery document is the party's to
// write, and must not lead the house to a host that no operator has named.
type fence struct {
	hosts     []string
	sandbox   bool
	transport *http.Transport
}

func newFence(settings housedir.OpenID, connection Connection, sandbox bool) (*fence, error) {
	secure := &tls.Config{MinVersion: tls.VersionTLS12}
	if settings.Authorities != "" {
		pem, err := readText(settings.Authorities)
		if secure.RootCAs = x509.NewCertPool(); err != nil || !secure.RootCAs.AppendCertsFromPEM([]byte(pem)) {
			return nil, away("it can read no PEM certificate from authorities under [openid] in novate.toml")
		}
	}
	issuer, err := url.Parse(connection.Issuer)
	if err != nil {
		return nil, err
	}
	f := &fence{sandbox: sandbox, transport: &http.Transport{
		Proxy: http.ProxyFromEnvironment, TLSClientConfig: secure, TLSHandshakeTimeout: settings.TimeOut.Duration, DisableCompression: true,
		MaxConnsPerHost: connectionsAHost, MaxResponseHeaderBytes: largestHeader, IdleConnTimeout: time.Minute,
	}}
	for _, host := range append([]string{issuer.Host}, connection.Hosts...) {
		f.hosts = append(f.hosts, plainHost(host))
	}
	return f, nil
}

func plainHost(host string) string { return strings.TrimSuffix(strings.ToLower(host), ":443") }

func (f *fence) allows(address string) bool {
	parsed, err := url.Parse(address)
	return err == nil && isSecure(parsed, f.sandbox) && slices.Contains(f.hosts, plainHost(parsed.Host))
}

func (f *fence) client(timeOut time.Duration) *http.Client {
	return &http.Client{Transport: f, Timeout: timeOut, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
}

// RoundTrip implements http.RoundTripper.
func (f *fence) RoundTrip(request *http.Request) (*http.Response, error) {
	if !f.allows(request.URL.String()) {
		return nil, fmt.Errorf("%.80q is not one of the provider's hosts", request.URL.Host)
	}
	response, err := f.transport.RoundTrip(request)
	if err == nil {
		response.Body = http.MaxBytesReader(nil, response.Body, largestAnswer)
	}
	return response, err
}

// readText takes a file in whatever encoding an editor gave it.
func readText(path string) (string, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	return sheet.Text(data)
}
