// Package portal_test drives the portal of the real binary in headless Chromium.
package portal_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/spec"
)

// patience is long enough that only a real hang reaches it.
const patience = 3 * time.Minute

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		check(t, err)
		return value
	}
}

// browsers bounds how many are open. A page mostly waits for its next refresh, but a browser is heavy to start.
var browsers = make(chan struct{}, 3)

// takeTurn is t.Parallel for a test that opens a browser.
func takeTurn(t *testing.T) {
	t.Parallel()
	browsers <- struct{}{}
	t.Cleanup(func() { <-browsers })
}

// user is a person at a browser. Any error in the page's scripts or policy fails the test.
type user struct {
	t         *testing.T
	ctx       context.Context
	house     *rig.House
	downloads string
}

func openBrowser(t *testing.T, house *rig.House) *user {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.DisableGPU, chromedp.WindowSize(1440, 900), chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"))
	// It is the same engine with no window around it, and takes little over half the processor time.
	if shell, err := exec.LookPath("chromium-headless-shell"); err == nil {
		options = append(options, chromedp.ExecPath(shell))
	}
	allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, quit := chromedp.NewContext(allocator)
	u := &user{t, ctx, house, t.TempDir()}
	listened := make(chan struct{})
	t.Cleanup(func() {
		quit()
		release()
		<-listened
	})
	console := chromedp.Console(ctx)
	go func() {
		defer close(listened)
		for message, err := range console {
			if err == nil && message.Source != "network" && (message.Type == "error" || message.Type == chromedp.ConsoleException) {
				t.Errorf("the browser reports, at %s:%d: %s", message.URL, message.Line+1, message.Text)
			}
		}
	}()
	u.do(chromedp.Navigate("http://" + house.HTTP + "/"))
	must(chromedp.CallBrowser(ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: u.downloads}))(t)
	return u
}

func (u *user) do(steps ...chromedp.Action[chromedp.Void]) {
	u.t.Helper()
	check(u.t, chromedp.Do(u.ctx, steps...))
}

func evaluate[T any](u *user, format string, arguments ...any) T {
	u.t.Helper()
	return must(chromedp.Run(u.ctx, chromedp.Evaluate[T](fmt.Sprintf(format, arguments...), chromedp.EvalAwaitPromise)))(u.t)
}

func (u *user) text() string { return evaluate[string](u, "document.body.innerText") }

func (u *user) await(what string, happened func() bool) {
	u.t.Helper()
	for deadline := time.Now().Add(patience); !happened(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			u.t.Fatalf("waited in vain for %s; the page reads:\n%s", what, u.text())
		}
	}
}

// downloaded returns a file once it has come. Chromium holds its name with an empty file until then.
func (u *user) downloaded(pattern string) string {
	u.t.Helper()
	var file []byte
	u.await("the download of "+pattern, func() bool {
		for _, name := range must(filepath.Glob(filepath.Join(u.downloads, pattern)))(u.t) {
			file, _ = os.ReadFile(name) // It may be being renamed.
		}
		return len(file) > 0
	})
	return string(file)
}

func (u *user) sees(texts ...string) {
	u.t.Helper()
	for _, text := range texts {
		u.await(text, func() bool { return strings.Contains(u.text(), text) })
	}
}

// front is the open dialog, if there is one, as it takes all input.
const front = "(document.querySelector('dialog[open]') ?? document)"

// press reaches a link or a button as the keyboard does, and presses Enter.
func (u *user) press(label string) {
	u.t.Helper()
	u.await("the control "+label, func() bool {
		if !evaluate[bool](u, `(control => {
			window.unpressed = true;
			control?.addEventListener('click', () => { window.unpressed = false; }, { capture: true, once: true });
			control?.focus();
			return control === document.activeElement;
		})([...%s.querySelectorAll('a, button')].find(c => (c.textContent === %q || c.ariaLabel === %[2]q) && c.checkVisibility()))`, front, label) {
			return false
		}
		u.do(chromedp.KeyEvent("\r"))
		// A page that is drawn again takes the focus, and the key then misses the control.
		return evaluate[bool](u, "window.unpressed !== true")
	})
}

// fill takes each field's name and then its value.
func (u *user) fill(fields ...string) {
	u.t.Helper()
	for ; len(fields) > 0; fields = fields[2:] {
		u.await("the field "+fields[0], func() bool {
			return evaluate[bool](u, `(field => field !== null && (field.value = %q, true))(%s.querySelector('[name=%s]'))`, fields[1], front, fields[0])
		})
	}
}

func (u *user) signIn(party spec.PartyCode) {
	u.t.Helper()
	u.fill("party", string(party), "secret", u.house.Secrets[party])
	u.press("Sign in")
	u.sees("Sign out")
}

// visit goes to a page, such as trades?status=REJECTED, and waits until it has loaded.
func (u *user) visit(page string) {
	u.t.Helper()
	evaluate[bool](u, `document.querySelector('main').replaceChildren(), location.hash = '#/none', location.hash = %q, true`, "#/"+page)
	u.await(page, func() bool {
		return evaluate[bool](u, `document.querySelector('main').dataset.page === %q && document.querySelector('main > *') !== null &&
			document.querySelector('[aria-busy]') === null`, strings.Split(page, "?")[0])
	})
}

// photograph keeps a screenshot if NOVATE_SCREENSHOTS names a folder.
func (u *user) photograph(name string) {
	if folder := os.Getenv("NOVATE_SCREENSHOTS"); folder != "" {
		picture := must(chromedp.Run(u.ctx, chromedp.FullScreenshot(100)))(u.t)
		check(u.t, os.WriteFile(filepath.Join(folder, name+".png"), picture, 0o644))
	}
}
