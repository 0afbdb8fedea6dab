package portal_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/dom"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

// The parties that are not members. With ops and a member, they are one of each role.
const (
	ops     = rig.Operator
	venue   = "VENUE"
	matcher = "MATCHER"
	branch  = "AAAASGS0XXX"
	dealer  = "DEALGB20XXX"
	client  = "FUNDKYKYXXX"
)

var everyRole = []spec.PartyCode{ops, "AAA", venue, matcher, branch, dealer, client}

// TestTheWalk starts from an empty house, and presses every action's button on every page as each role that is offered it.
// It is one story, so a chapter needs those before it. Trading starts on Monday 15 June 2026.
func TestTheWalk(t *testing.T) {
	takeTurn(t)
	w := startWalk(t)
	for _, chapter := range []struct {
		name string
		walk func(*walk)
	}{
		{"opening", walkOpening},
		{"fund", walkFund},
		{"market", walkMarket},
		{"trades", walkTrades},
		{"risk", walkRisk},
		{"changes", walkChanges},
		{"collateral", walkCollateral},
		{"transfers", walkTransfers},
		{"options", walkOptions},
		{"limits", walkLimits},
		{"first night", walkFirstNight},
		{"every page", walkEveryPage},
		{"settlement", walkSettlement},
		{"people", walkPeople},
		{"default", walkDefault},
		{"safeguards", walkSafeguards},
		{"nothing is left out", nothingIsLeftOut},
	} {
		passed := t.Run(chapter.name, func(t *testing.T) {
			w.t, w.site.t = t, t
			chapter.walk(w)
		})
		if !passed {
			return
		}
	}
}

// startWalk serves an empty sandbox, whose address outlasts a restart.
// A sandbox cannot open with no prices, so it has flat ones for rupees and euros, which never move.
func startWalk(t *testing.T) *walk {
	address := "127.0.0.1:" + must(rig.ReservePort(t.Context()))(t)
	house := &rig.House{Options: rig.Options{Binary: rigtest.Binary(t), Dir: t.TempDir(), Clock: rig.Morning.AddDate(0, -6, 0), Flags: []string{"--http", address}}}
	check(t, exec.Command(house.Binary, "init", "--empty", house.Home()).Run())
	check(t, json.Unmarshal(must(os.ReadFile(filepath.Join(house.Home(), "credentials.json")))(t), &house.Secrets))
	check(t, os.CopyFS(filepath.Join(house.Home(), "market"), os.DirFS(filepath.Join("testdata", "market"))))
	w := &walk{site: &site{House: house, t: t, url: "http://" + address}, roles: map[spec.PartyCode]string{}, offered: map[offer]bool{}}
	w.site.configure("listen", "portal_url", w.site.url)
	w.site.configure("house", "lei", "TEST00PORTAL00000004")
	w.site.turn("sandbox", true)
	w.site.turn("sandbox_moves", false)
	w.site.turn("hold_doubtful_close", true)
	w.site.restart()
	t.Cleanup(house.Kill)

	w.user = openBrowser(t, house)
	must(chromedp.Call(w.ctx, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: walkScript, RunImmediately: new(true)}))(t)
	w.sees("Sign in to Novate")
	// Most of a browser's time would go on painting, and on reporting each request and element.
	w.do(chromedp.EmulateViewport(desk, 1))
	must(chromedp.Call(w.ctx, network.Disable, cdp.Empty{}))(t)
	must(chromedp.Call(w.ctx, dom.Disable, cdp.Empty{}))(t)
	return w
}

// turn sets a switch in novate.toml, for the next start.
func (s *site) turn(key string, on bool) {
	path := filepath.Join(s.Home(), "novate.toml")
	check(s.t, os.WriteFile(path, regexp.MustCompile(`(?m)^`+key+` = \w+`).ReplaceAll(must(os.ReadFile(path))(s.t), fmt.Appendf(nil, "%s = %t", key, on)), 0o600))
}

func walkEveryPage(w *walk) {
	for _, party := range everyRole {
		w.lookAround(party)
	}
}

// lookAround has a party open each page of its menu, so that no button goes unseen.
func (w *walk) lookAround(party spec.PartyCode) {
	w.t.Helper()
	w.as(party, "to-do")
	for _, name := range evaluate[[]string](w.user, "[...document.querySelectorAll('nav a')].map(a => a.hash.slice(2))") {
		w.as(party, name)
	}
}

// nothingIsLeftOut fails for a button that a role was offered and did not carry out, and for an action that nobody was offered.
func nothingIsLeftOut(w *walk) {
	lines, roles := map[string]bool{}, map[string]bool{}
	for _, o := range slices.SortedFunc(maps.Keys(w.offered), func(a, b offer) int { return cmp.Compare(fmt.Sprint(a), fmt.Sprint(b)) }) {
		lines[o.Line], roles[o.Role] = true, true
		if !w.offered[o] {
			w.t.Errorf("the role %s is offered %q on the page %s (%s %s), and no chapter carries it out", o.Role, o.Label, o.Page, o.Line, o.Via)
		}
	}
	declared := declaredActions(w.t)
	for _, line := range declared {
		if !lines[line] {
			w.t.Errorf("%s declares an action that no chapter comes to", line)
		}
	}
	for line := range lines {
		if !slices.Contains(declared, line) {
			w.t.Errorf("%s makes a button in a way that declaredActions does not know", line)
		}
	}
	w.t.Logf("%d lines declare an action, and %d roles were offered %d buttons", len(declared), len(roles), len(w.offered))
}

// declaredActions returns each line of the portal's scripts that calls action, such as pages/fund.js:55.
func declaredActions(t *testing.T) (lines []string) {
	scripts, call := os.DirFS(filepath.Join(spectest.Root(t), "gateway", "internal", "portal", "web")), regexp.MustCompile(`\baction\(`)
	check(t, fs.WalkDir(scripts, ".", func(name string, _ fs.DirEntry, err error) error {
		if filepath.Ext(name) != ".js" || name == "kit/dialog.js" {
			return err
		}
		for i, line := range strings.Split(string(must(fs.ReadFile(scripts, name))(t)), "\n") {
			if code, _, _ := strings.Cut(line, "// "); call.MatchString(code) {
				lines = append(lines, fmt.Sprintf("%s:%d", name, i+1))
			}
		}
		return err
	}))
	return lines
}
