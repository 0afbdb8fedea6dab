package portal_test

import (
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
)

func TestAnOperatorAnnouncesAndAMemberSeesTheEffect(t *testing.T) {
	takeTurn(t)
	house, ctx := rigtest.Start(t, rigtest.Embedded), rigtest.Context(t)
	present(t, house, rig.Matcher, "HELD", rig.AAA, 20_000_000)
	u := openBrowser(t, house)
	u.arrive(rig.Operator, "changes")
	u.pressBeside("margin.tail", "Change")
	u.same("the first date", u.value("effective"), "2026-06-16")
	u.fill("settings", "margin.tail = 0", "reason", "Review "+markup)
	u.press("Announce")
	u.sees("tail is 0; it must be from 1")
	u.photograph("operator-change-dialog")
	u.fill("settings", "margin.tail = 3\ncollateral.haircuts.JPY = 8\ncollateral.buffer_floor = 9000000")
	u.press("Announce")
	u.sees("CH000000000001 is announced for 2026-06-16.", "margin.tail: 7 → 3", "collateral.haircuts.JPY: None → 8", "Review "+markup)

	u.press("Announce a change")
	u.fill("settings", "treasury.client_spread = 40", "effective", "2026-07-01", "reason", "Costs")
	u.press("Announce")
	u.pressBeside("CH000000000002", "Withdraw")
	u.fill("reason", "After consultation")
	u.press("Withdraw CH000000000002")
	u.sees("WITHDRAWN", "After consultation")

	u.press("Announce a closure")
	u.fill("to", "2026-06-15T11:00", "reason", "Repairs")
	u.press("Announce a closure")
	u.sees("Under way", "2026-06-15 11:00", "Closed")
	u.photograph("operator-changes")
	u.press("End now")
	u.fill("reason", "Done")
	u.press("End CL000000000001")
	u.sees("No closure is under way or to come.")

	u.arrive("AAA", "changes")
	u.lacks("Announce a", "Withdraw\n")
	u.press("Effect on margin")
	u.sees("Before the change", "Buffer after", "9,000,000.00")
	u.lacks("BBB/H")
	u.photograph("member-change")
	shown, before := u.text(), must(house.HouseAccount(ctx, "AAA"))(t).InitialMargin

	u.arrive(rig.Operator, "changes")
	u.press("Announce a change")
	u.fill("settings", "margin.tail = 3", "reason", "Turmoil")
	u.tick("emergency")
	u.press("Announce")
	u.sees("has taken effect, and members have been told.", "Emergency")
	after := must(house.HouseAccount(ctx, "AAA"))(t).InitialMargin
	row := "AAA/H\t" + printed(before) + "\t" + printed(before) + "\t" + printed(after) + "\t" + printed(after.Sub(before))
	if !after.GreaterThan(before) || !strings.Contains(shown, row) {
		t.Errorf("the member was not shown %q:\n%s", row, shown)
	}
}
