package portal_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
)

func TestTheMarginPageSaysWhyMarginChanged(t *testing.T) {
	takeTurn(t)
	u := openBrowser(t, rigtest.StartForOneOperator(t, rigtest.Embedded))
	present(t, u.house, rig.Matcher, "FIRST", rig.AAA, 40_000_000)
	u.arrive("AAA", "margin")
	u.sees("The house has kept no close by part yet.", "None, so no credit add-on")

	u.moveClock(16, 10, 0)
	second := present(t, u.house, rig.Matcher, "SECOND", rig.AAA, 10_000_000)
	u.call(rig.Operator, http.MethodPost, "/v1/margin/additional", `{"member": "AAA", "account": "H", "amount": "250000", "reason": "Election week"}`)
	// The page has not been opened again.
	u.sees("Election week (set by OPS", "2026-06-15 close", "+250,000.00", string(second.ClearingID))

	u.arrive(rig.Operator, "margin?account=AAA/H")
	u.press("Set credit grade")
	u.fill("grade", "a-")
	u.press("Set credit grade")
	u.sees("A-: core margin × 1.1")
	u.moveClock(17, 3, 0)

	u.arrive("AAA", "margin")
	u.press("2026-06-16")
	u.sees("2026-06-15 close", "2026-06-16 close", "1 contract came, ended or changed")
	var sum decimal.Decimal
	figures := evaluate[[]string](u, `[...document.querySelectorAll('.waterfall .number')].map(cell => cell.textContent)`)
	for _, figure := range figures[:len(figures)-1] {
		sum = sum.Add(decimal.RequireFromString(strings.NewReplacer(",", "", "−", "-").Replace(figure)))
	}
	tuesday := printed(u.standing("AAA", "H").InitialMargin)
	u.same("where the waterfall ends", []string{figures[len(figures)-1], printed(sum)}, []string{tuesday, tuesday})
	closes := u.rows("Margin at each close, in USD")
	if len(closes) != 2 || !strings.HasSuffix(closes[0], "250,000.00\t"+tuesday) || !strings.HasSuffix(closes[1], figures[0]) {
		t.Errorf("the closes are %q, and the waterfall %q", closes, figures)
	}
	for name, width := range map[string]int64{"desk": 1280, "phone": 390} {
		u.do(chromedp.EmulateViewport(width, 900))
		u.visit("margin?to=2026-06-16")
		u.photograph("margin-change-" + name)
		u.visit("runs")
		u.photograph("margin-runs-" + name)
	}
	u.visit("margin?from=2026-06-13")
	u.sees("only from the close of 2026-06-15")
	u.visit("margin?account=AAA/GROSS")
	u.sees("× 1.1832, which core margin includes")
	u.visit("runs?run=999")
	u.sees("There is no run 999.")
}
