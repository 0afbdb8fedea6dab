package openid

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"sync"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"

	"github.com/novate-fx/novate/gateway/internal/housedir"
)

// How long a provider's discovery document and keys are believed, and how long a failure to read it.
const (
	keepDiscovery = time.Minute
	keepFailure   = time.Second
)

// remote is one party's provider as this process reaches it.
type remote struct {
	connection Connection
	fence      *fence
	http       *http.Client

	// mutex is held through a fetch, so that any number of sign-ins make one.
	mutex   sync.Mutex
	found   *discovered
	failure error
	until   time.Time
}

// discovered is what a provider says of itself.
type discovered struct {
	*oidc.Provider
	Keys        string   `json:"jwks_uri"`
	AuthMethods []string `json:"token_endpoint_auth_methods_supported"`
}

func newRemote(settings housedir.OpenID, connection Connection, sandbox bool) (*remote, error) {
	fence, err := newFence(settings, connection, sandbox)
	if err != nil {
		return nil, err
	}
	return &remote{connection: connection, fence: fence, http: fence.client(settings.TimeOut.Duration)}, nil
}

func (r *remote) discover() (*discovered, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if time.Now().Before(r.until) {
		return r.found, r.failure
	}
	keep := keepDiscovery
	if r.found, r.failure = r.fetch(); r.failure != nil {
		keep = keepFailure
	}
	r.until = time.Now().Add(keep)
	return r.found, r.failure
}

// doubt has the next sign-in look again before it sends a browser to a provider that may be away.
func (r *remote) doubt() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.failure == nil {
		r.until = time.Time{}
	}
}

// fetch has no caller's context, since others wait for it too. The client bounds its time.
func (r *remote) fetch() (*discovered, error) {
	provider, err := oidc.NewProvider(oidc.ClientContext(context.Background(), r.http), r.connection.Issuer)
	if mismatch, is := errors.AsType[*oidc.IssuerMismatchError](err); is {
		return nil, fmt.Errorf("it calls itself %.200q, and the issuer must be exactly that", mismatch.Discovered)
	}
	found := &discovered{Provider: provider}
	if err == nil {
		err = provider.Claims(found)
	}
	if err != nil {
		return nil, errors.New(causeOf(err))
	}
	if page, err := url.Parse(found.Endpoint().AuthURL); err != nil || !isSecure(page, r.fence.sandbox) {
		return nil, errors.New("its authorization endpoint is not an https URL")
	}
	for _, address := range []string{found.Endpoint().TokenURL, found.Keys} {
		if !r.fence.allows(address) {
			return nil, fmt.Errorf("it names the endpoint %.200q, which must be https, and on the issuer's host or one that an operator has put in hosts", address)
		}
	}
	return found, nil
}
