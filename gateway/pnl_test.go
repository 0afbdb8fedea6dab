package gateway_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/novate-fx/novate/engine/treasury"
)

func TestAMemberReadsItsPnL(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	h.present("NOVATED", "ONE")
	h.run("AAA", 0, "pnl", "2026-06-15, so far", "FEE USD", "-2.00")
	h.run("OPS", 0, "clock 2026-06-16T09:00:00Z")
	h.present("NOVATED", "TWO")
	h.run("OPS", 0, "clock 2026-06-17T09:00:00Z")

	statement := get[treasury.Statement](h, "OPS", "/v1/ledger?account=aaa/h&purse=cash&from=2026-06-16&to=2026-06-16")
	if len(statement.Entries) != 2 {
		t.Fatalf("the day's entries are %+v, want variation margin and price alignment", statement.Entries)
	}
	variation, alignment := statement.Entries[0].Amount.StringFixed(2), statement.Entries[1].Amount.StringFixed(2)
	h.reports("OPS", "pnl-by-account?date=2026-06-16&account=AAA/H", "member variation_margin price_alignment", "AAA,"+variation+","+alignment)
	h.run("AAA", 0, "pnl", "2026-06-16, final", "VARIATION MARGIN", variation, "NEW TRADE", "VOLATILITY")
	h.run("AAA", 0, "pnl --contracts --account H", "C000000000001", "C000000000003", alignment)
	h.run("AAA", 0, "pnl --contract c000000000003 --csv", "contract_id", "TWO")
	h.run("AAA", 0, "pnl --pair EUR/USD", "no rows")
	h.run("AAA", 0, "pnl --date 2026-06-15 --json", `"report":"pnl-by-account"`)

	const day = "daily-pnl?date=2026-06-16"
	h.reports("OPS", day+"&offset=1&limit=2", "member trade_id", "AAA,TWO", "BBB,ONE")
	h.reports("AAA", day+"&pair=INRUSD&contract=C000000000001", "trade_id price_alignment", "ONE,"+alignment)
	h.reports("AAA", day+"&contract=C000000000002", "trade_id")
	h.reports("AAA", "daily-pnl", "trade_id variation_margin change_in_value", "ONE,0.00,", "TWO,0.00,")
	for path, want := range map[string]string{
		"reports/daily-pnl?account=BBB/H":     "403 AAA's own accounts",
		"reports/daily-pnl?account=HH":        "400 no account of that name",
		"reports/daily-pnl?account=AAA/":      "400 as in AAA/H",
		"reports/daily-pnl?offset=-1":         "400 offset",
		"reports/pnl-by-account?pair=USD/INR": "400 no column pair",
		"ledger?account=BBB/H":                "403 AAA's own accounts",
	} {
		r := h.call("AAA", http.MethodGet, "/v1/"+path, "")
		if status, text, _ := strings.Cut(want, " "); fmt.Sprint(r.status) != status || !strings.Contains(r.body, text) {
			t.Errorf("%s: %d %s, want %s", path, r.status, r.body, want)
		}
	}
}
