package gateway_test

import (
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/engine/margin/whatif"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/holidays"
	"github.com/novate-fx/novate/spec/spectest"
)

func TestAnEmptyHouseGoesLiveOnRealHistory(t *testing.T) {
	history, rates := spectest.Shared(t, "market/fx-spot-history.csv"), spectest.Shared(t, "market/usd-rates.csv")
	if spec.BusinessDate(time.Now()) < spectest.Date("2026-07-23") {
		t.Skip("a live house keeps real time, and the history is in its future")
	}
	h, dir := newHouse(t, "--empty").serve(), t.TempDir()
	expect(t, 0, h.as("OPS", "market", "import", history, rates), "added or changed: 3000", "spot, points")
	swaps := save(t, filepath.Join(dir, "swaps.csv"), "tenor,rate_percent\n1M,3.6\n12M,3.5\n")
	forwards := save(t, filepath.Join(dir, "forwards.csv"), "pair,tenor,quote\nUSD/INR,SPOT,96\nUSD/INR,12M,2.6\n")
	expect(t, 0, h.as("OPS", "market", "import", swaps, forwards), "next run: 4")
	contains(t, h.call("OPS", "POST", "/v1/runs", "").body, "missing: spot for AUD", "USD overnight: stale")
	expect(t, 0, h.as("OPS", "market", "USD/INR"), "The basis is of", "USD/INR points 12M")

	for _, member := range []string{`"AAA","bic":"AAAAGB2L"`, `"BBB","bic":"BBBBUS33"`} {
		h.run("OPS", 0, `parties add {"role":"member","products":["NDF"],"code":`+member+`}`)
		h.run("OPS", 0, "deposit "+member[1:4]+"/H USD 1000000 first-"+member[1:4])
	}
	h.run("OPS", 0, `parties add {"code":"MATCHER","role":"source"}`)
	h.secrets["MATCHER"] = strings.TrimSpace(h.run("OPS", 0, "secret MATCHER"))
	today := spec.BusinessDate(time.Now())
	fixing := covered(spec.CalendarsOf(holidays.Builtin()).AddBusinessDays(today, 20, "INMU", "USNY"))
	settlement := covered(spec.CalendarsOf(holidays.Builtin()).AddBusinessDays(fixing, 2, "USNY"))
	trade := sample("ndf.xml", "<tradeDate>2026-06-15", "<tradeDate>"+today.String(), "2026-07-15", fixing.String(), "2026-07-17", settlement.String())
	// A live house keeps real hours, so at a weekend only what-if can show that the trade would clear.
	answer := parse[whatif.Answer](t, h.call("OPS", "POST", "/v1/what-if?account=AAA/H", trade).body)
	if check := answer.Check; check == nil || !check.WouldRegister || !check.After.Liabilities.IsPositive() {
		t.Errorf("what-if says %+v", answer)
	}
	wasOpen := spec.IsOpen(time.Now())
	if body := h.call("MATCHER", "POST", "/v1/fpml", trade).body; wasOpen && spec.IsOpen(time.Now()) {
		contains(t, body, "clearingConfirmed")
	}
}

func covered(date spec.Date, reason *spec.Reason) spec.Date {
	if reason != nil {
		panic(reason)
	}
	return date
}
