package portal_test

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"encoding/base64"
	"encoding/json"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"testing"

	"github.com/go-jose/go-jose/v4"
	"github.com/zitadel/oidc/v3/example/server/exampleop"
	"github.com/zitadel/oidc/v3/example/server/storage"
	"github.com/zitadel/oidc/v3/pkg/crypto"
	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"
)

const (
	publicClient, confidentialClient = "novate", "novate-confidential"
	clientSecret                     = "a-secret-of-the-client"
	staffPassword                    = "a-password-at-the-firm"
)

// provider is ZITADEL's OpenID provider, with its own login page. A test says who is in which group, and what goes wrong.
type provider struct {
	*storage.Storage
	*httptest.Server
	t      *testing.T
	issuer string
	routes http.Handler

	mutex  sync.Mutex
	groups map[string][]string
	fault  fault
	// codes and tokens are all that it has given out, and requests counts what it has been asked.
	codes, tokens []string
	requests      int
}

// fault spoils what the provider has made.
type fault struct {
	// claims replace the ID token's, which is then signed again, with a stranger's key if it is forged.
	claims map[string]any
	forged bool
	// back replaces parameters of the redirect to the house.
	back url.Values
	// paths are served in place of the provider's own.
	paths map[string]http.HandlerFunc
}

// staff knows anyone.
type staff struct{}

func (s staff) GetUserByUsername(name string) *storage.User { return s.GetUserByID(name) }
func (staff) ExampleClientID() string                       { return "unused" }

func (staff) GetUserByID(id string) *storage.User {
	return &storage.User{ID: id, Username: id, Password: staffPassword, FirstName: id, LastName: "Example", Email: id + "@example.com", EmailVerified: true}
}

// startProvider serves plain HTTP as localhost, which to a browser is another site than the house's 127.0.0.1.
func startProvider(t *testing.T, secure bool, redirects ...string) *provider {
	clients := map[string]*storage.Client{
		publicClient: storage.NativeClient(publicClient, redirects...), confidentialClient: storage.WebClient(confidentialClient, clientSecret, redirects...),
	}
	p := &provider{t: t, Storage: storage.NewStorageWithClients(staff{}, clients), groups: map[string][]string{}}
	p.Server = httptest.NewUnstartedServer(http.HandlerFunc(p.serve))
	start := p.StartTLS
	if p.issuer = "https://" + p.Listener.Addr().String(); !secure {
		start, p.issuer = p.Start, strings.Replace(p.issuer, "https://127.0.0.1", "http://localhost", 1)
	}
	p.routes = exampleop.SetupServer(p.issuer, p, slog.New(slog.DiscardHandler), false)
	start()
	t.Cleanup(p.Close)
	return p
}

func (p *provider) locked(work func()) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	work()
}

func (p *provider) enrol(person string, groups ...string) {
	p.locked(func() { p.groups[person] = groups })
}

func (p *provider) spoil(f fault) { p.locked(func() { p.fault = f }) }

// SetUserinfoFromRequest puts the groups in the public client's ID token. The other client must ask UserInfo.
func (p *provider) SetUserinfoFromRequest(ctx context.Context, info *oidc.UserInfo, request op.IDTokenRequest, scopes []string) error {
	if request.GetClientID() == publicClient {
		p.locked(func() { info.AppendClaims("groups", p.groups[request.GetSubject()]) })
	}
	return p.Storage.SetUserinfoFromRequest(ctx, info, request, scopes)
}

func (p *provider) SetUserinfoFromToken(ctx context.Context, info *oidc.UserInfo, token, subject, origin string) error {
	p.locked(func() { info.AppendClaims("realm", map[string][]string{"roles": p.groups[subject]}) })
	return p.Storage.SetUserinfoFromToken(ctx, info, token, subject, origin)
}

func (p *provider) serve(w http.ResponseWriter, r *http.Request) {
	var f fault
	p.locked(func() { f, p.requests = p.fault, p.requests+1 })
	if instead := f.paths[r.URL.Path]; instead != nil {
		instead(w, r)
		return
	}
	answer := httptest.NewRecorder()
	p.routes.ServeHTTP(answer, r)
	maps.Copy(w.Header(), answer.Header())
	if back, err := url.Parse(answer.Header().Get("Location")); err == nil && back.Query().Has("code") {
		query := back.Query()
		p.locked(func() { p.codes = append(p.codes, query.Get("code")) })
		maps.Copy(query, f.back)
		back.RawQuery = query.Encode()
		w.Header().Set("Location", back.String())
	}
	body := answer.Body.String()
	var granted oidc.AccessTokenResponse
	if json.Unmarshal(answer.Body.Bytes(), &granted) == nil && granted.IDToken != "" {
		token, err := p.spoilt(granted.IDToken, f)
		if err != nil {
			p.t.Error(err)
		}
		body = strings.Replace(body, granted.IDToken, token, 1)
		p.locked(func() { p.tokens = append(p.tokens, token, granted.AccessToken) })
	}
	w.WriteHeader(answer.Code)
	_, _ = w.Write([]byte(body))
}

// spoilt returns an ID token as the fault would have it.
func (p *provider) spoilt(token string, f fault) (string, error) {
	if f.claims == nil && !f.forged {
		return token, nil
	}
	var claims map[string]any
	payload, _ := base64.RawURLEncoding.DecodeString(strings.Split(token, ".")[1])
	if err := json.Unmarshal(payload, &claims); err != nil {
		return "", err
	}
	maps.Copy(claims, f.claims)
	own, _ := p.SigningKey(context.Background())
	key := jose.JSONWebKey{Key: own.Key(), KeyID: own.ID()}
	if f.forged {
		key.Key, _ = rsa.GenerateKey(rand.Reader, 2048)
	}
	signer, err := jose.NewSigner(jose.SigningKey{Algorithm: own.SignatureAlgorithm(), Key: key}, nil)
	if err != nil {
		return "", err
	}
	return crypto.Sign(claims, signer)
}

// hangUp is a provider that is away. Its port stays held, so that no other test can take it.
func hangUp(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }
