package portal_test

import (
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
)

// vouch presses a dialog's verb, reads the refusal, ticks the box that confirms the price, and presses the verb again.
func (u *user) vouch(verb, refusal string) {
	u.t.Helper()
	u.press(verb)
	u.sees(refusal)
	evaluate[bool](u, "%s.querySelector('[name=confirm]').checked = true", front)
	u.press(verb)
}

func TestAnUnusualPriceIsConfirmedInThePortal(t *testing.T) {
	takeTurn(t)
	house, ctx := rigtest.StartForOneOperator(t, rigtest.Embedded), rigtest.Context(t)
	present(t, house, rig.Venue, "DOOMED", rig.AAA, 1_000_000)
	must(rig.Post[struct{}](ctx, house, rig.Operator, "/v1/members/AAA/default", `{"reason": "insolvent"}`))(t)
	u := openBrowser(t, house)
	u.signIn(rig.Operator)
	u.visit("default?member=AAA")
	u.press("Hedge")
	u.fill("counterparty", "KES", "trade_id", "HEDGE", "amount", "1000", "rate", "69.2")
	u.vouch("Book", "rate is 69.2")
	u.sees("is NOVATED")
	u.confirm("Auction", "Open")

	u.become("BBB", "auction?id=A000000000001")
	u.press("Bid")
	u.fill("price", "25000000")
	u.press("Review")
	u.vouch("Place the bid", "price is 25000000")
	u.sees("25,000,000.00", "Placed by")
	u.await("the dialog to close", func() bool { return evaluate[bool](u, "document.querySelector('dialog') === null") })
}
