package portal_test

import (
	"bufio"
	"encoding/json"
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

// tour visits every page of the menu and some more, and checks that each draws whole.
func (u *user) tour(name string, more ...string) {
	u.t.Helper()
	u.tourWith(name, func(_, picture string) { u.photograph(picture) }, more...)
}

func (u *user) tourWith(name string, look func(page, picture string), more ...string) {
	u.t.Helper()
	for _, page := range append(evaluate[[]string](u, "[...document.querySelectorAll('nav a')].map(a => a.hash.slice(2))"), more...) {
		u.visit(page)
		failure := evaluate[string](u, "document.querySelector('main > [role=alert], .body > div:first-child > [role=alert]')?.textContent ?? ''")
		if failure += slip.FindString(u.text()); failure != "" {
			u.t.Errorf("%s as %s shows %q:\n%s", page, name, failure, u.text())
		}
		look(page, name+"-"+strings.NewReplacer("?", "-", "=", "-", "/", "-", "&", "-").Replace(page))
	}
}

func (u *user) isStacked() bool {
	return evaluate[bool](u, "document.querySelector('main .stacked') !== null")
}

// TestEveryPageDrawsForEveryRole also holds each page and dialog to axe-core, both widths and the keyboard.
func TestEveryPageDrawsForEveryRole(t *testing.T) {
	takeTurn(t)
	u := openBrowser(t, livelyHouse(t))
	u.sees("Sign in to Novate")
	u.equip()
	u.inspect("sign-in", "html")
	// Roles share most of their controls, so the keyboard goes through a page once, and each dialog is opened once and once for each role.
	seen := map[string]bool{}
	again := func(what string) (was bool) {
		was, seen[what] = seen[what], true
		return was
	}
	for _, role := range []struct {
		party spec.PartyCode
		more  []string
	}{
		{rig.Operator, []string{"party?code=AAA", "trade?id=T000000000001"}},
		{"AAA", []string{"reports?name=open-contracts"}},
		{"VENUE", []string{"trade?id=T000000000001"}},
		{"MATCHER", nil},
		{"AAAASGS0XXX", nil},
		{"DEALGB20XXX", nil},
		{"FUNDKYKYXXX", nil},
	} {
		u.signIn(role.party)
		dialogs, part := 0, "html"
		u.tourWith(string(role.party), func(page, picture string) {
			u.inspect(picture, part)
			if page == "trades" && u.isStacked() {
				t.Errorf("%s has too many columns for a desk", picture)
			}
			part = "main" // The frame is the same on every page.
			if !again(page) || role.party == "AAA" {
				u.tabThrough(picture)
			}
			dialogs += u.openDialogs(picture, func(label string) bool {
				return (again(page+label) || label == "Move clock" && again(label)) && dialogs > 0
			})
		}, role.more...)
		if dialogs == 0 {
			t.Errorf("%s was shown no dialog", role.party)
		}
		u.press("Sign out")
	}
}
