package openid

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/spec"
)

// Client is the house as a client of the parties' providers. It contacts one only when asked to.
type Client struct {
	settings housedir.OpenID
	portal   string
	sandbox  bool

	mutex   sync.Mutex
	remotes map[spec.PartyCode]*remote
}

// NewClient returns the client of a house with these settings.
func NewClient(settings *housedir.Settings) *Client {
	return &Client{settings: settings.OpenID, portal: settings.Listen.PortalURL.Origin, sandbox: settings.House.Sandbox, remotes: map[spec.PartyCode]*remote{}}
}

var errNoPortal = spec.Conflict.Because("the house does not know its own address, to which a provider sends people back; " +
	"an operator must set portal_url under [listen] in novate.toml, and restart it")

// RedirectURI is where a party's provider sends people back to. It is empty if the house has no portal_url.
func (c *Client) RedirectURI(party spec.PartyCode) string {
	if c.portal == "" {
		return ""
	}
	return c.portal + "/?party=" + string(party)
}

// Try reads a provider's discovery document and any secret, so that a typo is refused before it locks anyone out.
func (c *Client) Try(party spec.PartyCode, connection Connection) error {
	if c.RedirectURI(party) == "" {
		return errNoPortal
	}
	if _, err := c.secret(party, connection); err != nil {
		return spec.Invalid.Because("confidential is true, and the house can read no client secret from %s; put it there first", c.secretFile(party))
	}
	trial, err := newRemote(c.settings, connection, c.sandbox)
	if err != nil {
		return err
	}
	defer trial.fence.transport.CloseIdleConnections()
	if _, err := trial.fetch(); err != nil {
		return spec.Invalid.Because("the issuer %s cannot be used, as %v", connection.Issuer, err)
	}
	return nil
}

func (c *Client) secretFile(party spec.PartyCode) string {
	return filepath.Join(c.settings.Secrets, string(party))
}

// secret is read at each sign-in, so that a new one needs no restart.
func (c *Client) secret(party spec.PartyCode, connection Connection) (string, error) {
	if !connection.Confidential {
		return "", nil
	}
	text, err := readText(c.secretFile(party))
	if text = strings.TrimSpace(text); err != nil || text == "" {
		return "", away("it cannot read its client secret")
	}
	return text, nil
}

func (c *Client) remoteOf(provider *Provider) (_ *remote, err error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	known := c.remotes[provider.Party]
	if known == nil || !known.connection.equal(provider.Connection) {
		known, err = newRemote(c.settings, provider.Connection, c.sandbox)
		c.remotes[provider.Party] = known
	}
	return known, err
}

// session is all that one step of a sign-in needs.
type session struct {
	*remote
	found  *discovered
	config oauth2.Config
}

func (c *Client) open(provider *Provider) (s session, err error) {
	s.config = oauth2.Config{
		ClientID: provider.ClientID, RedirectURL: c.RedirectURI(provider.Party),
		Scopes: append([]string{oidc.ScopeOpenID, "profile", "email"}, provider.Scopes...),
	}
	if s.config.RedirectURL == "" {
		return s, errNoPortal
	}
	if s.remote, err = c.remoteOf(provider); err != nil {
		return s, err
	}
	if s.found, err = s.discover(); err != nil {
		return s, away(err.Error())
	}
	// Left to itself the library would try both styles, and so send a code twice.
	s.config.Endpoint = s.found.Endpoint()
	s.config.Endpoint.AuthStyle = oauth2.AuthStyleInParams
	if methods := s.found.AuthMethods; provider.Confidential && (methods == nil || slices.Contains(methods, "client_secret_basic")) {
		s.config.Endpoint.AuthStyle = oauth2.AuthStyleInHeader
	}
	return s, nil
}

// Begin returns the provider's page to send a browser to, and the flow for its cookie.
func (c *Client) Begin(provider *Provider) (page string, _ Flow, _ error) {
	s, err := c.open(provider)
	if err != nil {
		return "", "", err
	}
	flow := newFlow(provider.Party, time.Now())
	return s.config.AuthCodeURL(flow.state(), oidc.Nonce(flow.nonce()), oauth2.S256ChallengeOption(flow.verifier())), flow, nil
}

// Finish exchanges the code that a browser has brought back, and returns whom the provider vouches for.
func (c *Client) Finish(ctx context.Context, provider *Provider, flow Flow, back Return) (Identity, error) {
	if err := flow.check(back, provider, time.Now()); err != nil {
		return Identity{}, err
	}
	s, err := c.open(provider)
	if err != nil {
		return Identity{}, err
	}
	if s.config.ClientSecret, err = c.secret(provider.Party, provider.Connection); err != nil {
		return Identity{}, err
	}
	identity, err := s.identify(oidc.ClientContext(ctx, s.http), flow, back.Code)
	if reason, is := errors.AsType[*spec.Reason](err); is && reason.Code == codeAway && ctx.Err() == nil {
		s.doubt()
	}
	return identity, err
}
