package portal_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
)

// keep reads what is shown only once, and closes it.
func (u *user) keep(title, picture string) string {
	u.t.Helper()
	u.reads(picture, title)
	shown := evaluate[string](u, "document.querySelector('dialog.lasting pre').textContent")
	u.tick("kept")
	u.press("Close")
	u.await("the dialog to close", func() bool { return evaluate[bool](u, "document.querySelector('dialog') === null") })
	return shown
}

// setUpSignIn fills in an invitation's page, and returns the authenticator and the recovery codes.
func (u *user) setUpSignIn(password string) (*rigtest.Authenticator, []string) {
	u.t.Helper()
	u.reads("invitation", "This is for Ann Lee, whose party code is AAA.")
	u.same("the address's fragment", evaluate[string](u, "location.hash"), "")
	phone := &rigtest.Authenticator{Seed: strings.ReplaceAll(evaluate[string](u, "document.querySelector('.seed').textContent"), " ", "")}
	u.fill("new_password", password, "again", password+"x", "code", "123456")
	u.press("Set up and sign in")
	u.sees("The two new passwords differ.")
	u.fill("again", password, "code", phone.Next())
	u.press("Set up and sign in")
	return phone, strings.Fields(u.keep("Your recovery codes", "recovery-codes"))
}

func TestAUserIsInvitedSignsInAndRecovers(t *testing.T) {
	takeTurn(t)
	const email, first, second = "ann@example.com", "marmalade lighthouse nine", "quince harbour ninety"
	u := openBrowser(t, rigtest.Start(t, rigtest.Embedded))
	u.call("AAA", http.MethodPost, "/v1/users", `{"name": "Ann Lee", "email": "`+email+`", "rights": ["admin"], "no_token": true}`)
	signIn := func(password, code string) {
		u.fill("party", "aaa", "email", email, "secret", password, "code", code)
		u.press("Sign in")
	}

	u.signIn("AAA")
	u.visit("users")
	u.press("Invite or reset")
	u.press("Invite")
	link := u.keep("Ann Lee's link", "invitation-link")
	open := func() { evaluate[bool](u, "location.href = %q, true", link) }
	open()
	phone, codes := u.setUpSignIn(first)
	u.press("Sign out")
	u.sees("Sign in to Novate")
	u.do(chromedp.Navigate("about:blank"), chromedp.Navigate(link))
	u.sees("This link has been used")

	signIn(first, "")
	u.sees("A password needs both your email and a code.")
	signIn(second, codes[0])
	u.reads("sign-in-wrong", "The party, email, password or code is wrong")
	signIn(first, phone.Next())
	u.sees("Sign out")
	u.visit("password")
	u.confirm("Change password", "Change password", "password", first, "code", codes[0], "new_password", second, "again", second)
	u.reads("your-sign-in", "Your password has changed.", "Recovery codes left\n7")

	t.Log("a user who replaces the party's secret stays who they are")
	evaluate[string](u, "import('./portal/kit/api.js').then(api => api.replaceSecret('AAA', path => api.request('POST', path)))")
	u.same("the login's user", evaluate[string](u, "fetch('v1/login').then(r => r.json()).then(login => login.user ?? '')"), "U000000000001")

	u.press("Sign out")
	u.press("Lost your password or authenticator?")
	u.reads("recovery", "Recover your sign-in")
	u.fill("party", "AAA", "email", email, "recovery_code", codes[1], "password", second)
	u.press("Continue")
	u.setUpSignIn(first)

	t.Log("a tab does not go on as a colleague who has since signed in")
	colleague := evaluate[string](u, `import('./portal/kit/api.js').then(api => api.request('POST', 'users', {body: {name: 'Bo', rights: ['view']}})).then(made => made.token)`)
	evaluate[int](u, `fetch('v1/login', {method: 'POST', headers: {Authorization: 'Bearer %s'}}).then(r => r.status)`, colleague)
	u.sees("This browser has since signed in as someone else of AAA")
}
