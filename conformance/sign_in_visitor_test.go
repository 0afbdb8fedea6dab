//go:build unix

package conformance_test

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/http/cookiejar"
	"strings"
	"sync"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
)

type signInFields map[string]string

// signInAnswer has the fields of all the answers to do with signing in.
type signInAnswer struct {
	Token, Link, Seed, Method string
	CSRF                      string   `json:"csrf_token"`
	RecoveryCodes             []string `json:"recovery_codes"`
	Left                      int      `json:"recovery_codes_left"`

	status int
	text   string
}

// signInStory is a house, and every secret that has passed to or from it.
type signInStory struct {
	t       *testing.T
	house   *rig.House
	mutex   sync.Mutex
	secrets []string
}

func (s *signInStory) note(secrets ...string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, secret := range secrets {
		if len(secret) > len("123 456") { // Six digits turn up in anything.
			s.secrets = append(s.secrets, secret)
		}
	}
}

// signInVisitor keeps cookies and the CSRF token, as the portal does.
type signInVisitor struct {
	*signInStory
	web     http.Client
	headers http.Header
}

func (s *signInStory) visitor() *signInVisitor {
	return &signInVisitor{s, http.Client{Jar: must(cookiejar.New(nil))(s.t)}, http.Header{}}
}

func (s *signInStory) bearing(token string) *signInVisitor {
	v := s.visitor()
	v.headers.Set("Authorization", "Bearer "+token)
	return v
}

func (v *signInVisitor) send(route string, body signInFields) (answer signInAnswer) {
	method, path, _ := strings.Cut(route, " ")
	scheme := "http://"
	if v.web.Transport != nil {
		scheme = "https://"
	}
	request := must(http.NewRequestWithContext(v.t.Context(), method, scheme+v.house.HTTP+path, bytes.NewReader(must(json.Marshal(body))(v.t))))(v.t)
	request.Header = v.headers.Clone()
	response, err := v.web.Do(request)
	check(v.t, err)
	defer response.Body.Close()
	answer.status, answer.text = response.StatusCode, string(must(io.ReadAll(response.Body))(v.t))
	check(v.t, json.Unmarshal([]byte(answer.text), &answer))
	if answer.CSRF != "" {
		v.headers.Set("Novate-CSRF-Token", answer.CSRF)
	}
	v.note(append([]string{body["password"], body["new_password"], answer.Token, answer.Seed, answer.CSRF}, answer.RecoveryCodes...)...)
	for _, cookie := range response.Cookies() {
		v.note(cookie.Value)
	}
	return answer
}

func (v *signInVisitor) expect(status int, route string, body signInFields, words ...string) signInAnswer {
	v.t.Helper()
	answer := v.send(route, body)
	if answer.status != status {
		v.t.Fatalf("%s %v: %d %s, want %d", route, body, answer.status, answer.text, status)
	}
	contains(v.t, answer.text, words...)
	return answer
}

// signInUser is a user of AAA, with all that they hold.
type signInUser struct {
	ID, Token       string
	email, password string
	phone           *rigtest.Authenticator
	recovery        []string
}

func (s *signInStory) add(name, right string) *signInUser {
	email := name + "@example.com"
	user := must(rig.Post[signInUser](s.t.Context(), s.house, "AAA", "/v1/users", `{"name": "`+name+`", "email": "`+email+`", "rights": ["`+right+`"]}`))(s.t)
	user.email = email
	s.note(user.Token)
	return &user
}

// invite takes "invitation" or "reset", and returns the token at the end of the link.
func (s *signInStory) invite(user *signInUser, how string) string {
	s.t.Helper()
	made := s.bearing(s.house.Secrets["AAA"]).expect(http.StatusOK, "POST /v1/users/"+user.ID+"/"+how, nil)
	same(s.t, "the link", made.Link, "http://"+s.house.HTTP+"/#/invitation?token="+made.Token)
	return made.Token
}

func (v *signInVisitor) accept(user *signInUser, token, password string) {
	v.t.Helper()
	seed := v.expect(http.StatusOK, "POST /v1/login/invitation", signInFields{"token": token}, user.email).Seed
	user.password, user.phone = password, &rigtest.Authenticator{Seed: seed}
	user.recovery = v.expect(http.StatusOK, "POST /v1/login/invitation/accept",
		signInFields{"token": token, "seed": seed, "password": password, "code": user.phone.Next()}, user.ID).RecoveryCodes
}

// enrolled returns a new user, and the browser in which they took up their invitation.
func (s *signInStory) enrolled(name string) (*signInUser, *signInVisitor) {
	s.t.Helper()
	user, browser := s.add(name, "trade"), s.visitor()
	browser.accept(user, s.invite(user, "invitation"), "marmalade lighthouse "+name)
	return user, browser
}

func (u *signInUser) with(password, code string) signInFields {
	return signInFields{"party": "aaa", "email": strings.ToUpper(u.email), "password": password, "code": code}
}
