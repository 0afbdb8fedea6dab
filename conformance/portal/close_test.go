package portal_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

func TestAHeldCloseIsCorrectedAndReleasedInThePortal(t *testing.T) {
	takeTurn(t)
	house, ctx := rigtest.StartForOneOperator(t, rigtest.Embedded), rigtest.Context(t)
	present(t, house, rig.Venue, "HELD", rig.AAA, 1_000_000)
	end := spec.BusinessDate(rig.Morning).EndOfDay()
	check(t, house.MoveClock(ctx, end.Add(-time.Minute)))
	must(rig.Post[struct{}](ctx, house, "AAA", "/v1/market/quotes", `{"quotes": [{"pair": "USD/INR", "kind": "spot", "value": "99"}]}`))(t)
	check(t, house.MoveClock(ctx, end))

	u := openBrowser(t, house)
	u.signIn(rig.Operator)
	u.sees("The close of 2026-06-15 waits for an operator", "Close 2026-06-15\t2026-06-15 23:00\tCorrect or release the close.")
	u.same("the first panel", u.firstPanel(), "A close is held")
	u.press("Correct or release it")
	u.press("Release")
	u.sees("USD/INR spot: too few members agree on the price\t99\t95.8")
	u.press("Go back")
	u.reads("operator-close", "The close of 2026-06-15 waits for an operator", "2026-06-15 23:00", "USD/INR spot: too few members agree on the price")
	u.press("Correct")
	u.fill("pair", "USD/INR", "price", "0.0104", "reason", markup)
	u.press("Correct the close")
	u.sees("upside down")
	u.fill("price", "96")
	u.press("Correct the close")
	u.sees("OPS changed USD/INR spot from 99 to 96: "+markup, "Held")
	u.confirm("Correct", "Correct the close", "pair", "EUR/USD", "kind", "atm", "tenor", "1M", "price", "0.08", "reason", "Stale")
	u.sees("OPS changed EUR/USD atm 1M from ", " to 0.08: Stale")
	u.press("Release")
	u.sees("USD/INR spot: too few members agree on the price\t96\t95.8")
	u.press("Release the close")
	u.sees("The close of 2026-06-15 is released.", "Corrected")
	u.confirm("Correct", "Correct the close", "pair", "USD/INR", "price", "95.9", "reason", "The broker has revised it")
	u.sees("from 96 to 95.9: The broker has revised it")

	aCorrectionKnowsThatTheCloseWasUsed(u)

	u.become("BBB", "market")
	u.reads("member-close", "from 96 to 95.9")
	if text := u.text(); strings.Contains(text, "waits for an operator") || evaluate[int](u, "document.querySelectorAll('[aria-label=Closes] tr button').length") != 0 {
		t.Errorf("a member sees:\n%s", text)
	}
}

// aCorrectionKnowsThatTheCloseWasUsed has someone else release the next day's close while the dialog is open.
func aCorrectionKnowsThatTheCloseWasUsed(u *user) {
	u.moveClock(16, 21, 59)
	u.call("AAA", http.MethodPost, "/v1/market/quotes", `{"quotes": [{"pair": "USD/INR", "kind": "spot", "value": "97"}]}`)
	u.moveClock(16, 22, 0)
	u.visit("market")
	u.pressBeside("2026-06-16", "Correct")
	u.fill("pair", "USD/INR", "price", "96", "reason", "Too late")
	u.call(rig.Operator, http.MethodPost, "/v1/market/closes/2026-06-16/release", "")
	u.press("Correct the close")
	u.sees("The close has since been used")
	u.press("Go back")
	u.visit("overview")
	u.lacks("A close is held")
}
