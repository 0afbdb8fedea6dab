package gateway_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/gateway/internal/api"
)

func TestAMemberLearnsWhyItsMarginChanged(t *testing.T) {
	h := newHouse(t)
	h.edit("novate.toml", "scenarios = 2500", "scenarios = 100")
	h.serve("--clock", monday)
	h.run("AAA", 1, "margin change", "no close's margin by part yet")
	first := h.present("NOVATED", "ONE")
	h.run("OPS", 0, "clock 2026-06-16T09:00:00Z")
	second := h.present("NOVATED", "TWO")
	h.run("OPS", 0, "margin additional AAA/H 1250000 election")
	h.run("OPS", 0, "clock 2026-06-17T09:00:00Z")

	const between = "?account=AAA/H&from=2026-06-15&to=2026-06-16"
	change, runs := get[api.MarginChange](h, "AAA", "/v1/margin/change"+between), get[api.Runs](h, "OPS", "/v1/runs?end_of_day=true&account=aaa/h").Runs
	total := change.Before
	for _, cause := range change.Causes {
		total = total.Add(cause.Amount)
	}
	if len(runs[0].Positions) != 1 || len(runs[0].Margins) != 1 || !change.Before.Equal(runs[1].Positions[0].InitialMargin) ||
		!change.After.Equal(runs[0].Positions[0].InitialMargin) || !total.Equal(change.After) || !runs[0].Margins[0].Additional.Equal(decimal.New(125, 4)) {
		t.Errorf("the change is %+v, and the runs %+v", change, runs)
	}
	h.run("AAA", 0, "margin change --from 2026-06-15 --to 2026-06-16", "Close of 2026-06-16", "new trades", "USD/INR", "add-on: additional", "1,250,000.00")
	h.run("OPS", 0, "margin change AAA/H", "Close of 2026-06-16", "Now")
	h.run("AAA", 0, "margin contracts --from 2026-06-15 --pair inrusd", second, "registered")
	h.run("AAA", 0, "margin contracts --from 2026-06-15 --pair USD/BRL", "No contract")
	h.run("AAA", 0, "runs --end-of-day --account H", "SOVEREIGN", "1,250,000.00")
	if file := h.answers(http.StatusOK, "AAA", "GET /v1/margin/change/contracts"+between+"&format=csv", ""); !strings.Contains(file, second) || strings.Contains(file, first) {
		t.Errorf("the export is %s", file)
	}

	for _, c := range []struct {
		request string
		status  int
		want    string
	}{
		{"margin/change?account=BBB/H", 403, "its own accounts"},
		{"margin/change/contracts?account=BBB/H", 403, "its own accounts"},
		{"runs?account=BBB/H", 403, "its own accounts"},
		{"margin/change?from=2026-06-12", 404, "only from the close of 2026-06-15"},
		{"margin/change?to=2026-06-17", 404, "to is 2026-06-17, which has not closed"},
		{"margin/change?from=2026-06-16&to=2026-06-15", 400, "no later than to"},
		{"margin/change?to=today", 400, "must be now, or a date"},
		{"margin/change/contracts?after=-1", 400, "the cursor"},
		{"margin/change/contracts?after=2000000000&to=NOW", 200, `"contracts":[]`},
	} {
		contains(t, h.answers(c.status, "AAA", "GET /v1/"+c.request, ""), c.want)
	}
}
