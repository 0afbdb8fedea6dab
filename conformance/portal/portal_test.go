package portal_test

import (
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

const markup = "<script>document.title='broken'</script><img src=x>"

func present(t *testing.T, house *rig.House, source rig.Source, id, buyer string, amount int64) spec.Notice {
	t.Helper()
	trade := rig.NDF{ID: id, Buyer: buyer, Seller: rig.BBB, Pair: rig.Dollar("INR"), Amount: amount, Rate: "96.00"}
	line := must(house.Line(rigtest.Context(t), source.Party, source.Protocol))(t)
	return must(line.Ask(rigtest.Context(t), trade.Presentation()))(t)
}

func TestAMembersDay(t *testing.T) {
	takeTurn(t)
	house := rigtest.Start(t, rigtest.Embedded)
	u := openBrowser(t, house)
	u.fill("party", "AAA", "secret", house.Secrets["BBB"])
	u.press("Sign in")
	u.sees("The party or its secret is wrong.")
	u.photograph("sign-in")
	u.signIn("AAA")
	u.sees("AAA/H", "2,000,000,000.00")

	t.Log("a FIX trade appears with no reload, and its ID stays text")
	u.press("Trades")
	u.sees("No trade has arrived yet")
	id := string(present(t, house, rig.Venue, markup, rig.AAA, 1_234_567).ClearingID)
	u.sees(id, markup, "1,234,567.00", "96.0000", "NOVATED")
	u.press(id)
	u.sees("INR 118,518,432.00", "passed", "35=AE", markup)
	u.photograph("member-trade")
	if evaluate[int](u, "document.body.querySelectorAll('script, img').length") != 0 {
		t.Error("a trade ID became markup")
	}

	t.Log("a consent is granted")
	waiting := present(t, house, rig.Matcher, "=1+1", "FUNDKYKYXXX", 2_000_000).ClearingID
	u.press("Overview")
	u.sees("What needs you", "Grant or refuse the USD/INR NDF of FUND", "2026-06-15 10:10")
	u.await("the count in the menu", func() bool {
		return evaluate[bool](u, `document.querySelector('nav [href="#/consents"]').dataset.count === '1'`)
	})
	u.photograph("member-to-do")
	u.press("Consent " + string(waiting))
	u.sees("FUNDKYKYXXX", "10:00")
	u.press("Grant")
	u.sees("The answer is final.")
	u.photograph("member-dialog")
	u.press("Grant")
	u.sees(string(waiting)+": NOVATED", "No trade is waiting for consent.")

	t.Log("a what-if that closes the position leaves no margin")
	u.press("What-if")
	u.fill("pair", "USD/INR", "side", "SELL", "amount", "1234567", "rate", "96", "valuation_date", "2026-07-15", "settlement_date", "2026-07-17")
	u.press("Try the trade")
	held := spec.Money{Currency: spec.USD, Amount: must(house.HouseAccount(rigtest.Context(t), "AAA"))(t).InitialMargin}
	margin := strings.TrimPrefix(held.String(), "USD ")
	u.sees("This would register", "Initial margin\t"+margin+"\t0.00\t−"+margin)
	u.photograph("member-what-if-result")

	t.Log("a report is downloaded, and a formula in it stays text")
	u.press("Reports")
	u.press("Open contracts as csv")
	if report := u.downloaded("*.csv"); !strings.Contains(report, id) || strings.Contains(report, ",=1+1") || strings.Contains(report, "BBB") {
		t.Errorf("the report is:\n%s", report)
	}

	t.Log("a new secret ends the login")
	must(rig.Post[struct{}](rigtest.Context(t), house, rig.Operator, "/v1/parties/AAA/secret", ""))(t)
	u.sees("Your login has ended.")
}
