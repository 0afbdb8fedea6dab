package portal_test

import (
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
)

func TestAMemberFollowsATradeThroughCompression(t *testing.T) {
	takeTurn(t)
	ctx, house := rigtest.Context(t), rigtest.Start(t, rigtest.Embedded)
	first := string(present(t, house, rig.Venue, "FIRST", rig.AAA, 1_000_000).ClearingID)
	present(t, house, rig.Matcher, "SECOND", rig.AAA, 2_500_000)
	must(rig.Post[struct{}](ctx, house, "AAA", "/v1/compression", `{"account": "H"}`))(t)
	check(t, house.MoveClock(ctx, rig.Morning.AddDate(0, 0, 1)))
	const own, second, net = "C000000000001", "C000000000003", "C000000000005"
	u := openBrowser(t, house)
	uti := read[struct{ UTI string }](u, "AAA", "/v1/contracts/"+net).UTI
	find := func(id string, texts ...string) {
		t.Helper()
		u.fill("find", id)
		u.press("Find")
		u.sees(texts...)
	}

	u.signIn("AAA")
	find("FIRST", first, "COMPRESSED", "AAA's contract was compressed.")
	u.press("What became of it")
	u.sees("Born of the novation of trade "+first, "Ended in compression 1, and was replaced by one contract.", net, "3,500,000.00")
	find(" "+strings.ToLower(uti), "Born of compression 1, which ended 2 contracts.", own, second, "2,500,000.00", "It is still open.")
	u.press("Compression 1")
	u.sees("Contracts born", uti, "Contracts ended", own, second)
	u.visit("compression")
	u.sees(own, second, net)
	u.visit("contracts")
	u.sees(net, "3,500,000.00")
	find("ECON", "Blotter", "SECOND")
	u.equip()
	for name, page := range map[string]string{"ended": "contract?id=" + own, "born": "contract?id=" + net, "result": "compression?date=2026-06-15&number=1"} {
		u.visit(page)
		u.inspect("lineage-"+name, "body")
	}
	u.press("Sign out")

	u.signIn("BBB")
	find(uti, "No trade matches.")
	find(first, "Sides and contracts", "NOVATED", "35=AE")
	if strings.Contains(u.text(), "COMPRESSED") {
		t.Errorf("BBB is told of AAA's compression:\n%s", u.text())
	}
}
