package portal_test

import (
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/spec"
)

func TestAMemberExplainsItsVariationMargin(t *testing.T) {
	takeTurn(t)
	u := openBrowser(t, rigtest.StartForOneOperator(t, rigtest.Embedded))
	present(t, u.house, rig.Venue, "RUPEES", rig.AAA, 1_000_000)
	u.buysEuros(rig.AAA, "SPOT", spec.Terms{Product: spec.Spot, Leg: euros(2_000_000, "1.14", june(17))}, spec.Novated)
	u.moveClock(18, 9, 0)
	entries := read[treasury.Statement](u, "AAA", "/v1/ledger?account=H&purse=cash&from=2026-06-17&to=2026-06-17").Entries
	paid := printed(entries[len(entries)-2].Amount)

	t.Log("the statement has each payment once, and it leads to the contracts")
	u.signIn("AAA")
	u.visit("cash?account=AAA/H&from=2026-06-17&to=2026-06-17")
	u.reads("cash", "Variation margin", paid)
	u.same("the payments", strings.Count(strings.Join(u.rows("Entries, positive if the member receives"), ""), "Variation margin"), 1)
	u.press("Variation margin")
	u.reads("pnl", "Final", "Why the value changed", "C000000000001", "Delivered EUR 2,000,000.00", "Delivered USD −2,280,000.00", paid)
	u.same("the contracts", len(u.rows("Contracts")), 2)
	u.lacks("BBB")
	u.choose("view", "causes")
	u.await("the causes", func() bool { return strings.Count(u.text(), "Volatility") == 2 })
	u.reads("pnl-causes")

	t.Log("a report is of the date that is typed, and a Sunday is refused aloud")
	u.visit("reports")
	u.fill("date", "2026-06-14")
	u.press("Daily P&L as csv")
	u.reads("reports-sunday", "Daily P&L was not saved", "the one before it is 2026-06-12")
	u.fill("date", "2026-06-16")
	u.press("Daily P&L as csv")
	if file := u.downloaded("daily-pnl-AAA-2026-06-16.csv"); !strings.Contains(file, "RUPEES") {
		t.Errorf("the report is:\n%s", file)
	}
	u.press("P&L by account")
	u.reads("reports-preview", "Final", "2026-06-16")

	u.become(rig.Operator, "cash?account=BBB/H")
	u.sees("BBB/H:cash")
	u.lacks("AAA/H")
}
