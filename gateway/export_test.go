package gateway_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
)

// exported returns an export's rows, each by its columns' names.
func (h *house) exported(party, path string) (rows []map[string]string) {
	h.Helper()
	r := h.call(party, http.MethodGet, path, "")
	lines, err := csv.NewReader(strings.NewReader(r.body)).ReadAll()
	if err != nil || r.status != http.StatusOK || !strings.HasPrefix(r.header.Get("Content-Type"), "text/csv") {
		h.Fatalf("GET %s as %s: %d, %v, %.300s", path, party, r.status, err, r.body)
	}
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, name := range lines[0] {
			row[name] = line[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func TestEveryListExportsWhatItShows(t *testing.T) {
	b, filled := newBusyHouse(t), 0
	for _, route := range api.Routes() {
		party, whole := "OPS", "?"
		if slices.Contains(route.Roles, "member") {
			party = "AAA"
		}
		if route.Method != http.MethodGet || strings.Contains(route.Path, "{") || len(route.Lists) == 0 {
			continue
		}
		if route.Path == "/v1/runs" || route.Path == "/v1/messages" {
			whole = "?limit=200&"
		}
		r := b.call(party, http.MethodGet, route.Path+whole, "")
		if r.status != http.StatusOK {
			continue // It needs a parameter.
		}
		for _, name := range route.Lists {
			var shown []map[string]json.RawMessage
			if list := parse[map[string]json.RawMessage](t, r.body)[name]; list != nil {
				shown = parse[[]map[string]json.RawMessage](t, string(list))
			}
			compareExport(t, route.Path+" "+name, shown, b.exported(party, route.Path+whole+"format=csv&list="+name))
			filled += min(1, len(shown))
		}
	}
	b.exportsInnerLists()
	if filled < 30 {
		t.Errorf("only %d lists had a row", filled)
	}
}

func (b *busyHouse) exportsInnerLists() {
	var want, got []string
	for _, run := range get[api.Runs](b.house, "AAA", "/v1/runs?limit=200").Runs {
		for _, position := range run.Positions {
			want = append(want, fmt.Sprint(run.Number, position.Account, position.InitialMargin))
		}
	}
	for _, row := range b.exported("AAA", "/v1/runs?format=csv&list=runs.positions") {
		got = append(got, row["number"]+" "+row["positions.account"]+" "+row["positions.initial_margin"])
	}
	if len(want) < 2 || !slices.Equal(got, want) {
		b.Errorf("the positions are exported as %v, want %v", got, want)
	}
	b.run("AAA", 0, "calendars GBLO --csv", "\nGBLO,2000,2060,,2026-01-01,New Year's Day,", "\nGBLO,2000,2060,,2026-12-25,")
	b.run("AAA", 0, "corrections --csv --list corrections.legs", "AAA/H:cash", ",-500,")
	lacks(b.T, b.run("AAA", 0, "margin --csv", "; -"), ";'")
	lacks(b.T, b.run("AAA", 0, "changes settings margin.t --csv", "\nmargin.tail,7,"), "collateral.")
	b.run("AAA", 2, "messages --csv --follow", "not both")
	b.run("AAA", 2, "trades --csv "+b.ids["trades"], "one record", "sides, timeline, contracts")
	b.run("AAA", 0, "trades --csv --list timeline "+b.ids["trades"], ",NOVATED,")
}

func compareExport(t *testing.T, list string, shown []map[string]json.RawMessage, rows []map[string]string) {
	t.Helper()
	if len(rows) < len(shown) || len(rows) > len(shown) && len(shown) < 20 {
		t.Errorf("%s shows %d rows and exports %d", list, len(shown), len(rows))
		return
	}
	for i, item := range shown {
		for field, value := range item {
			var text string
			if value[0] == '"' && json.Unmarshal(value, &text) == nil && strings.TrimPrefix(rows[i][field], "'") != text {
				t.Errorf("%s, row %d: %s is %q, and is exported as %q", list, i, field, text, rows[i][field])
			}
		}
	}
}

func TestAnExportHasEveryMatchOfEveryPage(t *testing.T) {
	const trades = 1003
	h := newHouse(t).serve("--clock", monday)
	for i := range trades {
		h.present("NOVATED", fmt.Sprint("=T", i))
	}
	rows := h.exported("AAA", "/v1/trades?format=csv&limit=5")
	if len(rows) != trades {
		t.Fatalf("%d trades are exported", len(rows))
	}
	for i, row := range rows {
		if row["trade_id"] != fmt.Sprint("'=T", trades-1-i) || row["contracts.member"] != "AAA" || row["terms.pair"] != "USD/INR" {
			t.Fatalf("row %d is %v", i, row)
		}
	}
	for path, want := range map[string]int{"contracts?": 2 * trades, "trades?search=t100&": 4, "trades?product=SPOT&": 0} {
		if got := len(h.exported("OPS", "/v1/"+path+"format=CSV")); got != want {
			t.Errorf("%s exports %d rows, want %d", path, got, want)
		}
	}
	if both := h.exported("OPS", "/v1/trades?format=csv&trade_id=%3DT7")[0]["contracts.member"]; both != "AAA; BBB" {
		t.Errorf("an operator's export has the members %q", both)
	}
	if got := len(h.exported("MATCHER", "/v1/messages?format=csv")); got != trades {
		t.Errorf("%d messages are exported", got)
	}
	if lines := strings.Count(h.run("CCC", 0, "trades --csv", "clearing_id,"), "\n"); lines != 1 {
		t.Errorf("CCC, which has no trade, exports %d lines", lines)
	}
	if lines := strings.Count(h.run("AAA", 0, "contracts --csv"), "\n"); lines != trades+1 {
		t.Errorf("the command prints %d lines", lines)
	}
	h.run("AAA", 2, "trades --csv --json", "leave out --json")
	for query, want := range map[string]string{
		"format=xls": "must be json or csv", "list=trades": "add format=csv", "format=csv&list=x": "must be trades",
		"format=csv&format=csv": "give it once", "format=csv&status=nonsense": "the parameter status",
	} {
		if r := h.call("AAA", http.MethodGet, "/v1/trades?"+query, ""); r.status != http.StatusBadRequest || !strings.Contains(r.body, want) {
			t.Errorf("%s gives %d %s", query, r.status, r.body)
		}
	}
}
