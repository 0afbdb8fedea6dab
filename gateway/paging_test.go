package gateway_test

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
)

func TestPagesOfOneAddUpToTheWholeList(t *testing.T) {
	b := newBusyHouse(t)
	b.post("AAA", "/v1/conversions", `{"account": "FUND"}`)
	for _, isin := range []string{"XS0000000009", "US0378331005"} {
		b.post("OPS", "/v1/securities", `{"isin": "`+isin+`", "currency": "USD", "price": "99", "haircut": "2"}`)
		b.post("OPS", "/v1/collateral/lodgements", `{"member": "AAA", "account": "H", "asset": "`+isin+`", "amount": "1000", "reference": "`+isin+`"}`)
	}
	for _, list := range []string{
		"consents consents after", "options options after", "fixings fixings after", "fixings/settlements settlements after",
		"calendars/changes changes after", "calendars/adjustments adjustments after", "charges invoices after", "compression results after",
		"contracts contracts after", "collateral/movements movements before", "transfers transfers before", "runs runs before",
		"accounts accounts after", "collateral assets after", "parties parties after", "sessions sessions after", "ledger/balances balances after",
		"ladder rungs after", "cash-forecast days after", "conversions conversions after", "securities securities after",
	} {
		b.expectPagesToAddUp(list)
	}
}

// expectPagesToAddUp takes a list's path, its field and its cursor.
func (h *house) expectPagesToAddUp(list string) {
	h.Helper()
	words := strings.Fields(list)
	whole, _ := rowsOf(h.T, h.call("OPS", http.MethodGet, "/v1/"+words[0], "").body, words[1])
	var paged []string
	for next, pages := "", 0; pages == 0 || next != "" && pages <= len(whole); pages++ {
		var rows []string
		rows, next = rowsOf(h.T, h.call("OPS", http.MethodGet, "/v1/"+words[0]+"?limit=1&"+words[2]+"="+url.QueryEscape(next), "").body, words[1])
		paged = append(paged, rows[:min(1, len(rows))]...)
	}
	if len(whole) < 2 || !slices.Equal(paged, whole) {
		h.Errorf("%s: the pages have %d rows and the whole list %d; want the same, and two or more", words[0], len(paged), len(whole))
	}
}

func TestAuctionsAndDefaultsArePagedOnlyIfAsked(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	h.present("NOVATED", "ONE")
	for _, member := range []string{"AAA", "BBB"} {
		h.run("OPS", 0, "default declare "+member+" --reason insolvent")
		h.run("OPS", 0, "auctions open "+member+" H-USDINR-ND")
	}
	h.expectPagesToAddUp("auctions auctions after")
	h.expectPagesToAddUp("defaults defaults after")
	h.run("OPS", 0, "auctions --limit 1", "--after A000000000002")
	h.run("OPS", 0, "default --limit 1", "--after AAA")
	for _, list := range []string{"auctions", "defaults", "rounding"} {
		if r := h.call("OPS", http.MethodGet, "/v1/"+list+"?after=nonsense", ""); r.status/100 != 4 || !strings.Contains(r.body, "after is") {
			t.Errorf("a wrong cursor of %s gives %d %s", list, r.status, r.body)
		}
	}
}

func TestSearchFindsOnlyWhatTheCallerMaySee(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	h.present("NOVATED", "Alpha")
	id := h.present("NOVATED", "Beta")
	sellers := get[api.ClearedTrade](h, "BBB", "/v1/trades/"+id).Contracts[0].UTI
	for query, want := range map[string]string{
		"AAA LPH": "Alpha", "AAA a": "BetaAlpha", "AAA " + strings.ToLower(id): "Beta", "AAA gamma": "", "CCC alpha": "",
		"BBB " + sellers[3:]: "Beta", "OPS " + sellers: "Beta", "AAA " + sellers: "",
	} {
		party, text, _ := strings.Cut(query, " ")
		got := ""
		for _, trade := range get[api.Trades](h, party, "/v1/trades?search="+text).Trades {
			got += trade.TradeID
		}
		if got != want {
			t.Errorf("%s finds %q, want %q", query, got, want)
		}
	}
}
