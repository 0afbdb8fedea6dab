package gateway_test

import (
	"encoding/csv"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
)

// cells returns some columns of a report, with a line for each row.
func (h *house) cells(party, path, columns string) string {
	h.Helper()
	var lines []string
	for _, row := range get[api.Report](h, party, "/v1/reports/"+path).Rows {
		var cells []string
		for column := range strings.FieldsSeq(columns) {
			cell, found := row[column]
			if !found {
				h.Fatalf("%s has no column %s", path, column)
			}
			cells = append(cells, cell)
		}
		lines = append(lines, strings.Join(cells, ","))
	}
	return strings.Join(lines, "\n")
}

func (h *house) reports(party, path, columns string, wanted ...string) {
	h.Helper()
	if got, want := h.cells(party, path, columns), strings.Join(wanted, "\n"); got != want {
		h.Errorf("%s as %s has\n%s\nwant\n%s", path, party, got, want)
	}
}

// everyReport returns each report of a date in both formats, by its path.
func (h *house) everyReport(party, date string) map[string]string {
	h.Helper()
	files := map[string]string{}
	for _, report := range get[api.Reports](h, party, "/v1/reports").Reports {
		for _, format := range []string{"csv", "json"} {
			path := fmt.Sprintf("/v1/reports/%s?date=%s&format=%s", report.Name, date, format)
			r := h.call(party, http.MethodGet, path, "")
			if r.status != http.StatusOK {
				h.Fatalf("%s: %d %s", path, r.status, r.body)
			}
			files[path] = r.body
		}
	}
	return files
}

func (h *house) stillReports(when string, before map[string]string, date string) {
	h.Helper()
	for path, now := range h.everyReport("OPS", date) {
		if now != before[path] {
			h.Errorf("%s has changed %s", path, when)
		}
	}
}

func TestReportsFollowAnNDFAndAPastDayNeverChanges(t *testing.T) {
	const first, second, third = "2026-07-13", "2026-07-14", "2026-07-15"
	h := newHouse(t).serve("--clock", first+"T09:00:00Z")
	h.present("NOVATED", "KEPT")
	dropped := h.present("NOVATED", "DROPPED")
	refused := h.present("REJECTED", "SUNDAY", "2026-07-17", "2026-07-19")
	h.reports("AAA", "daily-volumes", "product pair contracts notional_usd fee_usd", "NDF,USD/INR,2,2000000.00,4.00")
	h.run("OPS", 0, "clock "+first+"T21:00:00Z")
	monday := h.everyReport("OPS", first)

	h.run("MATCHER", 0, "cancel "+dropped)
	h.present("NOVATED", "LATE", "1000000<", "3000000<", "96000000", "288000000")
	h.reports("AAA", "open-contracts?date="+first, "trade_id side base_amount quote_amount rate valuation_date status",
		"KEPT,BUY,1000000.00,96000000.00,96,2026-07-15,NOVATED", "DROPPED,BUY,1000000.00,96000000.00,96,2026-07-15,NOVATED")
	h.reports("BBB", "rejected-trades?date="+first, "clearing_id trade_id side reason_code", refused+",SUNDAY,SELL,NOT_A_BUSINESS_DAY")
	h.reports("OPS", "cancelled-trades", "member trade_id contract_id status", "AAA,DROPPED,C000000000003,CANCELLED", "BBB,DROPPED,C000000000004,CANCELLED")
	h.run("OPS", 0, "calendars add INMU "+third+" --announced-at 2026-07-10T09:00:00+05:30 --apply")
	h.run("OPS", 0, "clock "+second+"T09:00:00Z")
	h.run("OPS", 0, "fixings post INR "+second+" 100")
	h.run("OPS", 0, "clock "+second+"T21:00:00Z")
	tuesday := h.everyReport("OPS", second)
	h.reports("AAA", "date-adjustments?date="+second, "contract_id old_valuation_date new_valuation_date",
		"C000000000001,"+third+","+second, "C000000000005,"+third+","+second)
	h.reports("AAA", "monthly-volumes?date="+second, "month product contracts notional_usd fee_usd",
		"2026-07,NDF,3,5000000.00,10.00", "2026-07,TOTAL,3,5000000.00,10.00")
	// A million dollars bought for 96 million rupees, which are worth 960,000 at 100 and 1,024,000 at 93.75.
	h.reports("BBB", "fixings?date="+second, "trade_id fixing_rate settlement_amount event", "KEPT,100,-40000.00,fixed", "LATE,100,-120000.00,fixed")

	h.run("OPS", 0, "fixings post INR "+second+" 93.75 --reason mistyped")
	h.reports("AAA", "fixings?limit=1", "trade_id fixing_rate settlement_amount event", "KEPT,93.75,-24000.00,fixing corrected")
	h.run("OPS", 0, "clock 2026-07-17T21:00:00Z")
	// On the eve, the mark is the settlement amount less a day's discount.
	const entries = "trade_id settlement_amount variation_returned net_settlement_amount"
	eve := h.cells("AAA", "settling-tomorrow?date=2026-07-16", entries)
	contains(t, eve, "KEPT,-24000.00,2399", "LATE,-72000.00,7199")
	h.reports("AAA", "settlements-today?date=2026-07-17", entries, eve)
	contains(t, h.cells("AAA", "cash-statement?date=2026-07-17", "account purse kind amount reference"),
		"H,cash,settlement amount,-24000.00,C000000000001", "H,cash,variation returned,"+strings.Split(eve, ",")[2]+",C000000000001")
	h.reports("AAA", "settling-tomorrow?date="+third, entries)
	h.reports("OPS", "open-contracts?date=2026-07-17", "contract_id")

	h.stillReports("in four days", monday, first)
	h.stop()
	h.serve().stillReports("at a restart", tuesday, second)
	h.stop()
	backup := filepath.Join(t.TempDir(), "backup")
	expect(t, 0, []string{"backup", h.dir, backup})
	if err := os.RemoveAll(filepath.Join(h.dir, "store")); err != nil {
		t.Fatal(err)
	}
	expect(t, 0, []string{"restore", h.dir, backup})
	h.serve().stillReports("in a restore", tuesday, second)
}

