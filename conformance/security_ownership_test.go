package conformance_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

// AAA and BBB have a forward, an option, a waiting transfer and more. KES has no part in any of it.
func TestSecurityNobodyReachesAnothersBusiness(t *testing.T) {
	t.Parallel()
	ctx, house := rigtest.Context(t), securityHouse(t)
	house.Clock = rig.Morning.Add(-time.Hour) // Before the cut-off for withdrawals.
	check(t, house.Start(ctx))
	trade := string(ask(t, line(t, house, rig.Matcher), rupees("OURS").Presentation(), "NOVATED").ClearingID)
	venue := logOn(t, house, rig.Venue)
	venue.sendAdmin("AE", 2, tradeReport("OPTION", euroCall, rig.AAA, rig.BBB))
	option := string(venue.expect("AR").clearingID())
	type named struct{ ID string }
	type held struct {
		ID string `json:"contract_id"`
	}
	contract := must(rig.Get[struct{ Contracts []held }](ctx, house, "AAA", "/v1/contracts"))(t).Contracts[0].ID
	const move = `{"reference": "OURS", "from": "AAA/H", "to": "BBB/H", "pair": "USD/INR"}`
	const withdrawal = `{"member": "AAA", "account": "H", "asset": "USD", "amount": "1", "reference": "OURS"}`
	transfer := must(rig.Post[named](ctx, house, "AAA", "/v1/transfers", move))(t).ID
	postAs(t, house, "AAA", "/v1/collateral/withdrawals", withdrawal)
	postAs(t, house, "AAA", "/v1/compression", `{"account": "H", "standing": true}`)
	postAs(t, house, "AAA", "/v1/margin-reduction", `{"opt_in": true}`)
	postAs(t, house, "OPS", "/v1/margin/additional", `{"member": "AAA", "account": "H", "amount": "3000000000", "reason": "to make a call"}`)
	postAs(t, house, "OPS", "/v1/runs", "")

	for status, requests := range map[int][]string{
		http.StatusForbidden: {
			"GET /v1/accounts?member=AAA", "GET /v1/calls?member=aaa", "GET /v1/collateral?member=AAA", "GET /v1/collateral/movements?member=AAA",
			"GET /v1/compression?member=AAA", "GET /v1/options?member=AAA", "GET /v1/ledger?member=AAA", "GET /v1/charges?member=AAA",
			"GET /v1/conversions?member=AAA", "GET /v1/funding?member=AAA", "GET /v1/ladder?member=AAA", "GET /v1/settlement-events?member=AAA",
			"GET /v1/margin?account=AAA/H", "GET /v1/margin?account=AAA/NONE", "POST /v1/what-if?account=aaa/h {}",
			"GET /v1/parties/AAA", "GET /v1/parties/AAA/certificates", "POST /v1/parties/AAA/secret",
			"GET /v1/members/AAA/cover", "POST /v1/members/AAA/cover {}", "GET /v1/members/AAA/exercise", "PUT /v1/members/AAA/agents/KES",
			"DELETE /v1/members/AAA/agents/KES", "GET /v1/members/AAA/settlement-limits", `POST /v1/members/AAA/reduction-service {"join": true}`,
			`POST /v1/members/AAA/settlement-limits/request {"currency": "EUR", "position": "1"}`,
			"POST /v1/collateral/withdrawals " + withdrawal, "POST /v1/transfers " + move, "POST /v1/transfers/preview " + move,
		},
		http.StatusNotFound: {
			"GET /v1/trades/" + trade, "GET /v1/contracts/" + contract, "POST /v1/consents/" + trade + ` {"grant": true}`,
			"GET /v1/transfers/" + transfer, "GET /v1/transfers/" + transfer + "/preview", "POST /v1/transfers/" + transfer + `/answer {"grant": false}`,
			"POST /v1/options/" + option + "/exercise {}", "POST /v1/options/" + option + "/abandon",
			`POST /v1/compression {"account": "../AAA/H"}`, `POST /v1/conversions {"account": "AAA/H"}`,
			`POST /v1/transfers {"reference": "R", "from": "KES/H", "to": "LAR/H", "contracts": [{"contract": "` + contract + `"}]}`,
		},
	} {
		for _, request := range requests {
			words := strings.SplitN(request+" ", " ", 3)
			if reply := securityCall(t, house, "KES", words[0]+" "+words[1], words[2]); reply.Status != status {
				t.Errorf("%s as KES: %d %s, want %d", request, reply.Status, reply.Body, status)
			}
		}
	}
	for _, list := range []string{
		"accounts", "calls", "collateral", "collateral/movements", "compression", "margin-reduction", "options", "ledger", "margin",
		"contracts", "contracts?member=AAA", "transfers", "trades", "runs",
	} {
		contains(t, list+get(t, house, "AAA", "/v1/"+list), "AAA")
		lacks(t, "KES's "+list, get(t, house, "KES", "/v1/"+list), "AAA", "BBB")
	}

	// The seller of the option and another source are outsiders too.
	securityExpect(t, securityCall(t, house, "BBB", "GET /v1/contracts/"+contract, ""), http.StatusNotFound)
	for _, party := range []spec.PartyCode{"BBB", "VENUE"} {
		securityExpect(t, securityCall(t, house, party, "POST /v1/options/"+option+"/abandon", ""), http.StatusNotFound)
	}
	securityExpect(t, securityCall(t, house, "AFFIRM", "GET /v1/trades/"+trade, ""), http.StatusNotFound)
	securityExpect(t, securityCall(t, house, "AFFIRM", "POST /v1/cancellations", `{"clearing_id": "`+trade+`"}`), http.StatusNotFound)
	lacks(t, "another source's trades", get(t, house, "AFFIRM", "/v1/trades"), trade, option)

	// The same IDs are good in the right hands.
	get(t, house, "AAA", "/v1/contracts/"+contract)
	get(t, house, "BBB", "/v1/transfers/"+transfer+"/preview")
	postAs(t, house, "AAA", "/v1/options/"+option+"/abandon", "")
	postAs(t, house, "MATCHER", "/v1/cancellations", `{"clearing_id": "`+trade+`"}`)
}
