package portal_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
	"github.com/novate-fx/novate/spec"
)

// site is a house behind a proxy, so that its address outlasts a restart as it would behind a load balancer.
type site struct {
	*rig.House
	t      *testing.T
	url    string
	behind atomic.Value
}

// newSite does not start the house.
func newSite(t *testing.T, store rigtest.Store, guarded bool) *site {
	options := rig.Options{Binary: rigtest.Binary(t), Dir: t.TempDir(), Clock: rig.Morning, Guarded: guarded}
	if store == rigtest.Redis {
		options.Redis = redistest.Start(t).URL()
	}
	s := &site{t: t, House: must(rig.Init(rigtest.Context(t), options))(t)}
	front := httptest.NewServer(&httputil.ReverseProxy{
		Rewrite:      func(r *httputil.ProxyRequest) { r.SetURL(&url.URL{Scheme: "http", Host: s.behind.Load().(string)}) },
		ErrorHandler: func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) },
	})
	t.Cleanup(func() {
		if s.Kill(); t.Failed() {
			t.Logf("the house's log:\n%s", s.Log())
		}
		front.Close()
	})
	s.url = front.URL
	s.configure("listen", "portal_url", s.url)
	s.configure("log", "level", "trace")
	return s
}

func (s *site) configure(section, key, value string) {
	path := filepath.Join(s.Home(), "novate.toml")
	line := regexp.MustCompile(`(?s)(\n\[` + section + `\]\n.*?\n` + key + ` = )"[^"]*"`)
	check(s.t, os.WriteFile(path, line.ReplaceAll(must(os.ReadFile(path))(s.t), fmt.Appendf(nil, "${1}%q", value)), 0o644))
}

// restart kills the house, if it is running, and starts it.
func (s *site) restart() {
	s.Kill()
	check(s.t, s.Start(rigtest.Context(s.t)))
	s.behind.Store(s.HTTP)
}

func (s *site) redirectOf(party spec.PartyCode) string { return s.url + "/?party=" + string(party) }

func expect(t *testing.T, what string, status int, body string, wantStatus int, wants ...string) string {
	t.Helper()
	for _, want := range append(wants, "") {
		if status != wantStatus || !strings.Contains(body, want) {
			t.Fatalf("%s: %d %s, want %d and %q", what, status, body, wantStatus, wants)
		}
	}
	return body
}

// asks sends a request, such as "GET /v1/me", with a bearer token.
func (s *site) asks(token, request, body string, status int, wants ...string) string {
	s.t.Helper()
	method, path, _ := strings.Cut(request, " ")
	reply := must(s.Send(s.t.Context(), token, method, path, []byte(body)))(s.t)
	return expect(s.t, request+" "+body, reply.Status, string(reply.Body), status, wants...)
}

// runs runs a command of novate's as a party.
func (s *site) runs(party spec.PartyCode, line string, code int, wants ...string) {
	s.t.Helper()
	command := exec.CommandContext(s.t.Context(), s.Binary, append(strings.Fields(line), "--house", s.Home(), "--as", string(party))...)
	printed, _ := command.CombinedOutput()
	expect(s.t, "novate "+line, command.ProcessState.ExitCode(), string(printed), code, wants...)
}

func fieldOf(t *testing.T, body, name string) (text string) {
	t.Helper()
	var fields map[string]json.RawMessage
	check(t, json.Unmarshal([]byte(body), &fields))
	check(t, json.Unmarshal(fields[name], &text))
	return text
}

// visitor does what the portal and its user would, with cookies but no browser.
type visitor struct {
	*site
	client   *http.Client
	id, csrf string
}

func (s *site) visitor(p *provider) *visitor {
	return &visitor{site: s, client: &http.Client{Jar: must(cookiejar.New(nil))(s.t), Transport: p.Client().Transport}}
}

func (v *visitor) sends(request, body string, status int, wants ...string) string {
	v.t.Helper()
	method, path, _ := strings.Cut(request, " ")
	r := must(http.NewRequestWithContext(v.t.Context(), method, v.url+path, strings.NewReader(body)))(v.t)
	r.Header.Set("Novate-CSRF-Token", v.csrf)
	response, err := v.client.Do(r)
	check(v.t, err)
	defer response.Body.Close()
	return expect(v.t, request, response.StatusCode, string(must(io.ReadAll(response.Body))(v.t)), status, wants...)
}

// setsOut signs in at a party's provider, and returns what the portal would then pass to the house.
func (v *visitor) setsOut(party spec.PartyCode, person string) string {
	v.t.Helper()
	form, err := v.client.Get(fieldOf(v.t, v.sends("POST /v1/login/provider", fmt.Sprintf(`{"party": %q}`, party), http.StatusOK), "url"))
	check(v.t, err)
	form.Body.Close()
	at := form.Request.URL
	landing, err := v.client.PostForm(at.String(), url.Values{"id": {at.Query().Get("authRequestID")}, "username": {person}, "password": {staffPassword}})
	check(v.t, err)
	landing.Body.Close()
	back := landing.Request.URL.Query()
	return fmt.Sprintf(`{"party": %q, "state": %q, "code": %q}`, back.Get("party"), back.Get("state"), back.Get("code"))
}

func (v *visitor) returns(back string, status int, wants ...string) *visitor {
	v.t.Helper()
	if body := v.sends("POST /v1/login/provider/return", back, status, wants...); status == http.StatusOK {
		v.id, v.csrf = fieldOf(v.t, body, "user"), fieldOf(v.t, body, "csrf_token")
	}
	return v
}

func (s *site) signsIn(p *provider, party spec.PartyCode, person string, status int, wants ...string) *visitor {
	s.t.Helper()
	v := s.visitor(p)
	return v.returns(v.setsOut(party, person), status, wants...)
}
