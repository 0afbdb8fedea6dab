package portal_test

import (
	"bufio"
	"encoding/json"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

// livelyHouse is what `novate demo --keep` leaves serving, as it prints it.
func livelyHouse(t *testing.T) *rig.House {
	demo := exec.Command(rigtest.Binary(t), "demo", "--keep")
	demo.Stderr = t.Output()
	printed := bufio.NewScanner(must(demo.StdoutPipe())(t))
	check(t, demo.Start())
	t.Cleanup(func() {
		check(t, demo.Process.Signal(os.Interrupt))
		check(t, demo.Wait())
	})
	house := &rig.House{}
	address, folder := regexp.MustCompile(`http://([\d.:]+)`), regexp.MustCompile(`^\s+Folder\s+(.+)$`)
	for printed.Scan() && !strings.Contains(printed.Text(), "curl") {
		if found := address.FindStringSubmatch(printed.Text()); found != nil {
			house.HTTP = found[1]
		} else if found := folder.FindStringSubmatch(printed.Text()); found != nil {
			check(t, json.Unmarshal(must(os.ReadFile(filepath.Join(found[1], "credentials.json")))(t), &house.Secrets))
		}
	}
	return house
}

// slip is what a script leaves on a page when it reads a field that the API does not give.
var slip = regexp.MustCompile(`undefined|NaN|\bnull\b|\[object|Invalid Date`)

// draws visits a page, checks that it draws whole, and returns a name for its picture.
func (u *user) draws(name, page string) string {
	u.t.Helper()
	u.visit(page)
	failure := evaluate[string](u, "document.querySelector('main > [role=alert], .body > div:first-child > [role=alert]')?.textContent ?? ''")
	if failure += slip.FindString(u.text()); failure != "" {
		u.t.Errorf("%s as %s shows %q:\n%s", page, name, failure, u.text())
	}
	return name + "-" + regexp.MustCompile(`\W+`).ReplaceAllString(page, "-")
}

// linksIn returns the portal's addresses that a part of the frame links to.
func (u *user) linksIn(part string) []string {
	return evaluate[[]string](u, `[...document.querySelectorAll('%s a[href^="#/"]')].map(a => a.hash.slice(2))`, part)
}

// tour checks that every page of the menu draws whole.
func (u *user) tour(name string) {
	u.t.Helper()
	for _, page := range u.linksIn("nav") {
		u.photograph(u.draws(name, page))
	}
}

// survey remembers what has been inspected. Roles share most of their controls, so a dialog is opened once, and one at least for each role.
type survey map[string]bool

func (s survey) again(what string) (was bool) {
	was, s[what] = s[what], true
	return was
}

func nameOf(page string) string { return strings.Split(page, "?")[0] }

// walk inspects some pages, and one of each other kind that they lead to. It returns how many dialogs it opened.
func (s survey) walk(u *user, party spec.PartyCode, pages ...string) (dialogs int) {
	u.t.Helper()
	queued := survey{}
	for _, page := range append(u.linksIn("nav"), pages...) {
		queued[nameOf(page)] = true
	}
	for i, part := 0, "html"; i < len(pages); i, part = i+1, "main" { // The frame is the same on every page.
		name, picture := nameOf(pages[i]), u.draws(string(party), pages[i])
		for _, linked := range u.linksIn("main") {
			if !queued.again(nameOf(linked)) {
				pages = append(pages, linked)
			}
		}
		u.inspect(picture, part)
		if name == "trades" && evaluate[bool](u, "document.querySelector('main .stacked') !== null") {
			u.t.Errorf("%s has too many columns for a desk", picture)
		}
		if !s.again(name) || party == "AAA" {
			u.tabThrough(picture)
		}
		dialogs += u.openDialogs(picture, func(label string) bool {
			return (s.again(name+label) || label == "Move clock" && s.again(label)) && dialogs > 0
		})
	}
	return dialogs
}

// TestEveryPageDrawsForEveryRole also holds each page and dialog to axe-core, both widths and the keyboard.
func TestEveryPageDrawsForEveryRole(t *testing.T) {
	takeTurn(t)
	u, seen := openBrowser(t, livelyHouse(t)), survey{}
	u.sees("Sign in to Novate")
	u.equip()
	u.inspect("sign-in", "html")
	u.press("Lost your password or authenticator?")
	u.inspect("recovery", "html")
	u.press("Go back")
	more := map[spec.PartyCode][]string{"AAA": {"reports?name=open-contracts"}, rig.Operator: {"party?code=AAA"}}
	for _, party := range []spec.PartyCode{rig.Operator, "AAA", "VENUE", "MATCHER", "AAAASGS0XXX", "DEALGB20XXX", "FUNDKYKYXXX"} {
		u.signIn(party)
		if seen.walk(u, party, append(u.linksIn("nav"), more[party]...)...) == 0 {
			t.Errorf("%s was shown no dialog", party)
		}
		u.press("Sign out")
	}
	seen.walkRareEvents(u)
	for _, name := range evaluate[[]string](u, "import('./portal/menu.js').then(menu => menu.pages.map(page => page.name))") {
		if !seen[name] {
			t.Errorf("nothing led to the page %s; give walkRareEvents what it shows", name)
		}
	}
}

// walkRareEvents inspects the pages that the demo's house has nothing to show on.
func (s survey) walkRareEvents(u *user) {
	u.house = rigtest.StartForOneOperator(u.t, rigtest.Embedded)
	present(u.t, u.house, rig.Venue, "HELD", rig.AAA, 1_000_000)
	present(u.t, u.house, rig.Matcher, "DOOMED", rig.CCC, 1_000_000)
	u.call("AAA", http.MethodPost, "/v1/transfers", `{"from": "AAA/H", "to": "KES/H", "pair": "USD/INR", "reference": "MOVE"}`)
	u.call(rig.Operator, http.MethodPost, "/v1/adjustments", `{"from": "house", "to": "BBB/H", "currency": "USD", "amount": "1", "reference": "R", "reason": "a refund"}`)
	u.call(rig.Operator, http.MethodPost, "/v1/changes", `{"settings": {"margin.tail": "5"}, "effective": "2026-07-01", "reason": "a review"}`)
	u.call(rig.Operator, http.MethodPost, "/v1/members/CCC/default", `{"reason": "insolvent"}`)
	u.arrive(rig.Operator, "default?member=CCC")
	u.confirm("Auction", "Open")
	u.equip()
	s.walk(u, rig.Operator, "defaults", "transfers", "corrections", "changes")

	person := must(rig.Post[struct{ Token string }](rigtest.Context(u.t), u.house, "KES", "/v1/users", `{"name": "Eve", "rights": ["view", "trade", "admin"]}`))(u.t)
	u.house.Secrets["KES"] = person.Token
	u.press("Sign out")
	u.signIn("KES")
	s.walk(u, "KES", "defaults", "transfers", "users", "tokens", "password")
}
