package portal_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

// TestTheKit tries what every page shares, in one house and one browser.
func TestTheKit(t *testing.T) {
	takeTurn(t)
	shared := openBrowser(t, rigtest.StartForOneOperator(t, rigtest.Embedded))
	for _, part := range []struct {
		name string
		test func(*user)
	}{
		{"typing", whatPeopleTypeIsUnderstood},
		{"keyboard", anAdjustmentIsPostedByKeyboardAlone},
		{"preview", goingBackKeepsTheForm},
		{"list", aListPagesAndExportsAll},
		{"unknown IDs", anUnknownIDSaysSo},
		{"phone", aConsentIsGrantedOnAPhone},
		{"planted faults", theInspectionFindsFaults},
		{"edited file", anEditedFileIsNotALostHouse},
		{"lost house", theLossOfTheHouseIsShown},
	} {
		t.Run(part.name, func(t *testing.T) { part.test(&user{t, shared.ctx, shared.house, shared.downloads}) })
	}
}

func whatPeopleTypeIsUnderstood(u *user) {
	const ambiguous, noNumber = "is ambiguous", "must be a number"
	for reader, cases := range map[string]map[string]string{
		"readAmount(%q, 'USD')": {
			"1234.5": "1234.5", "1,234.50": "1234.50", "−1,234.50": "-1234.50", "(250)": "-250", "1\u202f234 567": "1234567", "1,234": "1234",
			"5m": "5000000", "1.25 BN": "1250000000", "0.5k": "500", "1.23456789m": "1234567.89", "USD −5m": "-5000000", "5m usd": "5000000",
			"90,071,992,547,409.93": "90071992547409.93", "EUR 5": "is in USD, not EUR",
			"1,23": ambiguous, "1.234,50": ambiguous, "1.250": ambiguous, "1,250m": ambiguous, "0,125": ambiguous, "12,34,567": ambiguous,
			"1e6": noNumber, "-": noNumber, "5mm5": noNumber, "(-5)": noNumber, "1.2.3": noNumber,
		},
		"readAmount(%q, 'KWD')": {"1.250": "1.250"},
		"readRate(%q)":          {"1.143": "1.143", "1,380.50": "1380.50", "1,143": ambiguous, "96,5": ambiguous, "1k": noNumber},
		// It is then already the 16th in London.
		"readTime(%q, '2026-06-15T23:30:00Z')": {
			"14:00": "2026-06-16T13:00:00Z", "2026-12-01 9:05 London": "2026-12-01T09:05:00Z", "2026-06-16T09:00:30Z": "2026-06-16T09:00:30Z",
			"2026-03-29 01:30": "does not exist", "2026-10-25 01:30": "comes twice", "2026-10-25 01:30 BST": "2026-10-25T00:30:00Z",
			"2026-02-30 10:00": "must be a time", "06/07/2026 10:00": "must be a time", "24:00": "must be a time",
		},
	} {
		for typed, want := range cases {
			call := fmt.Sprintf(reader, typed)
			got := evaluate[string](u, "import('./portal/kit/typing.js').then(kit => kit.%s).catch(error => '!' + error.message)", call)
			if got != want && !strings.HasPrefix(got, "!"+want) {
				u.t.Errorf("%s gives %s, want %s", call, got, want)
			}
		}
	}
}

func (u *user) types(keys ...string) { u.do(chromedp.KeyEvent(strings.Join(keys, ""))) }

// tabTo presses Tab until a control with some text or name has the keyboard.
func (u *user) tabTo(control string) {
	u.t.Helper()
	u.await("Tab to reach "+control, func() bool {
		reached := evaluate[bool](u, "[document.activeElement.name, document.activeElement.textContent].includes(%q)", control)
		if !reached {
			u.types(kb.Tab)
		}
		return reached
	})
}

