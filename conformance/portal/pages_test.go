package portal_test

import (
	"bufio"
	"os"
	"os/exec"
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
	house := &rig.House{Secrets: map[spec.PartyCode]string{}}
	address, login := regexp.MustCompile(`http://([\d.:]+)`), regexp.MustCompile(`^\s+(\w+)\s+([A-Z2-7]{26})\b`)
	for printed.Scan() && !strings.Contains(printed.Text(), "curl") {
		if found := address.FindStringSubmatch(printed.Text()); found != nil {
			house.HTTP = found[1]
		} else if found := login.FindStringSubmatch(printed.Text()); found != nil {
			house.Secrets[spec.PartyCode(found[1])] = found[2]
		}
	}
	return house
}

// slip is what a script leaves on a page when it reads a field that the API does not give.
var slip = regexp.MustCompile(`undefined|NaN|\bnull\b|\[object|Invalid Date`)

// tour visits every page of the menu and some more, and checks that each draws whole.
func (u *user) tour(name string, more ...string) {
	u.t.Helper()
	for _, page := range append(evaluate[[]string](u, "[...document.querySelectorAll('nav a')].map(a => a.hash.slice(2))"), more...) {
		u.visit(page)
		u.photograph(name + "-" + strings.NewReplacer("?", "-", "=", "-").Replace(page))
		failure := evaluate[string](u, "document.querySelector('main > [role=alert], .body > div:first-child > [role=alert]')?.textContent ?? ''")
		if failure += slip.FindString(u.text()); failure != "" {
			u.t.Errorf("%s as %s shows %q:\n%s", page, name, failure, u.text())
		}
	}
}

func TestEveryPageDrawsForEveryRole(t *testing.T) {
	takeTurn(t)
	u := openBrowser(t, livelyHouse(t))
	for party, more := range map[spec.PartyCode][]string{
		"AAA": {"reports?name=open-contracts"}, rig.Operator: {"party?code=AAA", "trade?id=T000000000001"}, "VENUE": {"trade?id=T000000000001"},
	} {
		u.signIn(party)
		u.tour(string(party), more...)
		u.press("Sign out")
	}
}
