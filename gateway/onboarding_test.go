package gateway_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
)

// stillLacks expects whether a party is ready, and then the steps that are not done. Those that are required have a star.
func (h *house) stillLacks(party, want string) {
	h.Helper()
	o := get[api.Onboarding](h, "OPS", "/v1/parties/"+party+"/onboarding")
	got := []string{fmt.Sprint(o.Ready)}
	for _, step := range o.Steps {
		if !step.Done {
			got = append(got, step.Step+map[bool]string{true: "*"}[step.Required])
		}
	}
	if strings.Join(got, ", ") != want {
		h.Errorf("%s lacks %q, want %s", party, got, want)
	}
}

func TestANewMemberIsToldWhatItLacksUntilItClears(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	does := func(request, body string) { h.answers(http.StatusOK, "OPS", request, body) }
	does("POST /v1/parties", `{"code": "NEW", "role": "member", "bic": "NEWWGB2X"}`)
	h.stillLacks("NEW", "false, sign-in*, LEI, products*, venues, collateral*, default fund, credit grade")
	h.run("OPS", 0, "parties onboarding NEW", "LACKING", "approved for no product", "paid USD 0.00 of USD 5,000,000.00", "NEW is not ready.")
	does("PATCH /v1/parties/NEW", `{"bic": "NEWWGB2L", "products": ["NDF", "SPOT"], "venues": ["VENUE"], "fix": "FIX.4.4"}`)
	h.stillLacks("NEW", "false, sign-in*, FIX password, LEI, exposure limits*, collateral*, default fund, credit grade")
	does("POST /v1/parties/NEW/secret", "")
	does("PATCH /v1/parties/NEW", `{"settlement_limits": {"USD": "1000000"}}`)
	h.present("REJECTED", "EARLY", "AAAAGB2LXXX", "NEWWGB2LXXX")
	does("POST /v1/collateral/deposits", `{"member": "NEW", "account": "H", "currency": "USD", "amount": "5000000", "reference": "W1"}`)
	h.stillLacks("NEW", "true, LEI, default fund, credit grade")
	h.present("NOVATED", "READY", "AAAAGB2LXXX", "NEWWGB2LXXX")

	does("POST /v1/parties", `{"code": "CLIENT", "role": "client", "suspended": true}`)
	h.stillLacks("CLIENT", "false, approval*, BIC, LEI, clearing account*")
	h.stillLacks("VENUE", "true")
	h.answers(http.StatusForbidden, "AAA", "GET /v1/parties/NEW/onboarding", "")
}