func anAdjustmentIsPostedByKeyboardAlone(u *user) {
	before := must(u.house.HouseAccount(rigtest.Context(u.t), "AAA"))(u.t).Collateral
	u.sees("Sign in to Novate")
	u.types(string(rig.Operator), kb.Tab, kb.Tab, u.house.Secrets[rig.Operator], kb.Enter)
	u.sees("Sign out")
	u.tabTo("Corrections")
	u.types(kb.Enter)
	u.sees("Nothing has been corrected.")
	u.tabTo("Post an adjustment")
	u.types(kb.Enter)
	u.sees("Go back")
	u.types("house", kb.Tab, "AAA/H", kb.Tab, "usd", kb.Tab, "1.250", kb.Tab, "REFUND", kb.Tab, "charged twice", kb.Enter)
	u.sees("“Amount” is ambiguous. Type 1,250 for thousands")
	u.types(kb.End, "k")
	u.lacks("is ambiguous")
	u.reads("understood", "USD 1,250.00 (1.25 thousand)", "USD 1,250.00 will move from the house to AAA/H at once.")
	u.types(kb.Enter)
	u.sees("CORR000000000001")
	u.same("what AAA gained", must(u.house.HouseAccount(rigtest.Context(u.t), "AAA"))(u.t).Collateral.Sub(before), 1250)

	u.press("Move clock")
	u.same("the clock's field", u.value("to"), rig.Morning.In(spec.London).Format("2006-01-02 15:04"))
	u.fill("to", "11:30")
	u.press("Move clock")
	u.sees("Move clock: done.", "2026-06-15 11:30 London")
	u.same("the house's time", read[struct {
		Now time.Time `json:"business_time"`
	}](u, rig.Operator, "/v1/me").Now.UTC(), time.Date(2026, time.June, 15, 10, 30, 0, 0, time.UTC))
}

func goingBackKeepsTheForm(u *user) {
	u.call(rig.Operator, http.MethodPost, "/v1/fixings", `{"currency": "INR", "date": "2026-06-15", "rate": "96"}`)
	u.visit("fixings")
	u.press("Correct a settled fixing")
	u.fill("currency", "INR", "date", "2026-06-15", "rate", "96.5")
	for _, goBack := range []func(){func() { u.press("Go back") }, func() { u.types(kb.Escape) }} {
		u.press("Preview")
		u.sees("Make the correction")
		goBack()
		u.same("the form", []string{u.value("currency"), u.value("rate")}, []string{"INR", "96.5"})
	}
	evaluate[bool](u, "history.back(), true")
	u.await("Back to close the dialog", func() bool { return evaluate[bool](u, "document.querySelector('dialog') === null") })
}

func aListPagesAndExportsAll(u *user) {
	const corrections, onAPage = 27, 25
	for i := 2; i <= corrections; i++ {
		u.call(rig.Operator, http.MethodPost, "/v1/adjustments", fmt.Sprintf(`{"from": "house", "to": "BBB/H", "currency": "USD", "amount": "1", "reference": "R%d", "reason": "a refund"}`, i))
	}
	u.visit("corrections")
	u.same("the first page's rows", len(u.rows("Corrections")), onAPage)
	u.press("Next page →")
	u.press("CORR000000000001")
	u.sees("Legs, positive")
	evaluate[bool](u, "history.back(), true")
	u.sees("Page 2")
	u.same("the second page's rows", len(u.rows("Corrections")), corrections-onAPage)
	u.press("Export")
	u.same("the export's rows", strings.Count(u.downloaded("corrections.csv"), "\nCORR"), corrections)
	u.press("← Previous page")
	u.sees("Page 1", "CORR000000000027")

	u.visit("changes?section=margin")
	evaluate[bool](u, `document.querySelector('[aria-label="Settings in force"] .export').click(), true`)
	if file := u.downloaded("settings-in-force.csv"); !strings.Contains(file, "\r\n\"margin.tail\",\"7\",") {
		u.t.Errorf("the export is\n%s", file)
	}
}

func anUnknownIDSaysSo(u *user) {
	for page, id := range map[string]string{
		"trade?id=": "T000000000999", "approval?id=": "R999", "correction?id=": "CORR999", "change?id=": "CH999", "user?id=": "U999",
		"auction?id=": "A999", "party?code=": "ZZZ", "default?member=": "ZZZ", "margin?account=": "ZZZ", "users?party=": "ZZZ", "provider?code=": "ZZZ",
	} {
		u.visit(page + id)
		if said := evaluate[string](u, "document.querySelector('main [role=alert]')?.textContent ?? ''"); !strings.Contains(said, id) {
			u.t.Errorf("%s%s shows:\n%s", page, id, evaluate[string](u, "document.querySelector('main').innerText"))
		}
	}
}

// tap clicks where a control is drawn, so it misses one that is off the screen or covered.
func (u *user) tap(label string) {
	u.t.Helper()
	var at []float64
	u.await("the control "+label, func() bool {
		at = evaluate[[]float64](u, `(control => {
			control?.scrollIntoView({ block: 'center', inline: 'start' });
			scrollTo(0, scrollY);
			const box = control?.getBoundingClientRect();
			return box ? [box.x + box.width / 2, box.y + box.height / 2] : [];
		})([...%s.querySelectorAll('a, button')].find(c => c.textContent === %q && c.checkVisibility()))`, front, label)
		return len(at) > 0
	})
	u.do(chromedp.MouseClickXY(at[0], at[1]))
}

