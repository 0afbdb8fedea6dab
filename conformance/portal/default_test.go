package portal_test

import (
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

// confirm presses a control, fills in the dialog that it opens, and presses the dialog's verb.
func (u *user) confirm(control, verb string, fields ...string) {
	u.t.Helper()
	u.press(control)
	u.sees("Go back")
	u.fill(fields...)
	u.press(verb)
	u.await("the dialog to close", func() bool { return evaluate[bool](u, "document.querySelector('dialog') === null") })
}

// reads waits for some texts, and checks that no script has slipped on the page.
func (u *user) reads(picture string, texts ...string) {
	u.t.Helper()
	u.sees(texts...)
	u.photograph(picture)
	if found := slip.FindString(u.text()); found != "" {
		u.t.Errorf("%s shows %q:\n%s", picture, found, u.text())
	}
}

func (u *user) become(party spec.PartyCode, page string) {
	u.t.Helper()
	u.press("Sign out")
	u.signIn(party)
	u.visit(page)
}

func TestADefaultIsManagedInThePortal(t *testing.T) {
	takeTurn(t)
	house, ctx := rigtest.Start(t, rigtest.Embedded), rigtest.Context(t)
	present(t, house, rig.Venue, "DOOMED", rig.AAA, 1_000_000)
	u := openBrowser(t, house)
	u.signIn(rig.Operator)
	u.visit("defaults")
	u.confirm("Declare a default", "Declare", "member", "AAA", "again", "aaa", "reason", markup)
	u.press("AAA")
	u.sees(markup, "H-USDINR-ND")
	u.confirm("Port", "Ask", "to", "BBB/FUND")
	u.press("Hedge")
	u.reads("operator-hedge", "SELL", "These would take its margin")
	u.fill("counterparty", "KES", "trade_id", "HEDGE")
	u.press("Book")
	u.sees("is NOVATED", "CLOSING OUT")
	u.confirm("Auction", "Open")
	u.press("Hedge")
	u.sees("Auction A000000000001 goes on for the 2 contracts that it opened with")
	u.press("Go back")
	must(rig.Post[struct{}](ctx, house, "KES", "/v1/auctions/A000000000001/bids", `{"price": "1"}`))(t)

	u.become("BBB", "default?member=AAA")
	u.confirm("Name an affiliate", "Give notice", "affiliate", "lar")
	u.sees("May bid for you\nLAR")
	u.press("Consent")
	u.sees("USD 100,000,000.00")
	u.press("Consent")
	u.sees("PORTED", "Your bid is expected")
	u.press("A000000000001")
	u.press("Bid")
	u.fill("price", "-2030000000")
	u.press("Review")
	u.sees("You would take the contracts and be paid USD 2,030,000,000.00.")
	u.press("Place the bid")
	u.reads("member-auction", "−2,030,000,000.00", "1,000,000.00", "2026-07-15")

	u.become(rig.Operator, "auction?id=A000000000001")
	u.sees("Sealed")
	check(t, house.MoveClock(ctx, rig.Morning.Add(time.Hour)))
	u.confirm("Refuse", "Refuse", "reason", "Too good to be true")
	u.sees("Too good to be true")
	u.press("Award")
	u.reads("operator-award", "BBB wins, and will be paid USD 2,030,000,000.00. BBB/H takes 2 contracts", "8,333,000.00")
	u.press("Award")
	u.sees("BBB has won.")

	// Past 2,000,000,000 of margin, 11,667,000 of contribution and 10,000,000 of capital, four non-bidders share 8,333,000.
	u.visit("default?member=AAA")
	u.reads("operator-default", "2,030,000,000.00", "8,333,000.00", "The defaulter holds no contract.")
	if bars := evaluate[int](u, "[...document.querySelectorAll('figure rect')].filter(bar => bar.height.baseVal.value > 0).length"); bars != 5 {
		t.Errorf("the waterfall has %d bars, want the loss and four layers", bars)
	}
	u.press("Call unfunded contributions")
	u.reads("operator-unfunded", "These calls, of USD 16,666,666.65 in all", "KES\tUSD 3,333,333.33\t2026-06-16 09:00")
	u.press("Go back")
	u.confirm("Close the default", "Close the default")
	u.sees("Closed")
	u.become("KES", "default?member=AAA")
	u.reads("member-default", "Your share\n2,083,250.00", "USD 8,333,000.00 reaches the non-bidders")
}
