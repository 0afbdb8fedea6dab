package portal_test

import (
	"net/http"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
)

// reverseBeside presses Reverse in the row that has some text, and gives a reason.
func (u *user) reverseBeside(row, shown, reason string) {
	u.t.Helper()
	u.await("Reverse beside "+row, func() bool {
		return evaluate[bool](u, `(control => (control?.click(), Boolean(control)))([...document.querySelectorAll('tr button')]
			.find(c => c.textContent === 'Reverse' && c.closest('tr').innerText.includes(%q)))`, row)
	})
	u.reads("reverse-"+row, "Go back", shown)
	u.fill("reason", reason)
	u.press("Reverse")
}

func TestASlipIsPutRightInThePortal(t *testing.T) {
	takeTurn(t)
	house := rigtest.Start(t, rigtest.Embedded)
	u := openBrowser(t, house)
	u.call(rig.Operator, http.MethodPost, "/v1/securities", `{"isin": "XS0000000009", "currency": "USD", "price": "98", "haircut": "2"}`)
	u.call(rig.Operator, http.MethodPost, "/v1/collateral/lodgements", `{"member": "CCC", "account": "H", "asset": "XS0000000009", "amount": "7000", "reference": "BONDS"}`)
	u.call(rig.Operator, http.MethodPost, "/v1/members/CCC/bank", `{"confirms": false}`)
	u.call(rig.Operator, http.MethodPost, "/v1/margin/additional", `{"member": "CCC", "account": "H", "amount": "3000000", "reason": "to make a call"}`)
	u.signIn(rig.Operator)
	u.visit("collateral")
	u.press("Record a deposit")
	u.tick("confirm")
	u.fill("account", "CCC/H", "currency", "USD", "amount", "500000000", "reference", "SLIP")
	u.press("Record a deposit")
	u.sees("is credited to CCC/H")
	u.reverseBeside("BONDS", "7,000.00 of XS0000000009", "the custodian has nothing")
	u.sees("REVERSED")

	u.visit("cash?member=CCC")
	u.reverseBeside("SLIP", "USD 500,000,000.00 in CCC/H", "typed 500 for 5")
	u.reads("reversed", "CCC/H is now short, and is called for USD 2,000,000.00")
	u.press("Close")

	u.call(rig.Operator, http.MethodPost, "/v1/calls/CALL000000000001/confirm", "")
	u.visit("collateral")
	u.reverseBeside("CALL000000000001", "has not paid USD 2,000,000.00", "confirmed the wrong call")
	u.sees("The call is owed again")
	u.press("Close")

	u.visit("corrections")
	u.confirm("Post an adjustment", "Post", "from", "house", "to", "AAA/H", "currency", "USD", "amount", "1250", "reference", "REFUND", "reason", "charged twice")
	u.reads("corrections", "CORR000000000004", "charged twice")

	u.become("CCC", "corrections")
	u.sees("typed 500 for 5")
	u.lacks("charged twice", "Post an adjustment")
	u.visit("correction?id=CORR000000000002")
	u.reads("correction", "−500,000,000.00")
	u.lacks("house:bank")
}