func aConsentIsGrantedOnAPhone(u *user) {
	long := strings.Repeat("LONG0123", 8)
	id := string(present(u.t, u.house, rig.Matcher, long, "FUNDKYKYXXX", 2_000_000).ClearingID)
	u.arrive("AAA", "trades")
	u.equip()
	for _, page := range []string{"trades", "trade?id=" + id, "consents", "messages"} {
		u.visit(page)
		u.inspect("long-id-"+strings.Split(page, "?")[0], "main")
	}
	u.resize(phone)
	defer u.resize(desk)
	u.tap("Menu")
	u.finds("the menu", "cutOff()")
	u.finds("the menu", "inaccessible('nav')")
	u.photograph("menu-phone")
	u.tap("Consents")
	u.sees("Waiting for consent", "Grant")
	u.finds("consents", "cutOff()")
	u.lacks("Default fund")
	u.tap("Grant")
	u.sees("The answer is final.")
	u.tap("Grant")
	u.sees(id + ": NOVATED")
}

// theInspectionFindsFaults shows that the tour's checks can fail.
func theInspectionFindsFaults(u *user) {
	u.arrive("AAA", "connections")
	u.equip()
	evaluate[bool](u, `import('./portal/kit/dom.js').then(({ h }) => (document.querySelector('main .body').append(
		h('input'), h('button', { tabindex: -1 }, 'At 2026-06-15T09:00:00Z ' + 'wide '.repeat(99))), true))`)
	for call, want := range map[string]string{
		"cutOff()": "is cut off", "inaccessible('main')": "label: ", "inUTC()": "not in London time", "startWalk().concat(inspect.endWalk())": "Tab never reaches <button> At",
	} {
		if found := evaluate[[]string](u, "inspect.%s", call); !strings.Contains(strings.Join(found, "\n"), want) {
			u.t.Errorf("%s finds %q, want %s", call, found, want)
		}
	}
}

func anEditedFileIsNotALostHouse(u *user) {
	u.arrive("AAA", "what-if")
	path := filepath.Join(u.t.TempDir(), "book.csv")
	check(u.t, os.WriteFile(path, []byte("product\n"), 0o600))
	u.do(chromedp.SetUploadFiles("[name=file]", []string{path}))
	evaluate[int](u, "document.querySelector('[name=file]').files[0].size")
	check(u.t, os.WriteFile(path, []byte("product,pair\n"), 0o600))
	check(u.t, os.Chtimes(path, time.Time{}, time.Now().Add(time.Hour)))
	u.press("Try the file")
	u.sees("book.csv has been changed or moved since you chose it")
}

func theLossOfTheHouseIsShown(u *user) {
	var trouble atomic.Pointer[http.HandlerFunc]
	pass := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: u.house.HTTP})
	pass.ErrorHandler = func(http.ResponseWriter, *http.Request, error) {} // The browser has gone.
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if instead := trouble.Load(); instead != nil {
			(*instead)(w, r)
		} else {
			pass.ServeHTTP(w, r)
		}
	}))
	defer proxy.Close()
	defer u.do(chromedp.Navigate("about:blank"))
	u.do(chromedp.Navigate(proxy.URL + "/#/corrections"))
	u.sees("Open", "CORR000000000001")

	woken := make(chan struct{})
	wake := sync.OnceFunc(func() { close(woken) })
	defer wake()
	trouble.Store(new(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		<-woken
		pass.ServeHTTP(w, r)
	})))
	u.reads("house-hung", "No contact", "what you see may be out of date", "CORR000000000001")
	wake()
	u.await("contact", func() bool { return !strings.Contains(u.text(), "No contact") })

	trouble.Store(new(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, "<h1>Bad Gateway</h1>", http.StatusBadGateway)
	})))
	u.sees("No contact", "The house cannot be reached: something on the way answered for it, with status 502.")

	trouble.Store(new(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })))
	u.sees("The house cannot be reached.")
	u.press("Sign out")
	u.reads("signed-out-alone", "Sign in to Novate", "the house cannot be reached to end your login")
	u.lacks("CORR000000000001")
	trouble.Store(nil)
	u.await("the login to end", func() bool { return !strings.Contains(u.text(), "to end your login") })
	u.same("the API's answer", evaluate[int](u, "fetch('v1/me').then(r => r.status)"), http.StatusUnauthorized)
}
