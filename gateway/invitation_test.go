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
)

func TestAnInvitationIsEmailedToItsUserAndShownToNobody(t *testing.T) {
	const ann, linkStart = "U000000000001", "/#/invitation?token="
	s := newMailServer(t, "starttls")
	h := mailingHouse(t, s, "starttls")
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
	contains(t, h.call("", http.MethodPost, "/v1/login/invitation/accept",
		`{"token": "`+token+`", "seed": "`+seed+`", "password": "quince harbour ninety", "code": "`+must(totp.GenerateCode(seed, time.Now()))+`"}`).body, "recovery_codes")
	h.awaitMail()
	h.run("AAA", 0, "users sign-in "+ann, "Recovery codes left: 8.")

	// A change of address does not bring the link to an administrator: not before a reset, nor after one, nor for a user who has only a token.
	h.run("AAA", 0, "users change "+ann+" --email admin@example.com")
	h.run("AAA", 1, "users reset "+ann, "changed from ann@example.com")
	h.run("AAA", 0, "users change "+ann+" --email ann@example.com")
	h.run("AAA", 0, "users reset "+ann, "emailed to ann@example.com")
	h.run("AAA", 0, "users change "+ann+" --email admin@example.com")
	h.run("AAA", 1, "users invite "+ann, "changed from ann@example.com")
	h.run("AAA", 0, "users add Bo trade --email bo@example.com")
	h.run("AAA", 0, "users change U000000000002 --email admin@example.org")
	h.run("AAA", 1, "users invite U000000000002", "changed from bo@example.com")
	s.expect(t, "admin")
	s.expect(t, "ann", linkStart, "has reset your sign-in")

	backup := strings.NewReader(h.call("OPS", http.MethodGet, "/v1/backup", "").body)
	written := string(must(io.ReadAll(must(gzip.NewReader(backup))))) + h.stop()
	if contains(t, written, "reset sign-in"); strings.Contains(written, token) || strings.Contains(written, "invitation?token") {
		t.Error("a link is in the journal or the log")
	}
}
