package api

import (
	"errors"
	"net/http"
	"time"

	"github.com/novate-fx/novate/gateway/internal/openid"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

const (
	flowCookie = "novate_flow"
	flowPath   = "/v1/login/provider"
)

// The routes of a sign-in through a provider.
var (
	PostProviderLogin = declare(http.MethodPost, flowPath, public,
		"Begin a browser's sign-in at a party's OpenID provider", postProviderLogin, signsIn)
	PostProviderReturn = declare(http.MethodPost, flowPath+"/return", public,
		"Exchange what the provider sent back for a browser's cookie", postProviderReturn, signsIn)
)

// ProviderChoice names the party whose provider is to be asked.
type ProviderChoice struct {
	Party spec.PartyCode `json:"party" required:"true"`
}

// ProviderPage is where the browser goes next.
type ProviderPage struct {
	URL string `json:"url"`
	// RedirectURI is where it will come back. It must be there now, or its cookie will not be.
	RedirectURI string `json:"redirect_uri"`

	flow *http.Cookie
}

func (p ProviderPage) respond(w http.ResponseWriter) error {
	http.SetCookie(w, p.flow)
	return writeJSON(w, http.StatusOK, p)
}

// providerOf gives a stranger the same answer whether or not there is such a party.
func (c *call) providerOf(party spec.PartyCode) (*openid.Provider, error) {
	if provider := openid.Of(c.view, capitals(party)); provider != nil {
		return provider, nil
	}
	return nil, spec.NotFound.Because("the house has no provider for %.40q; check the party's code, or sign in another way", capitals(party))
}

func (c *call) cookieOf(flow openid.Flow, seconds int) *http.Cookie {
	cookie := c.cookie(string(flow))
	cookie.Name, cookie.Path, cookie.MaxAge = flowCookie, flowPath, seconds
	return cookie
}

func postProviderLogin(c *call, in With[ProviderChoice]) (ProviderPage, error) {
	provider, err := c.providerOf(in.Body.Party)
	if err != nil {
		return ProviderPage{}, err
	}
	page, flow, err := c.providers.Begin(provider)
	if err != nil {
		return ProviderPage{}, c.refuseFlow(provider, err)
	}
	return ProviderPage{page, c.providers.RedirectURI(provider.Party), c.cookieOf(flow, int(openid.FlowLength.Seconds()))}, nil
}

// ProviderReturn has the parameters of the address to which a provider has sent the browser back.
type ProviderReturn struct {
	Party  spec.PartyCode `json:"party" required:"true"`
	State  string         `json:"state,omitempty"`
	Code   string         `json:"code,omitempty"`
	Error  string         `json:"error,omitempty"`
	Issuer string         `json:"iss,omitempty"`
}

// ProviderReturnRequest comes with the cookie that began the sign-in.
type ProviderReturnRequest struct {
	Cookies string `header:"Cookie"`
	Body    ProviderReturn
}

func (r ProviderReturnRequest) flow() openid.Flow {
	if cookie, err := (&http.Request{Header: http.Header{"Cookie": {r.Cookies}}}).Cookie(flowCookie); err == nil {
		return openid.Flow(cookie.Value)
	}
	return ""
}

// ProviderLogin is a login that a provider has vouched for.
type ProviderLogin struct {
	Login

	spent *http.Cookie
}

func (l ProviderLogin) respond(w http.ResponseWriter) error {
	http.SetCookie(w, l.spent)
	return l.Login.respond(w)
}

func postProviderReturn(c *call, in ProviderReturnRequest) (ProviderLogin, error) {
	provider, err := c.providerOf(in.Body.Party)
	if err != nil {
		return ProviderLogin{}, err
	}
	back := in.Body
	identity, err := c.providers.Finish(c.ctx, provider, in.flow(), openid.Return{State: back.State, Code: back.Code, Error: back.Error, Issuer: back.Issuer})
	if err != nil {
		return ProviderLogin{}, c.refuseFlow(provider, err)
	}
	user, err := c.admitFrom(provider, identity)
	if err != nil {
		return ProviderLogin{}, c.refuseFlow(provider, err)
	}
	made, err := c.beginLogin(user)
	return ProviderLogin{made, c.cookieOf("", -1)}, err
}

// admitFrom is a command of its own, since it must take a user's rights away even as it refuses the sign-in.
func (c *call) admitFrom(provider *openid.Provider, identity openid.Identity) (*people.User, error) {
	cause := journal.Cause{By: provider.Party, Action: "follow provider", Note: identity.Subject + " at " + provider.Issuer}
	user, err := resultOf(func(tx *book.Tx) (*people.User, error) { return openid.Admit(tx, provider, identity) }, func(rule func(*book.Tx) error) error {
		return c.house.Do(c.ctx, registrar.Command{Cause: cause, Alongside: true, Decide: rule})
	})
	switch {
	case err != nil:
		return nil, err
	case user == nil:
		return nil, spec.Forbidden.Because("you are in no group that has a right at %s; ask its administrator to add you to one, or to check the claim %q, which lists %d for you",
			provider.Party, provider.GroupsClaim, len(identity.Groups))
	default:
		return user, nil
	}
}

// refuseFlow counts a failed login, and logs it unless its address has had too many.
func (c *call) refuseFlow(provider *openid.Provider, err error) error {
	reason, refused := errors.AsType[*spec.Reason](err)
	if !refused {
		return err
	}
	remote := c.visitor().remote
	pause := c.house.LoginFailed(remote)
	if pause == 0 {
		c.house.Log.Warn().Str("remote", remote).Str("party", string(provider.Party)).Str("cause", reason.Text).Msg("a sign-in through a provider failed")
	}
	select {
	case <-time.After(pause):
	case <-c.ctx.Done():
	}
	return err
}
