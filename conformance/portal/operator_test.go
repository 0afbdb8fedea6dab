package portal_test

import (
	"encoding/json"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

// isStale presses a dialog's button after someone else has changed its record.
func (u *user) isStale(button string) {
	u.press(button)
	u.sees("This has changed since you opened it, so nothing was done.")
	u.press("Go back")
}

// aStaleEditIsRefused has someone else change each record while its dialog is open.
func aStaleEditIsRefused(u *user) {
	const path = "/v1/parties/KES"
	edit := func() {
		u.press("Change")
		u.fill("name", "Kestrelholm AB", "venues", "venue")
		u.tick("NDO")
	}
	u.arrive(rig.Operator, "party?code=KES")
	edit()
	u.call(rig.Operator, http.MethodPatch, path, `{"suspended": true, "products": ["NDF", "NDO", "SPOT"], "venues": ["SEF"]}`)
	u.isStale("Change KES")
	u.sees("NDF NDO SPOT")
	edit()
	u.press("Change KES")
	u.sees("Change KES: done.", "Kestrelholm AB")
	party := read[spec.Party](u, rig.Operator, path)
	u.same("the name, suspension, products and venues", []any{party.Name, party.Suspended, party.Products, party.Venues}, "[Kestrelholm AB true [NDF SPOT] [VENUE]]")

	u.confirm("Set an exposure limit", "Set an exposure limit", "currency", "gbp", "limit", "7000000")
	u.sees("Set an exposure limit: done.")
	u.same("the GBP limit", read[spec.Party](u, rig.Operator, path).SettlementLimits["GBP"], "7000000")

	u.press("Change choices")
	u.tick("securities_first")
	u.call("KES", http.MethodPost, "/v1/members/KES/cover", `{"tolerance": true}`)
	u.isStale("Change choices")
	u.same("the choices", read[struct {
		Tolerance       bool
		SecuritiesFirst bool `json:"securities_first"`
	}](u, "KES", "/v1/members/KES/cover"), "{true false}")

	settlementLimitsAreNotOverwritten(u)
}

func settlementLimitsAreNotOverwritten(u *user) {
	const path = "/v1/members/KES/settlement-limits"
	u.call("KES", http.MethodPost, path+"/request", `{"currency": "AUD", "position": "900"}`)
	u.visit("settlement?member=KES")
	u.pressBeside("AUD", "Change")
	u.fill("mandatory_swap", "2000")
	u.call(rig.Operator, http.MethodPost, path, `{"currency": "AUD", "position": "3000"}`)
	u.isStale("Set")
	u.sees("3,000.00")
	u.pressBeside("AUD", "Change")
	u.fill("mandatory_swap", "2000")
	u.press("Set")
	u.sees("2,000.00")
	u.pressBeside("AUD", "Approve")
	u.sees("KES asks for USD 900.00 in AUD.")
	u.call("KES", http.MethodPost, path+"/request", `{"currency": "AUD", "position": "9"}`)
	u.isStale("Approve")
	type limit struct {
		Currency, Position, Requested string
		Swap                          string `json:"mandatory_swap"`
	}
	u.same("the limits", read[struct{ Limits []limit }](u, "KES", path).Limits[0], limit{"AUD", "3000", "9", "2000"})
}

func anOperatorKeepsItsNewSecret(u *user) {
	u.arrive(rig.Operator, "party?code=OPS")
	u.press("New secret")
	u.sees("stops working at once")
	u.press("New secret")
	u.sees("It is shown only this once.")
	secret := evaluate[string](u, "document.querySelector('dialog pre').textContent")
	for token, want := range map[string]int{secret: http.StatusOK, u.house.Secrets[rig.Operator]: http.StatusUnauthorized} {
		u.same("the answer to a secret", must(u.house.Call(u.t.Context(), token, http.MethodGet, "/v1/me", nil))(u.t).Status, want)
	}
	u.house.Secrets[rig.Operator] = secret

	// A change that the page can learn of only by a later request shows that the login lives on.
	u.call(rig.Operator, http.MethodPost, "/v1/clock", `{"to": "2026-06-15T09:01:00Z"}`)
	u.reads("operator-new-secret", "2026-06-15 10:01 London", secret)
	u.do(chromedp.KeyEvent(kb.Escape), chromedp.KeyEvent(kb.Escape), chromedp.KeyEvent("\r"))
	u.press("Close")
	u.tick("kept")
	u.same("the secret on the screen", evaluate[string](u, "document.querySelector('dialog[open] pre').textContent"), secret)

	// The second half of a double click presses nothing.
	u.same("the dialog is open", evaluate[bool](u, `(close => (close.dispatchEvent(new MouseEvent('click', {detail: 2, bubbles: true, cancelable: true})), close.closest('dialog').open))(
		document.querySelector('dialog button'))`), true)
	u.press("Close")
	u.confirm("Change", "Change OPS", "name", "Still here")
	u.same("the name", read[spec.Party](u, rig.Operator, "/v1/parties/OPS").Name, "Still here")
}

func aLostSecretCanBeAskedForAgain(u *user) {
	u.arrive(rig.Operator, "party?code=OPS")
	evaluate[bool](u, `(real => (window.fetch = (path, options) => path.endsWith('/secret')
		? (window.fetch = real, real(path, options).then(() => Promise.reject(new TypeError('lost')))) : real(path, options), true))(window.fetch)`)
	u.press("New secret")
	u.sees("stops working at once")
	u.press("New secret")
	u.sees("The secret may have been replaced all the same")
	u.same("the answer to the old secret", must(u.house.Call(u.t.Context(), u.house.Secrets[rig.Operator], http.MethodGet, "/v1/me", nil))(u.t).Status, http.StatusUnauthorized)
	u.press("New secret")
	u.sees("It is shown only this once.")
	u.house.Secrets[rig.Operator] = evaluate[string](u, "document.querySelector('dialog pre').textContent")
	u.call(rig.Operator, http.MethodGet, "/v1/me", "")
}

func aRowPostsItsOwnRate(u *user) {
	u.house = rigtest.StartForOneOperator(u.t, rigtest.Embedded)
	buy := func(id string, day int) string {
		trade := rig.NDF{ID: id, Buyer: rig.AAA, Seller: rig.BBB, Pair: rig.Dollar("INR"), Amount: 1_000_000, Rate: "96", Valuation: june(day)}
		return u.submit(trade.Presentation(), spec.Novated)
	}
	status := func(id string) spec.Status { return read[rig.Trade](u, rig.Operator, "/v1/trades/"+id).Status }
	late, never := buy("LATE", 22), buy("NEVER", 23)
	u.moveClock(23, 15, 0)
	u.arrive(rig.Operator, "fixings")
	u.pressBeside("2026-06-22", "Post rate")
	u.same("the date of a late rate", u.value("date"), "2026-06-22")
	u.fill("rate", "96.123456")
	u.tick("confirm")
	u.reads("operator-late-rate", "change the date to 2026-06-23")
	u.press("Post")
	u.sees("INR 96.123456 for 2026-06-22: recorded, for 2 contracts.")
	u.same("yesterday's trade and today's", []any{status(late), status(never)}, "[FIXED NOVATED]")

	u.moveClock(23+15, 9, 0)
	u.visit("fixings")
	u.reads("operator-fixings-due", "needs a fallback")
	u.pressBeside("2026-06-23", "Post rate")
	u.fill("rate", "96.5", "source", "survey")
	u.tick("confirm")
	u.press("Post")
	u.sees("INR 96.5 for 2026-06-23: recorded, for 2 contracts.")
	u.same("the trade that needed a fallback", status(never), spec.Fixed)

	u.press("Post or correct a rate")
	u.fill("currency", "INR", "date", "2026-06-23", "rate", "96.6")
	u.tick("confirm")
	u.press("Post")
	u.reads("operator-fixing-note", "No open contract is fixed at this rate.", "Contracts that took the fallback of 96.5 keep it.")
	u.press("Close")

	u.press("Import")
	u.attach("currency,date,rate\nINR,2026-07-10,96.7\n")
	u.tick("confirm")
	u.press("Import")
	u.sees("1 rate recorded, for 0 contracts.", "INR 2026-07-10: The sandbox keeps the rate until 2026-07-10 comes.")
}

// liveHouse has one operator, and no member or market.
func liveHouse(u *user) *rig.House {
	t, house := u.t, &rig.House{Options: rig.Options{Binary: rigtest.Binary(u.t), Dir: u.t.TempDir()}}
	check(t, exec.Command(house.Binary, "init", "--empty", house.Home()).Run())
	settings := filepath.Join(house.Home(), "novate.toml")
	check(t, os.WriteFile(settings, regexp.MustCompile(`(?m)^lei = .*`).ReplaceAll(must(os.ReadFile(settings))(t), []byte(`lei = "TEST00PORTAL00000004"`)), 0o600))
	check(t, json.Unmarshal(must(os.ReadFile(filepath.Join(house.Home(), "credentials.json")))(t), &house.Secrets))
	check(t, house.Start(rigtest.Context(t)))
	t.Cleanup(house.Kill)
	return house
}

func everyPageLoadsInANewHouse(u *user) {
	u.house = liveHouse(u)
	u.arrive(rig.Operator, "overview")
	findings := read[struct {
		Findings []struct{ Setting, Line string }
	}](u, rig.Operator, "/v1/doctor").Findings
	u.same("the first panel, and its rows", []any{u.firstPanel(), len(u.rows("What this house lacks"))}, []any{"What this house lacks", len(findings)})
	u.reads("operator-doctor", "safeguards.reject_off_market", "at any distance from the market", "reject_off_market = true")
	u.visit("runs")
	u.press("Run now")
	u.sees("Go back")
	u.press("Run now")
	u.sees("No account was margined.")
	u.reads("operator-run-warning", "Run 1 is done.", "The house has no market data")
	u.press("Close")
	runs := read[struct {
		Runs []struct{ Positions json.RawMessage }
	}](u, rig.Operator, "/v1/runs").Runs
	u.same("the run's positions", string(runs[0].Positions), "[]")
	u.tour("new-house")

	// Whatever a panel cannot draw, it says so.
	evaluate[bool](u, `import('./portal/kit/panel.js').then(({ panel }) =>
		(document.querySelector('main').replaceChildren(panel('Broken', async () => ({}), () => { throw new Error('It cannot be drawn.'); })), true))`)
	u.sees("It cannot be drawn.")
	u.lacks("Loading…")
}
