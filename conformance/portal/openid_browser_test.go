package portal_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
)

// arrives is sees for a browser that is between pages, where a script may be cut off.
func (u *user) arrives(text string) {
	u.t.Helper()
	u.await(text, func() bool {
		page, err := chromedp.Run(u.ctx, chromedp.Evaluate[string]("document.readyState === 'complete' ? document.body.innerText : ''"))
		return err == nil && strings.Contains(page, text)
	})
}

// submits presses a form's button once the script that asks for it has returned.
func (u *user) submits() {
	evaluate[bool](u, "setTimeout(() => %s.querySelector('form').requestSubmit()), true", front)
}

func (u *user) choosesFirm(party string) {
	u.t.Helper()
	u.press("Use your firm's sign-in")
	u.fill("party", party)
	u.submits()
}

func (u *user) signsInAtFirm(person, outcome string) {
	u.t.Helper()
	u.choosesFirm("aaa")
	u.arrives("Username:")
	u.fill("username", person, "password", staffPassword)
	u.submits()
	u.arrives(outcome)
}

func (u *user) signsOut() {
	u.press("Sign out")
	u.sees("Sign in to Novate")
}

func (u *user) ticks(names ...string) {
	for _, name := range names {
		u.await("the box "+name, func() bool {
			return evaluate[bool](u, `(box => box !== null && (box.click(), true))(%s.querySelector('[name=%s]'))`, front, name)
		})
	}
}

func (u *user) statusOf(path string) int {
	return evaluate[int](u, "fetch(%q).then(r => r.status)", path)
}

func TestPeopleSignInThroughTheirFirmsProvider(t *testing.T) {
	takeTurn(t)
	s := newSite(t, rigtest.Embedded, false)
	s.restart()
	p := startProvider(t, false, s.redirectOf("AAA"))
	u := openBrowser(t, s.House)

	t.Log("an operator sets the provider, and gives a group its rights")
	u.signIn(rig.Operator)
	u.visit("provider?code=AAA")
	u.sees("AAA has no provider", s.redirectOf("AAA"))
	u.press("Set a provider")
	u.fill("issuer", p.issuer+"/", "client_id", publicClient)
	u.press("Set a provider")
	u.sees("the issuer must be exactly that")
	u.fill("issuer", p.issuer)
	u.press("Set a provider")
	u.sees("nobody can sign in yet")
	u.press("Add a group")
	u.fill("group", "it-admins")
	u.ticks("admin")
	u.press("Add a group")
	u.sees("it-admins\tadmin")
	u.signsOut()
	u.choosesFirm("AAA")
	u.sees("The provider would send you back to " + s.url)

	t.Log("the return from another site ends signed in, with no code left in the address")
	u.do(chromedp.Navigate(s.url))
	p.enrol("ann", "it-admins", "canteen")
	u.signsInAtFirm("ann", "Sign out")
	if address := evaluate[string](u, "location.href"); address != s.url+"/" {
		t.Errorf("the address is %s", address)
	}
	u.visit("provider")
	u.press("Add a group")
	u.fill("group", markup)
	u.ticks("trade", "risk")
	u.press("Add a group")
	u.sees(markup + "\ttrade, risk")

	t.Log("an administrator allows back someone who was removed")
	p.enrol("bob", markup)
	s.asks(s.Secrets["AAA"], "DELETE /v1/users/"+s.signsIn(p, "AAA", "bob", http.StatusOK).id, "", http.StatusOK)
	u.visit("provider")
	u.sees("bob Example")
	u.photograph("provider")
	u.press("Allow back")
	u.press("Allow bob Example back")
	u.sees("Allow bob Example back: done.")
	u.signsOut()
	u.signsInAtFirm("bob", "Sign out")
	if status := u.statusOf("v1/parties/AAA/provider"); status != http.StatusForbidden {
		t.Errorf("someone with no right to administer gets %d", status)
	}
	u.signsOut()

	var usedCode string
	p.locked(func() { usedCode = p.codes[0] })
	for _, c := range []struct {
		fault
		says string
	}{
		{fault{claims: map[string]any{"aud": "another-application"}}, "is for another audience"},
		{fault{claims: map[string]any{"exp": time.Now().Add(-time.Hour).Unix()}}, "ID token has expired"},
		{fault{back: url.Values{"code": {usedCode}}}, "may be used already"},
		{fault{claims: map[string]any{"nonce": "another"}}, "made for another sign-in"},
		{fault{back: url.Values{"state": {"another"}}}, "not for the sign-in that this browser began"},
		{fault{forged: true}, "with the signature of the party's provider"},
		{fault{claims: map[string]any{"groups": []string{"canteen"}}}, "in no group that has a right"},
		{fault{paths: map[string]http.HandlerFunc{"/oauth/token": hangUp, discovery: hangUp}}, "it cannot be reached; try again shortly"},
	} {
		p.spoil(c.fault)
		u.signsInAtFirm("ann", c.says)
		if status := u.statusOf("v1/me"); status != http.StatusUnauthorized {
			t.Errorf("after %q the browser gets %d", c.says, status)
		}
	}
	u.photograph("provider-away")

	t.Log("nobody is sent to a provider that is known to be away")
	u.choosesFirm("AAA")
	u.await("the refusal", func() bool {
		return strings.Contains(evaluate[string](u, "%s.innerText", front), "it cannot be reached")
	})
}
