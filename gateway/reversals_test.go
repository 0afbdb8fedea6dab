package gateway_test

import (
	"fmt"
	"net/http"
	"testing"
)

// CCC has USD 1,000,000 of its own, and no contract.
func TestACreditCannotLeaveWhileItsReversalWaits(t *testing.T) {
	t.Parallel()
	h := newHouse(t).withSecondOperator().serve("--clock", "2026-06-16T07:00:00Z")
	withdrawal := func(amount, reference string) string {
		return fmt.Sprintf(`{"member": "CCC", "account": "H", "asset": "USD", "amount": %q, "reference": %q}`, amount, reference)
	}
	const withdraw, reverse, doubted = "POST /v1/collateral/withdrawals", "POST " + depositsPath + "/SLIP/reverse", "must keep USD 500,000,000.00 beyond what it needs"
	h.approves("OPS2", h.asks("OPS", "POST "+depositsPath, depositOf("500000000", "SLIP")), http.StatusOK)
	h.gets("CCC", withdraw, withdrawal("499000000", "GREEDY"), http.StatusOK)

	first := h.asks("OPS", reverse, `{"reason": "typed 500 for 5"}`, "takes USD 500,000,000 (500 million) from CCC/H; reference SLIP")
	second := h.asks("OPS2", reverse, `{"reason": "I saw it too"}`)
	h.gets("CCC", withdraw, withdrawal("1000000.01", "MORE"), http.StatusUnprocessableEntity, doubted)
	h.gets("OPS", "POST /v1/adjustments", `{"from": "CCC/H", "to": "BBB/H", "currency": "USD", "amount": "1000000.01", "reference": "A", "reason": "round about"}`,
		http.StatusUnprocessableEntity, doubted)
	h.gets("CCC", withdraw, withdrawal("1000000", "OWN"), http.StatusOK)
	h.gets("OPS", "POST /v1/clock", `{"to": "2026-06-16T08:30:00Z"}`, http.StatusOK)
	h.gets("CCC", "GET /v1/collateral/movements", "", http.StatusOK, `"reference":"GREEDY","kind":"WITHDRAWAL","status":"REFUSED"`, `"reference":"OWN","kind":"WITHDRAWAL","status":"RETURNED"`)

	// One request is withdrawn and the other lapses, so the deposit stands.
	h.gets("OPS", "POST /v1/approvals/"+string(first.ID)+"/withdraw", "", http.StatusOK)
	h.gets("OPS", "POST /v1/clock", `{"to": "2026-06-16T21:30:00Z"}`, http.StatusOK)
	h.stands(second, "LAPSED")
	h.gets("CCC", withdraw, withdrawal("500000000", "RIGHT"), http.StatusOK)
}
