package portal_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

// arriveWith signs in afresh as a new user of a party, and returns the user's ID.
func (u *user) arriveWith(party spec.PartyCode, name, right, page string) string {
	u.t.Helper()
	body := fmt.Sprintf(`{"name": %q, "rights": [%q]}`, name, right)
	added := must(rig.Post[struct{ ID, Token string }](rigtest.Context(u.t), u.house, party, "/v1/users", body))(u.t)
	person := &user{u.t, u.ctx, &rig.House{HTTP: u.house.HTTP, Secrets: map[spec.PartyCode]string{party: added.Token}}, u.downloads}
	person.arrive(party, page)
	return added.ID
}

// keepShown returns what a dialog shows only once, and closes it.
func (u *user) keepShown() string {
	u.t.Helper()
	u.sees("shown only this once")
	u.await("the first dialog to close", func() bool { return evaluate[int](u, "document.querySelectorAll('dialog').length") == 1 })
	shown := evaluate[string](u, "document.querySelector('dialog pre').textContent")
	u.tick("kept")
	u.press("Close")
	return shown
}

func (u *user) tokenGets(token string, status int, words string) {
	u.t.Helper()
	if reply := must(u.house.Call(rigtest.Context(u.t), token, http.MethodGet, "/v1/me", nil))(u.t); reply.Status != status || !strings.Contains(string(reply.Body), words) {
		u.t.Errorf("the token gets %d %s, want %d and %s", reply.Status, reply.Body, status, words)
	}
}

func (u *user) isOffered(page, want string) {
	u.t.Helper()
	u.visit(page)
	if got := evaluate[string](u, `[...new Set([...document.querySelectorAll('section button:not(.export)')].map(b => b.textContent))].sort().join(', ')`); got != want {
		u.t.Errorf("%s offers %q, want %q", page, got, want)
	}
}

func TestPeopleInThePortal(t *testing.T) {
	takeTurn(t)
	u := openBrowser(t, rigtest.Start(t, rigtest.Embedded))
	aReaderHasOnlyTokens(u)
	actionsFollowRights(u)
}

func aReaderHasOnlyTokens(u *user) {
	id := u.arriveWith("AAA", "Rita Reader", "view", "tokens")
	u.sees("Rita Reader")
	u.lacks("Users")
	u.press("Make a token")
	u.fill("name", "spreadsheet", "days", "7")
	u.press("Make a token")
	u.tokenGets(u.keepShown(), http.StatusOK, "Rita Reader")
	u.sees("spreadsheet")
	u.photograph("tokens")
	u.isOffered("collateral", "")
	u.isOffered("transfers", "")

	u.visit("tokens")
	u.press("Revoke")
	u.press("Revoke the token")
	u.sees("Your login has ended.")
	if left := must(rig.Get[struct{ Tokens []struct{ Name string } }](rigtest.Context(u.t), u.house, "AAA", "/v1/tokens?user="+id))(u.t); fmt.Sprint(left.Tokens) != "[{spreadsheet}]" {
		u.t.Errorf("the tokens that are left are %v", left.Tokens)
	}
}

func actionsFollowRights(u *user) {
	id := u.arriveWith("AAA", "Tess", "treasury", "collateral")
	u.isOffered("collateral", "Announce a lodgement, Ask for collateral back, Change choices")
	u.isOffered("settlement", "")
	u.call("AAA", http.MethodPatch, "/v1/users/"+id, `{"name": "Tessa", "rights": ["treasury", "admin"]}`)
	u.sees("Tessa", "Users\nIdentity provider\nMy tokens\nMy sign-in")
	u.same("the menu's own pages", evaluate[string](u, `[...document.querySelectorAll('nav :is([aria-current], [href$=password])')].map(a => a.textContent).join(', ')`), "Settlement, My sign-in")
	u.photograph("users-promoted")
	u.call("AAA", http.MethodPatch, "/v1/users/"+id, `{"rights": ["view"]}`)
	u.sees("Your login has ended.")

	u.arriveWith(rig.Operator, "Rhys", "risk", "runs")
	u.lacks("Move clock")
	u.isOffered("runs", "Run now")
	u.isOffered("parties", "")
	u.isOffered("party?code=AAA", "Change")
}
