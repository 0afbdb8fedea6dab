package portal_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
)

func TestTheAuditTrailInThePortal(t *testing.T) {
	takeTurn(t)
	u := openBrowser(t, rigtest.Start(t, rigtest.Embedded))
	u.arrive(rig.Operator, "party?code=KES")
	u.press("Change")
	u.fill("name", markup)
	evaluate[string](u, `document.querySelector('dialog .why').value = 'Fusionné, 100%%'`)
	u.photograph("audit-dialog")
	u.press("Change KES")
	u.sees("Change KES: done.")
	u.call(rig.Operator, http.MethodPatch, "/v1/parties/CCC", `{"suspended": true}`)
	u.call(rig.Operator, http.MethodPost, "/v1/collateral/deposits", `{"member": "AAA", "account": "H", "currency": "USD", "amount": "250", "reference": "W1"}`)
	u.call("KES", http.MethodPost, "/v1/members/KES/cover", `{"tolerance": true}`)

	u.press("Audit trail")
	u.sees("Rename KES", "Reason: Fusionné, 100%", "→ "+markup, "Suspend CCC", "CCC suspended: false → true", "USD 250.00 from house:bank to AAA/H:cash", "→ 2,000,000,250.00", "196 more")
	u.photograph("audit-operator")
	u.fill("party", "ccc", "user", "OPS")
	u.press("Show")
	u.await("the filter", func() bool {
		return strings.Contains(u.text(), "Suspend CCC") && !strings.Contains(u.text(), "Rename KES")
	})
	u.press("Export")
	file := u.downloaded("audit.csv")
	if lines := strings.Split(strings.TrimSpace(file), "\n"); len(lines) != 2 || !strings.Contains(lines[1], "CCC,suspended,false,true") {
		t.Errorf("the export is\n%s", file)
	}

	u.arrive("KES", "audit")
	u.sees("KES cover.tolerance: false → true")
	u.lacks("Rename KES", "CCC", "AAA")
	u.photograph("audit-member")
}
