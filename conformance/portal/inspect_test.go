package portal_test

import (
	_ "embed"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

//go:embed testdata/inspect.js
var inspectScript string

// scriptError is how the browser words a fault in a script.
var scriptError = regexp.MustCompile(`Cannot (read|access)|is not (a function|defined|iterable)`)

// The widths at which nothing may be cut off.
const desk, phone = 1280, 390

// equip gives the page axe-core and the tests' own script, and stops its panels from refreshing until it is loaded again.
func (u *user) equip() {
	u.t.Helper()
	folder := os.Getenv("NODE_TOOLS")
	if folder == "" {
		folder = filepath.Join(must(os.UserHomeDir())(u.t), ".cache", "novate", "node")
	}
	axe, err := os.ReadFile(filepath.Join(folder, "node_modules", "axe-core", "axe.min.js"))
	if err != nil {
		u.t.Fatalf("axe-core is missing; run make tools: %v", err)
	}
	evaluate[bool](u, "%s;\n%s", axe, inspectScript)
	u.resize(desk)
}

func (u *user) resize(width int64) { u.do(chromedp.EmulateViewport(width, 844)) }

// finds fails the test with each fault that a function of inspect.js returns.
func (u *user) finds(where, call string) {
	u.t.Helper()
	for _, fault := range evaluate[[]string](u, "inspect.%s", call) {
		u.t.Errorf("%s: %s", where, fault)
	}
}

// inspect checks what is in front at both widths. axe-core looks at the part that the selector names.
// It leaves each table with only one row of each kind.
func (u *user) inspect(name, selector string) {
	u.t.Helper()
	u.resize(phone)
	u.finds(name+" on a phone", "cutOff()")
	u.photograph(name + "-phone")
	u.resize(desk)
	u.finds(name, "cutOff()")
	u.finds(name, "inUTC()")
	u.photograph(name)
	u.finds(name, "thin()")
	u.finds(name, "inaccessible('"+selector+"')")
}

// tabThrough presses Tab until it has been to every control of the page.
func (u *user) tabThrough(name string) {
	u.t.Helper()
	u.finds(name, "startWalk()")
	// A date has several stops, so it takes more than one round.
	for range 50 {
		left := evaluate[int](u, "inspect.stillToReach()")
		if left == 0 {
			break
		}
		u.do(chromedp.KeyEvent(strings.Repeat(kb.Tab, left)))
	}
	u.finds(name, "endWalk()")
}

// openDialogs opens the dialog of each of a page's actions with Enter, inspects it, and closes it with Escape.
// It skips those that have been seen, and returns how many it opened.
func (u *user) openDialogs(name string, seen func(label string) bool) (opened int) {
	u.t.Helper()
	for _, label := range slices.Compact(evaluate[[]string](u, "inspect.dialogButtons().map(control => control.textContent)")) {
		if seen(label) {
			continue
		}
		where := name + "-" + strings.ReplaceAll(label, " ", "-")
		evaluate[bool](u, "(window.opener_ = inspect.dialogButtons().find(control => control.textContent === %q)).focus(), true", label)
		u.do(chromedp.KeyEvent(kb.Enter))
		u.await("the dialog of "+where, func() bool {
			return evaluate[bool](u, "document.activeElement.closest('dialog[open]') !== null || document.querySelector('.toast').textContent !== ''")
		})
		// An action with nothing to act on says so instead.
		if said := evaluate[string](u, "document.querySelector('.toast').textContent"); said != "" {
			if slip.MatchString(said) || scriptError.MatchString(said) {
				u.t.Errorf("%s says %q", where, said)
			}
			continue
		}
		u.inspect(where, "dialog")
		u.finds(where, "unexplained()")
		u.do(chromedp.KeyEvent(kb.Escape))
		u.await("the keyboard to return from "+where, func() bool {
			return evaluate[bool](u, "document.querySelector('dialog') === null && document.activeElement === window.opener_")
		})
		opened++
	}
	return opened
}
