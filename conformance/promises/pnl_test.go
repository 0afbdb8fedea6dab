package promises_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
)

// pnlStartsWithTheUpgrade is for a house that has gone on. The P&L puts what it cannot trace on a row with no contract.
func pnlStartsWithTheUpgrade(t *testing.T, house *rig.House) {
	ctx := rigtest.Context(t)
	old := must(house.Call(ctx, house.Secrets[rig.Operator], http.MethodGet, "/v1/reports/daily-pnl?date=2026-07-02", nil))(t)
	if old.Status != http.StatusNotFound || !strings.Contains(string(old.Body), "earlier release") {
		t.Errorf("the P&L of a day that the release closed is %d %.300s", old.Status, old.Body)
	}
	unattributed := map[string]int{}
	for _, date := range []string{"2026-07-03", "2026-07-06", "2026-07-07"} {
		for _, row := range must(rig.Get[struct{ Rows []map[string]string }](ctx, house, rig.Operator, "/v1/reports/daily-pnl?date="+date))(t).Rows {
			if row["contract_id"] == "" {
				t.Errorf("on %s this is traced to no contract: %v", date, row)
			}
			if row["unattributed"] != "" {
				unattributed[date]++
			}
		}
	}
	if len(unattributed) != 1 || unattributed["2026-07-03"] == 0 {
		t.Errorf("changes with no causes should be on the first day only, and are on %v", unattributed)
	}
}
