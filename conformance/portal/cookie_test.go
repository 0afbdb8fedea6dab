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

func logIn(t *testing.T, house *rig.House, secret string) (cookie *http.Cookie, token string) {
	reply := must(house.Call(t.Context(), secret, http.MethodPost, "/v1/login", nil))(t)
	var login struct {
		Token string `json:"csrf_token"`
	}
	check(t, json.Unmarshal(reply.Body, &login))
	return must(http.ParseSetCookie(reply.Header.Get("Set-Cookie")))(t), login.Token
}

func byCookie(t *testing.T, house *rig.House, cookie *http.Cookie, token, method, path string) (status int, body string) {
	request := must(http.NewRequestWithContext(t.Context(), method, "http://"+house.HTTP+path, nil))(t)
	request.AddCookie(cookie)
	request.Header.Set("Novate-CSRF-Token", token)
	response, err := http.DefaultClient.Do(request)
	check(t, err)
	defer response.Body.Close()
	return response.StatusCode, string(must(io.ReadAll(response.Body))(t))
}

func TestACookieAloneCannotAct(t *testing.T) {
	t.Parallel()
	house := rigtest.Start(t, rigtest.Embedded)
	cookie, token := logIn(t, house, house.Secrets[rig.Operator])
	_, another := logIn(t, house, house.Secrets[rig.Operator])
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
		if status, body := byCookie(t, house, cookie, step.token, step.method, step.path); status != step.want {
			t.Errorf("%+v: %d %s", step, status, body)
		}
	}

	policy := must(house.Call(t.Context(), "", http.MethodGet, "/", nil))(t).Header.Get("Content-Security-Policy")
	if !strings.Contains(policy, "default-src 'none'") || !strings.Contains(policy, "frame-ancestors 'none'") || strings.Contains(policy, "unsafe") {
		t.Errorf("the content security policy is %q", policy)
	}
}

func TestALoginOutlivesOnlyTheSecretThatItReplaces(t *testing.T) {
	t.Parallel()
	house := rigtest.Start(t, rigtest.Embedded)
	signIn := func(secret string) func(method, path string) (int, string) {
		cookie, token := logIn(t, house, secret)
		return func(method, path string) (int, string) { return byCookie(t, house, cookie, token, method, path) }
	}
	asker, other := signIn(house.Secrets["AAA"]), signIn(house.Secrets["AAA"])
	expect := func(when string, login func(method, path string) (int, string), want int) {
		if status, body := login("GET", "/v1/me"); status != want {
			t.Errorf("%s: %d %s", when, status, body)
		}
	}
	replace := func(login func(method, path string) (int, string)) string {
		var answer struct{ Secret string }
		_, body := login("POST", "/v1/parties/AAA/secret")
		check(t, json.Unmarshal([]byte(body), &answer))
		return answer.Secret
	}
	replace(asker)
	secret := replace(asker)
	expect("the login that asked", asker, http.StatusOK)
	expect("another login", other, http.StatusUnauthorized)
	next := signIn(secret)
	expect("once someone has signed in with the new secret", asker, http.StatusUnauthorized)
	replace(next)
	must(rig.Post[struct{}](t.Context(), house, rig.Operator, "/v1/parties/AAA/secret", ""))(t)
	expect("once an operator has replaced the secret", next, http.StatusUnauthorized)
}

func TestALoginAndItsEndSurviveACrash(t *testing.T) {
	t.Parallel()
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		kept, token := logIn(t, house, house.Secrets[rig.Operator])
		ended, endedToken := logIn(t, house, house.Secrets[rig.Operator])
		byCookie(t, house, ended, endedToken, "DELETE", "/v1/login")
		house.Kill()
		check(t, house.Start(t.Context()))
		if status, body := byCookie(t, house, ended, endedToken, "GET", "/v1/me"); status != http.StatusUnauthorized {
			t.Errorf("the login that was ended: %d %s", status, body)
		}
		if status, body := byCookie(t, house, kept, token, "DELETE", "/v1/login"); status != http.StatusOK {
			t.Errorf("the login that was kept: %d %s", status, body)
		}
	})
}
