package gateway_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/registrar/roster"
)

func TestTheAuditTrailNamesPeople(t *testing.T) {
	t.Parallel()
	h := newHouse(t).serve("--clock", monday)
	ada, bob, eve := h.enrol("AAA", "Ada", "trade treasury"), h.enrol("AAA", "Bob", "view"), h.enrol("MATCHER", "Eve", "trade")
	contains(t, h.trail("AAA", ""), "AAA|add user|\n", "  Ada of AAA|rights||trade, treasury\n", "  token K000000000001 of Ada|name||")

	client := sample("ndf.xml", "AAAAGB2LXXX", "FUNDKYKYXXX")
	id := h.call(eve.Token, http.MethodPost, "/v1/fpml", client).header.Get("Novate-Clearing-Id")
	h.answers(200, ada.Token, "POST /v1/login", "")
	h.answers(200, ada.Token, "POST /v1/consents/"+id, `{"grant": true}`)
	h.answers(200, eve.Token, "POST /v1/cancellations", fmt.Sprintf(`{"clearing_id": %q}`, id))
	h.answers(200, "AAA", "PATCH "+userPath(ada), `{"name": "Ada King", "rights": ["treasury"]}`)
	h.answers(200, ada.Token, "POST /v1/members/AAA/cover", `{"tolerance": true}`)
	h.answers(200, "AAA", "DELETE "+userPath(ada), "")

	acts := func(caller, query string) (all string) {
		for _, r := range get[api.Audit](h, caller, "/v1/audit?"+query).Records {
			all += fmt.Sprintf("%s %s: %s; ", r.User, r.UserID, r.Action)
		}
		return all
	}
	hers := fmt.Sprintf("Ada King %[1]s: choose cover; Ada %[1]s: consent; Ada %[1]s: sign in; ", ada.ID)
	for _, search := range []struct{ caller, query, want string }{
		{"OPS", "user=" + string(ada.ID), hers},
		{"OPS", "user=ada+king&all=true", hers},
		{bob.Token, "user=ADA@example.com", hers},
		{"MATCHER", "user=Eve", fmt.Sprintf("Eve %[1]s: cancel; Eve %[1]s: present; ", eve.ID)},
		{"OPS", "user=Eve&party=BBB&action=cancel", fmt.Sprintf("Eve %s: cancel; ", eve.ID)},
		{"OPS", "user=Bob", ""},
	} {
		if got := acts(search.caller, search.query); got != search.want {
			t.Errorf("%s finds %q, and not %q", search.query, got, search.want)
		}
	}
	contains(t, h.trail("AAA", "user=AAA"), "  Ada King of AAA|rights|trade, treasury|treasury\n", "  Ada King of AAA|removed||2026-06-15")
	h.expectTrail("MATCHER", "action=present", "Eve|present|", "  trade "+id+"|trade_id||TRADE-1", "  trade "+id+"|status||PENDING CONSENT")
	h.answers(404, "BBB", "GET /v1/audit?user="+string(ada.ID), "")
	lacks(t, h.seen("MATCHER"), "AAA/FUND", "BBB/H", "contract C", "Ada")
	lacks(t, h.seen("OPS"), ada.Token, string(roster.HashSecret(ada.Token)), string(roster.HashSecret(h.secrets["AAA"])))

	link := parse[api.Invitation](t, h.answers(200, "OPS", "POST "+userPath(bob)+"/invitation", "")).Token
	contains(t, h.trail("OPS", "party=AAA&limit=1"), "OPS|invite user|\n  Bob of AAA|invited_until||20")
	lacks(t, h.seen("OPS"), link, string(roster.HashSecret(link)))

	// Bob's few acts lie far apart among many of others', more than one read of the index brings.
	for i := range 300 {
		if i%140 == 0 {
			h.answers(200, bob.Token, "POST /v1/tokens", fmt.Sprintf(`{"name": "n%d"}`, i))
		}
		h.answers(200, "AAA", "POST /v1/members/AAA/cover", fmt.Sprintf(`{"tolerance": %t}`, i%2 == 1))
	}
	if found := acts("AAA", "user=Bob"); strings.Count(found, "make token") != 3 {
		t.Errorf("Bob's acts are %s", found)
	}
	if lines := strings.Count(h.answers(200, "AAA", "GET /v1/audit?format=csv&action=choose+cover", ""), "cover.tolerance"); lines != 301 {
		t.Errorf("the export has %d of 301 changes", lines)
	}
}

func TestTheAuditTrailKeepsBothPeoplesReasons(t *testing.T) {
	t.Parallel()
	h := newHouse(t, "--guarded").serve("--clock", monday)
	h.because("the wire came", http.StatusAccepted, "OPS", http.MethodPost, "/v1/collateral/deposits",
		`{"member": "CCC", "account": "H", "currency": "USD", "amount": "5", "reference": "W1"}`)
	id := get[api.Approvals](h, "OPS2", "/v1/approvals").Approvals[0].ID
	h.because("seen on the statement", http.StatusOK, "OPS2", http.MethodPost, "/v1/approvals/"+string(id)+"/approve", "")
	h.run("OPS", 0, "audit --user OPS2", "deposit", "Approved by OPS2", "Reason: the wire came", "The approver's reason: seen on the statement", "1000000 -> 1000005")
}
