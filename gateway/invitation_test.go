package gateway_test

import (
	"compress/gzip"
	"io"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"

	"github.com/novate-fx/novate/gateway/internal/api"
)

// guessAnnsCode gets it wrong 11 times, with the right password. That takes the allowances of an address and of two known browsers.
func (h *house) guessAnnsCode(accepted reply) {
	signIn := func(earlier http.Header, code string, want int) http.Header {
		request := h.request("", http.MethodPost, "/v1/login/password", `{"party": "AAA", "email": "ann@example.com", "password": "quince harbour ninety", "code": "`+code+`"}`)
		for _, line := range earlier["Set-Cookie"] {
			request.AddCookie(must(http.ParseSetCookie(line)))
		}
		r := h.send(request)
		if r.status != want {
			h.Fatalf("the code %s gets %d, want %d", code, r.status, want)
		}
		return r.header
	}
	codes := parse[api.RecoveryCodes](h.T, accepted.body).RecoveryCodes
	browsers := []http.Header{nil, accepted.header, signIn(nil, codes[0], http.StatusOK)}
	for i := range 11 {
		signIn(browsers[i%len(browsers)], "12345", http.StatusUnauthorized)
	}
}

func TestAnInvitationIsEmailedToItsUserAndShownToNobody(t *testing.T) {
	const ann, linkStart = "U000000000001", "https://clearing.example.com/#/invitation?token="
	s := newMailServer(t, "starttls")
	h := mailingHouse(t, s, "starttls")
	h.edit("novate.toml", `portal_url = ""`, `portal_url = "https://clearing.example.com"`)
	h.serve("--clock", monday)
	h.run("AAA", 0, "users add Ann trade --email nobody@example.com --no-token")
	printed := h.run("AAA", 1, "users invite "+ann, "did not take the email to nobody@example.com")
	h.run("AAA", 0, "users change "+ann+" --email ann@example.com")
	printed += h.run("AAA", 0, "users invite --json "+ann, `"emailed":true`)
	h.run("AAA", 0, "users sign-in "+ann, "no password", "An invitation is open")
	s.expect(t, "ann", linkStart)
	if strings.Contains(printed, "token") {
		t.Errorf("the administrator was shown %s", printed)
	}

	token := regexp.MustCompile(`token=(\w+)`).FindStringSubmatch(s.inbox["ann@example.com"][0])[1]
	seed := parse[struct{ Seed string }](t, h.call("", http.MethodPost, "/v1/login/invitation", `{"token": "`+token+`"}`).body).Seed
	accepted := h.call("", http.MethodPost, "/v1/login/invitation/accept",
		`{"token": "`+token+`", "seed": "`+seed+`", "password": "quince harbour ninety", "code": "`+must(totp.GenerateCode(seed, time.Now()))+`"}`)
	h.guessAnnsCode(accepted)
	eventually(t, "the warning", func() bool { return strings.Contains(h.metrics(), "novate_mail_sent_total 3\n") })
	h.run("AAA", 0, "users sign-in "+ann, "Recovery codes left: 7.")

	// A change of address does not bring the link to an administrator: not before a reset, nor after one, nor for a user who has only a token.
	h.run("AAA", 0, "users change "+ann+" --email admin@example.com")
	h.run("AAA", 1, "users reset "+ann, "changed from ann@example.com")
	h.run("AAA", 0, "users change "+ann+" --email ann@example.com")
	eventually(t, "the news of each change", func() bool { return strings.Contains(h.metrics(), "novate_mail_sent_total 5\n") })
	h.run("AAA", 0, "users reset "+ann, "emailed to ann@example.com")
	h.run("AAA", 0, "users change "+ann+" --email admin@example.com")
	h.run("AAA", 1, "users invite "+ann, "changed from ann@example.com")
	h.run("AAA", 0, "users add Bo trade --email bo@example.com")
	h.run("AAA", 0, "users change U000000000002 --email admin@example.org")
	h.run("AAA", 1, "users invite U000000000002", "changed from bo@example.com")
	h.run("AAA", 0, "users add Cy trade --email cy@example.com")
	h.run("AAA", 0, "users reset U000000000003")
	h.run("AAA", 0, "users change U000000000003 --email admin@example.net")
	h.run("AAA", 1, "users invite U000000000003", "changed from cy@example.com")
	s.expect(t, "admin")
	s.expect(t, "ann", linkStart, "your sign-in is set up", "You have 7 left", "someone may have your password",
		"sign in with to admin@example.com", "sign in with to ann@example.com", "has reset your sign-in")

	backup := strings.NewReader(h.call("OPS", http.MethodGet, "/v1/backup", "").body)
	written := string(must(io.ReadAll(must(gzip.NewReader(backup))))) + h.stop()
	if contains(t, written, "your sign-in is set up"); strings.Contains(written, token) || strings.Contains(written, "invitation?token") {
		t.Error("a link is in the journal or the log")
	}
}

func aLinkEndsWithWhoeverSawIt(h *house) {
	invite := func(by string, user api.AddedUser) string {
		return `{"token": "` + parse[api.Invitation](h.T, h.answers(200, by, "POST "+userPath(user)+"/invitation", "")).Token + `"}`
	}
	const opening = "POST /v1/login/invitation"
	staying, guest := h.enrol("AAA", "host", "admin"), h.enrol("AAA", "guest", "admin")
	kept := invite(staying.Token, h.enrol("AAA", "bystander", "view"))
	for name, fate := range map[string]struct{ method, path, body string }{
		"leaver": {"DELETE ", "", ""}, "mover": {"PATCH ", "", `{"rights": ["trade"]}`}, "victim": {"POST ", "/reset", ""},
	} {
		admin := h.enrol("AAA", name, "admin")
		link := invite(admin.Token, guest)
		h.answers(200, "", opening, link)
		h.answers(200, staying.Token, fate.method+userPath(admin)+fate.path, fate.body)
		h.answers(404, "", opening, link)
	}
	h.answers(200, "AAA", "PATCH "+userPath(staying), `{"name": "Hosea"}`)
	h.answers(200, "", opening, kept)
}

func TestAnOperatorsInvitationWaitsForASecondPerson(t *testing.T) {
	h := newHouse(t, "--guarded").serve("--clock", monday)
	h.run("AAA", 0, "users add Ann trade --email ann@example.com --no-token")
	for _, how := range []string{"invitation", "reset"} {
		r := h.call("OPS", http.MethodPost, "/v1/users/U000000000001/"+how, "")
		if r.status != http.StatusAccepted || strings.Contains(r.body, "token=") {
			t.Fatalf("the %s: %d %s", how, r.status, r.body)
		}
		id := parse[struct{ Approval struct{ ID string } }](t, r.body).Approval.ID
		token := parse[struct{ Token string }](t, h.call("OPS2", http.MethodPost, "/v1/approvals/"+id+"/approve", "").body).Token
		contains(t, h.call("", http.MethodPost, "/v1/login/invitation", `{"token": "`+token+`"}`).body, "ann@example.com")
		again := h.call("OPS2", http.MethodPost, "/v1/approvals/"+id+"/approve", "").body
		if strings.Contains(again+h.call("OPS", http.MethodGet, "/v1/approvals/"+id, "").body, token) {
			t.Errorf("the link of the %s was kept", how)
		}
	}
}
