package gateway_test

import (
	"encoding/csv"
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
)

// reconciles sends a book, and expects the number matched and then each break's kind, trade ID and differences.
func (h *house) reconciles(party, query, book, want string) {
	h.Helper()
	r := parse[api.Reconciliation](h.T, h.answers(http.StatusOK, party, "POST /v1/reconciliations"+query, book))
	got := fmt.Sprint(r.Matched)
	for _, b := range r.Breaks {
		got += fmt.Sprint("; ", b.Kind, " ", b.TradeID, " ", b.Differences, b.Ended)
	}
	if got != want {
		h.Errorf("%s as %s gives\n%s\nwant\n%s\nfor\n%.2000s", query, party, got, want, book)
	}
}

func TestAMemberReconcilesItsBook(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	gone := h.present("NOVATED", "=1+1")
	h.present("NOVATED", "1,5", withReferences("-7", "OWN-B")...)
	euros := []string{"15=USD", "15=EUR", "31=96.00", "31=1.15", "USD/INR", "EUR/USD", "120=USD|", "", "54=1|", "54=1|11=OWN-A|"}
	for id, terms := range map[string][]string{
		"FORWARD": {"FXNDF", "FXFWD", "541=20260715|", ""},
		"OPTION":  {"FXNDF", "OPT|1193=P|201=1|202=1.15|753=1|707=PREM|708=12000|1055=USD"},
		"SWAP":    {"FXNDF", "FXSWAP|555=2|600=EUR/USD|624=1|687=1000000|588=20260717|637=1.15|600=EUR/USD|624=2|687=1000000|588=20260817|637=1.152", "541=20260715|", ""},
	} {
		h.answers(http.StatusOK, "OPS", "POST /v1/trades?reason=Outage", sample("ndf-fix50sp2.fix", append(append(terms, euros...), "TRADE-1", id)...), `"NOVATED"`)
	}
	report := func(party string) string {
		return h.answers(http.StatusOK, party, "GET /v1/reports/open-contracts?format=csv", "")
	}
	own := report("AAA")
	h.reconciles("AAA", "", own, "5")
	h.reconciles("OPS", "?member=aaa&account=H", own, "5")
	h.reconciles("OPS", "", report("OPS"), "10")
	h.reconciles("AAA", "", strings.Replace(own, "96000000.00", "96000000.01", 1), "4; differs =1+1 [{quote_amount 96000000.01 96000000.00}]")
	h.reconciles("AAA", "?pair=USDINR", "Our Ref\n-7\n", "1; missing_in_book =1+1 []")
	h.reconciles("AAA", "?limit=1", "Our Ref\n", "0; missing_in_book =1+1 []")

	h.answers(http.StatusOK, "OPS", "POST /v1/clock", `{"to": "2026-06-16T09:00:00Z"}`)
	h.answers(http.StatusOK, "MATCHER", "POST /v1/cancellations", `{"clearing_id": "`+gone+`"}`)
	h.reconciles("AAA", "", own, "4; missing_at_house =1+1 []CANCELLED")
	h.reconciles("AAA", "?date=2026-06-15", own, "5")
	lacks(t, h.answers(http.StatusOK, "CCC", "POST /v1/reconciliations", own, `"matched":0`, `"missing_at_house":5`), "CANCELLED")
	h.reconciles("AAA", "?product=SPOT", "Our Ref\nOWN-B\n", "0; missing_at_house  []")

	badBooksAreExplained(h, own)
	largeBooksAreTakenInTurn(h, report("AAA"))
	exported := must(csv.NewReader(strings.NewReader(h.answers(http.StatusOK, "AAA", "POST /v1/reconciliations?format=csv", own))).ReadAll())
	if len(exported) != 2 {
		t.Fatalf("the export is %q", exported)
	}
	contains(t, strings.Join(exported[1], "|"), "missing_at_house|2|", "|'=1+1|", "|CANCELLED")
	file := save(t, filepath.Join(t.TempDir(), "book.csv"), own)
	h.run("AAA", 1, "reconcile "+file, "ended at the house as CANCELLED", "Matched 4 of 5 rows", "Not compared: status, origin, registered_at")
	h.run("AAA", 0, "reconcile --date 2026-06-15 "+file, "Matched 5 of 5 rows, against 5 contracts open at the close of 2026-06-15")
	h.run("AAA", 0, "reconcile --csv "+file, "kind,line,")
}

func badBooksAreExplained(h *house, own string) {
	for query, want := range map[string]string{
		"?member=BBB": "403 only its own", "?account=BBB/H": "403 only about its own", "?account=HH": "404 no account", "?date=2026-06-14": "404 not a business day",
		"?columns=size=Size": `400 there is no field \"size\"`, "?dates=ymd": "400 must be dmy or mdy",
	} {
		r := h.call("AAA", http.MethodPost, "/v1/reconciliations"+query, own)
		status, words, _ := strings.Cut(want, " ")
		contains(h.T, fmt.Sprint("HTTP ", r.status, r.body), "HTTP "+status, words)
	}
	h.answers(http.StatusBadRequest, "AAA", "POST /v1/reconciliations", "", "the file is empty")
	h.answers(http.StatusBadRequest, "AAA", "POST /v1/reconciliations", "Ref,Notional\nA,1m\n", "line 2, column Notional")
}

// largeBooksAreTakenInTurn sends two at once, each past the limit of any other route, and one of them with a key.
func largeBooksAreTakenInTurn(h *house, own string) {
	large := own + strings.Repeat("# "+strings.Repeat("x", 9000)+"\n", 1000)
	var both sync.WaitGroup
	both.Go(func() { h.reconciles("AAA", "", large, "4") })
	contains(h.T, h.keyed("AAA", "KEY", "/v1/reconciliations", large).body, `"matched":4`)
	both.Wait()
}
