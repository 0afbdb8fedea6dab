package portal_test

import (
	"net/http"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
)

func TestASecondOperatorApprovesInThePortal(t *testing.T) {
	takeTurn(t)
	house, ctx := rigtest.StartGuarded(t, rigtest.Embedded), rigtest.Context(t)
	u := openBrowser(t, house)
	u.signIn(rig.Operator)
	u.visit("collateral")
	u.press("Record a deposit")
	u.fill("account", "AAA/H", "currency", "USD", "amount", "500000000", "reference", markup)
	u.vouch("Record a deposit", "far above what is usual")
	u.reads("approval-waits", "Nothing has happened yet. R000000000001 waits for a second person")
	u.press("Close")
	u.visit("party?code=VENUE")
	u.press("New secret")
	u.sees("Go back")
	u.press("New secret")
	u.sees("R000000000002 waits")
	u.press("Close")
	for _, reference := range []string{"RIGHT", "SPARE"} {
		must(house.Send(ctx, house.Secrets[rig.Operator], http.MethodPost, "/v1/collateral/deposits",
			[]byte(`{"member": "AAA", "account": "H", "currency": "USD", "amount": "5000000", "reference": "`+reference+`"}`)))(t)
	}
	u.visit("approval?id=R000000000004")
	u.lacks("Approve", "Reject")
	u.confirm("Withdraw", "Withdraw the request")
	u.sees("WITHDRAWN")

	u.become(rig.SecondOperator, "approvals")
	u.await("the count in the menu", func() bool { return evaluate[bool](u, `document.querySelector('nav [data-count="3"]') !== null`) })
	u.reads("approvals", "amount 500,000,000 (500 million)", "amount 5,000,000 (5 million)", markup)
	u.press("R000000000001")
	u.reads("approval", "2,000,000,000\t2,500,000,000", "Download the body")
	u.confirm("Reject", "Reject the request", "reason", "Two zeros too many")
	u.sees("REJECTED", "Two zeros too many")
	u.visit("approval?id=R000000000003")
	u.confirm("Approve", "Approve and carry out")
	u.sees("APPROVED")
	u.same("AAA's collateral", must(house.HouseAccount(ctx, "AAA"))(t).Collateral, 2_005_000_000)

	u.visit("approval?id=R000000000002")
	u.press("Approve")
	u.press("Approve and carry out")
	u.sees("It is shown only this once")
	house.Secrets["VENUE"] = evaluate[string](u, "document.querySelector('dialog pre').textContent")
	u.call("VENUE", http.MethodGet, "/v1/me", "")

	u.arrive("AAA", "approvals")
	u.lacks("R000000000001")
	u.press("Turn on")
	u.sees("Go back")
	u.press("Turn on")
	u.reads("approvals-member", "AAA needs two users with the right treasury")
}
