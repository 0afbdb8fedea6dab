package portal_test

import (
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
)

func TestACookieAloneCannotAct(t *testing.T) {
	house := rigtest.Start(t, rigtest.Embedded)
	signIn := func() (*http.Cookie, string) {
		reply := must(house.Call(t.Context(), house.Secrets[rig.Operator], http.MethodPost, "/v1/login", nil))(t)
		var login struct {
			Token string `json:"csrf_token"`
		}
		check(t, json.Unmarshal(reply.Body, &login))
		return must(http.ParseSetCookie(reply.Header.Get("Set-Cookie")))(t), login.Token
	}
	cookie, token := signIn()
	_, another := signIn()
	if !cookie.HttpOnly || cookie.SameSite != http.SameSiteStrictMode || cookie.Value == house.Secrets[rig.Operator] {
		t.Errorf("the cookie is %v", cookie)
	}
	for _, step := range []struct {
		method, path, token string
		want                int
	}{
		{"GET", "/v1/accounts", "", 200},
		{"POST", "/v1/runs", "", 403},
		{"POST", "/v1/runs", another, 403},
		{"POST", "/v1/runs", token, 200},
		{"POST", "/v1/login", token, 403},
		{"DELETE", "/v1/login", token, 200},
		{"GET", "/v1/accounts", token, 401},
	} {
		request := must(http.NewRequestWithContext(t.Context(), step.method, "http://"+house.HTTP+step.path, nil))(t)
		request.AddCookie(cookie)
		request.Header.Set("Novate-CSRF-Token", step.token)
		response, err := http.DefaultClient.Do(request)
		check(t, err)
		if body := must(io.ReadAll(response.Body))(t); response.StatusCode != step.want {
			t.Errorf("%+v: %d %s", step, response.StatusCode, body)
		}
		check(t, response.Body.Close())
	}

	policy := must(house.Call(t.Context(), "", http.MethodGet, "/", nil))(t).Header.Get("Content-Security-Policy")
	if !strings.Contains(policy, "default-src 'none'") || !strings.Contains(policy, "frame-ancestors 'none'") || strings.Contains(policy, "unsafe") {
		t.Errorf("the content security policy is %q", policy)
	}
}