func TestAMemberGetsOnlyItsOwnRows(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	h.present("NOVATED", "SECRET")
	h.present("REJECTED", "SECRET-SUNDAY", "2026-07-17", "2026-07-19")
	h.run("OPS", 0, "clock 2026-06-16T09:00:00Z")
	for _, date := range []string{"2026-06-15", "2026-06-16"} {
		for party, hidden := range map[string][]string{"AAA": {"BBB", "C000000000002"}, "CCC": {"AAA", "BBB", "SECRET", "C0000", "T0000"}} {
			for path, file := range h.everyReport(party, date) {
				if slices.ContainsFunc(hidden, func(word string) bool { return strings.Contains(file, word) }) {
					t.Errorf("%s as %s has one of %q", path, party, hidden)
				}
				if party == "AAA" && h.call("OPS", http.MethodGet, path+"&member=aaa", "").body != file {
					t.Errorf("%s: an operator's copy is not the member's", path)
				}
			}
		}
		h.reports("CCC", "scenario-shifts?date="+date, "subject")
	}
	for path, want := range map[string]string{
		"funding?member=BBB":      "403 only its own",
		"funds":                   "404 open-contracts",
		"funding?date=2026-06-14": "404 the one before it is 2026-06-12",
		"funding?date=2026-06-12": "404 from 2026-06-15 to 2026-06-16",
		"funding?date=2026-06-17": "404 from 2026-06-15 to 2026-06-16",
		"funding?format=xlsx":     "400 json or csv",
		"funding?limit=0":         "400 1 or more",
	} {
		r := h.call("AAA", http.MethodGet, "/v1/reports/"+path, "")
		if status, text, _ := strings.Cut(want, " "); fmt.Sprint(r.status) != status || !strings.Contains(r.body, text) {
			t.Errorf("%s: %d %s, want %s", path, r.status, r.body, want)
		}
	}
}

func TestATradeIDNeverRunsAsAFormula(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	for _, id := range []string{"=1+1", "-2", "@SUM(A1)", "+A1", `a,"b"`} {
		h.present("NOVATED", id)
	}
	h.reports("AAA", "open-contracts", "trade_id", "=1+1", "-2", "@SUM(A1)", "+A1", `a,"b"`)

	request := h.request("AAA", http.MethodGet, "/v1/reports/contract-values", "")
	request.Header.Set("Accept", "application/json;q=0.45, text/csv;q=0.50")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	contains(t, response.Header.Get("Content-Disposition"), `filename="contract-values-AAA-2026-06-15-so-far.csv"`)
	rows := must(csv.NewReader(strings.NewReader(string(must(io.ReadAll(response.Body))))).ReadAll())
	id, delta := slices.Index(rows[0], "trade_id"), slices.Index(rows[0], "quote_delta_usd")
	for i, want := range []string{"'=1+1", "'-2", "'@SUM(A1)", "'+A1", `a,"b"`} {
		if row := rows[i+1]; row[id] != want || !strings.HasPrefix(row[delta], "-") {
			t.Errorf("the trade ID is %q and the delta %q, want %q and a negative number", row[id], row[delta], want)
		}
	}
}

func TestReportsFromTheCommandLine(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	h.present("NOVATED", "ONE")
	h.run("AAA", 0, "report open-contracts", "open-contracts for 2026-06-15, so far", "TRADE ID", "96000000.00")
	h.run("OPS", 0, "clock 2026-06-16T09:00:00Z")
	h.run("AAA", 0, "report", "settling-tomorrow", "Today is 2026-06-16", "final up to 2026-06-15")
	h.run("AAA", 0, "report fixings --date 2026-06-15", "final", "no rows")
	h.run("AAA", 0, "report scenario-shifts", "the first 1000 rows")
	h.run("AAA", 2, "report fixings --csv --json", "not both")
	h.run("AAA", 2, "report --csv", "name a report")
	const volumes = "report daily-volumes --date 2026-06-15 --member BBB "
	h.run("OPS", 0, volumes+"--csv", "member,product,pair,contracts,notional_usd,fee_usd\nBBB,NDF,USD/INR,1,1000000.00,2.00\n")
	for name, flag := range map[string]string{"v.csv": "--csv", "v.json": "--json"} {
		file := filepath.Join(t.TempDir(), name)
		h.run("OPS", 0, volumes+"-o "+file)
		h.run("AAA", 1, volumes+"-o "+file, "only its own")
		if saved, printed := string(must(os.ReadFile(file))), h.run("OPS", 0, volumes+flag); saved != printed {
			t.Errorf("%s holds %q, want %q", name, saved, printed)
		}
	}
}
