package gateway_test

import (
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
)

func TestContractsAreValuedPagedAndPrivate(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	first := h.present("NOVATED", "ONE")
	h.present("NOVATED", "TWO")
	for query, want := range map[string]int{
		"": 4, "member=bbb": 2, "account=H": 4, "account=AAA/H": 2, "pair=INRUSD": 4, "pair=EUR/USD": 0, "product=ndf": 4, "product=NDO": 0,
	} {
		if page := get[api.Contracts](h, "OPS", "/v1/contracts?"+query); len(page.Contracts) != want || page.Next != "" {
			t.Errorf("%q gives %d contracts and next %q, want %d", query, len(page.Contracts), page.Next, want)
		}
	}
	page := get[api.Contracts](h, "AAA", "/v1/contracts?limit=1")
	rest := get[api.Contracts](h, "AAA", "/v1/contracts?limit=1&after="+string(page.Next))
	if page.Contracts[0].ID != page.Next || rest.Contracts[0].ID <= page.Next || rest.Contracts[0].Member != "AAA" || rest.Next != "" {
		t.Errorf("the pages are %+v and %+v", page, rest)
	}
	if others := get[api.Contracts](h, "AAA", "/v1/contracts?member=BBB"); len(others.Contracts) > 0 {
		t.Errorf("AAA sees %+v", others)
	}

	id := string(page.Next)
	expect(t, 0, h.as("OPS", "clock", "2026-06-15T21:30:00Z"))
	both := get[api.Contracts](h, "OPS", "/v1/contracts?limit=2").Contracts
	bought, sold := get[api.ValuedContract](h, "AAA", "/v1/contracts/"+id), both[1]
	value, delta := bought.Valuation.Value.Amount, bought.Valuation.Sensitivities.Delta["INR"]
	if value.IsZero() || !value.Equal(bought.Mark.Amount) || !value.Neg().Equal(sold.Valuation.Value.Amount) {
		t.Errorf("after end of day the value is %s, the mark %s and the other side %s", value, bought.Mark, sold.Valuation.Value)
	}
	// Whoever buys a million dollars is short of about as much in rupees.
	if short := -delta.InexactFloat64(); short < 950_000 || short > 1_050_000 {
		t.Errorf("the delta is %s", delta)
	}
	expect(t, 0, h.as("AAA", "contracts", "--limit", "1"), id, "AAA/H", "synthetic market of 2026-06-15", "--after "+id)
	expect(t, 0, h.as("AAA", "contracts", strings.ToLower(id)), "delta INR", "rates USD", "value "+bought.Mark.String())
	expect(t, 1, h.as("BBB", "contracts", id), "NOT_FOUND")

	expect(t, 0, h.as("MATCHER", "cancel", first), "CANCELLED")
	if ended := get[api.ValuedContract](h, "AAA", "/v1/contracts/"+id); ended.Status != "CANCELLED" || ended.Valuation != nil || ended.Mark != nil {
		t.Errorf("the cancelled contract is %+v", ended)
	}
	if r := h.call("BBB", http.MethodGet, "/v1/contracts/"+id, ""); r.status != http.StatusNotFound {
		t.Errorf("BBB reads AAA's ended contract: %s", r.body)
	}
}

func TestBacktestPrintsForPeopleAndSaysWhatToDo(t *testing.T) {
	h := newHouse(t)
	history := filepath.Join(h.dir, "market/market-history.csv")
	backtest := func(file, from, to string) []string {
		return []string{"backtest", "--history", file, "--from", from, "--to", to}
	}
	expect(t, 0, backtest(history, "2000-01-01", "2100-01-01"), "KUPIEC", "INR", "of 5-day moves")
	expect(t, 1, backtest(history, "2000-01-01", "2001-01-01"), "needs 2505 rows")
	expect(t, 1, backtest("absent.csv", "2000-01-01", "2001-01-01"), "--history", "absent.csv")
	expect(t, 1, backtest(save(t, filepath.Join(h.dir, "bad.csv"), "date,INR\n2020-01-02,-3\n"), "2000-01-01", "2001-01-01"), "bad.csv", "positive")
	expect(t, 2, backtest(history, "2001-01-01", "2000-01-01"), "after --from")
	expect(t, 2, backtest(history, "2001", "2000-01-01"), "--from")
	expect(t, 2, []string{"backtest"}, "needs --history")
}
