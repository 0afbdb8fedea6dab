package gateway_test

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/novate-fx/novate/gateway"
)

func (h *house) etag(party, path string) string {
	h.Helper()
	r := h.call(party, http.MethodGet, path, "")
	if r.header.Get("ETag") == "" {
		h.Fatalf("%s has no ETag: %d %s", path, r.status, r.body)
	}
	return r.header.Get("ETag")
}

// callIf takes a route as "METHOD /path".
func (h *house) callIf(party, route, body, etag string) reply {
	method, path, _ := strings.Cut(route, " ")
	request := h.request(party, method, path, body)
	request.Header.Set("If-Match", etag)
	return h.send(request)
}

func TestAChangeFromAStaleCopyIsRefused(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	// Each body is sent with its first value, and then with its second from the same copy.
	edits := []struct{ party, read, route, body, first, second string }{
		{"OPS", "/v1/parties/CCC", "PATCH /v1/parties/CCC", `{"name": "%s"}`, "One", "Two"},
		{"OPS", "/v1/parties", "POST /v1/reference", "code,role,name\nCCC,member,%s\n", "Three", "Four"},
		{"OPS", "/v1/market", "POST /v1/market", `{"spot": {"USD/INR": "%s"}}`, "95.9", "96"},
		{"OPS", "/v1/parties/CCC/email", "PUT /v1/parties/CCC/email", `{"addresses": ["%s@example.com"]}`, "one", "two"},
		{"AAA", "/v1/members/AAA/cover", "POST /v1/members/AAA/cover", `{"tolerance": %s}`, "true", "false"},
		{"AAA", "/v1/members/AAA/exercise", "POST /v1/members/AAA/exercise", `{"expire_offsetting": %s}`, "false", "true"},
		{"OPS", "/v1/members/AAA/settlement-limits", "POST /v1/members/AAA/settlement-limits", `{"currency": "EUR", "position": "%s"}`, "100", "200"},
		{"OPS", "/v1/margin?account=BBB/H", "POST /v1/margin/additional", `{"member": "BBB", "account": "H", "amount": "%s", "reason": "Watch"}`, "100", "200"},
		{"AAA", "/v1/fund/contributions", "POST /v1/members/AAA/fund-currency", `{"currency": "%s"}`, "EUR", "USD"},
		{"OPS", "/v1/charges?member=AAA", "POST /v1/members/AAA/tariff", `{"tariff": "%s"}`, "flat", "by trade"},
		{"AAA", "/v1/compression", "POST /v1/compression", `{"account": "H", "standing": %s}`, "true", "false"},
		{"AAA", "/v1/margin-reduction", "POST /v1/margin-reduction", `{"opt_in": %s}`, "true", "false"},
		{"OPS", "/v1/securities", "POST /v1/securities", `{"isin": "US0378331005", "name": "A bond", "currency": "USD", "price": "%s", "haircut": "0.1"}`, "99", "98"},
		{"OPS", "/v1/stress/scenarios", "POST /v1/stress/scenarios", "scenario,factor,move\nFall,INR,%s\n", "0.1", "0.2"},
		{"OPS", "/v1/calendars", "POST /v1/calendars/import?reason=Election", "centre,date,name\nINMU,%s,Election\n", "2026-09-08", "2026-09-09"},
		{"OPS", "/v1/fixings", "POST /v1/fixings", `{"currency": "INR", "date": "2026-06-12", "rate": "%s", "reason": "Typo"}`, "95.8", "95.9"},
		{"OPS", "/v1/expiry-prices", "POST /v1/expiry-prices", `{"pair": "EUR/USD", "date": "2026-06-15", "cut": "TOKYO", "price": "%s"}`, "1.139", "1.14"},
		{"OPS", "/v1/fixings", "POST /v1/fixings/corrections", `{"currency": "INR", "date": "2026-06-12", "rate": "%s", "reason": "Typo"}`, "95.7", "95.6"},
		{"OPS", "/v1/settings", "POST /v1/changes", `{"settings": {"margin.tail": "5"}, "effective": "%s", "reason": "Review"}`, "2026-07-01", "2026-07-02"},
		{"OPS", "/v1/settings", "POST /v1/changes", `{"settings": {"margin.decay": "%s"}, "emergency": true, "reason": "Turmoil"}`, "0.9", "0.8"},
		{"OPS", "/v1/changes", "POST /v1/changes/CH000000000001/withdraw", `{"reason": "%s"}`, "Once", "Twice"},
		{"AAA", "/v1/conversions", "POST /v1/conversions", `{"account": "%s"}`, "H", "FUND"},
		{"OPS", "/v1/conversions", "POST /v1/conversions/date", `{"member": "AAA", "account": "H", "date": "%s"}`, "2026-07-01", "2026-07-02"},
	}
	for _, e := range edits {
		copied := h.etag(e.party, e.read)
		made := h.callIf(e.party, e.route, fmt.Sprintf(e.body, e.first), copied)
		now := h.etag(e.party, e.read)
		if made.status != http.StatusOK || now == copied || made.header.Get("ETag") != now {
			t.Errorf("%s: %d %s; the tag went from %s to %s, and the answer has %s", e.route, made.status, made.body, copied, now, made.header.Get("ETag"))
		}
		stale := h.callIf(e.party, e.route, fmt.Sprintf(e.body, e.second), copied)
		if stale.status != http.StatusPreconditionFailed || !strings.Contains(stale.body, "STALE_COPY") || h.etag(e.party, e.read) != now {
			t.Errorf("%s from a stale copy: %d %s", e.route, stale.status, stale.body)
		}
	}

	const choice = "/v1/members/KES/second-person"
	for _, name := range []string{"ann", "ben"} {
		h.gets("KES", "POST /v1/users", `{"party": "KES", "name": "`+name+`", "email": "`+name+`@example.com", "rights": ["treasury"]}`, 200)
	}
	unchosen := h.etag("OPS", choice)
	h.gets("KES", "POST "+choice, `{"required": true}`, 200)
	contains(t, h.callIf("OPS", "POST "+choice, `{"required": false}`, unchosen).body, "STALE_COPY")

	listed := h.etag("OPS", "/v1/parties")
	h.answers(http.StatusOK, "OPS", "PATCH /v1/parties/BBB", `{"suspended": true}`)
	contains(t, h.callIf("OPS", "POST /v1/reference", "code,role,suspended\nBBB,member,no\n", listed).body, "STALE_COPY")
	h.answers(http.StatusOK, "OPS", "PATCH /v1/parties/BBB", `{"suspended": false}`)

	own := h.etag("AAA", "/v1/compression")
	h.call("BBB", http.MethodPost, "/v1/compression", `{"account": "H"}`)
	h.stop()
	if h.serve("--clock", monday); h.etag("AAA", "/v1/compression") != own {
		t.Error("another member's order, or a restart, has changed AAA's tag")
	}
	contains(t, h.callIf("OPS", "POST /v1/runs", "", own).body, "edits no record that has an ETag")
}

func TestATagFollowsWhatNoEditOfItsRecordChanged(t *testing.T) {
	t.Parallel()
	h := newHouse(t).serve("--clock", monday)
	h.present("NOVATED", "ONE")
	h.run("OPS", 0, "securities set XS0000000009 USD 98.5 2")
	h.announce(200, "2026-06-16", `"securities.XS0000000009.haircut": "5", "currencies.INR.other_names": ""`)
	copies := map[string]string{}
	for _, path := range strings.Fields("/v1/settings /v1/securities /v1/rate-options /v1/market/closes") {
		copies[path] = h.etag("OPS", path)
	}
	h.run("OPS", 0, "clock 2026-06-16T09:00:00Z")
	for path, copied := range copies {
		if h.etag("OPS", path) == copied {
			t.Errorf("the tag of %s is as it was before the night", path)
		}
	}
	const oldHaircut = `{"isin": "XS0000000009", "currency": "USD", "price": "98.6", "haircut": "2"}`
	contains(t, h.callIf("OPS", "POST /v1/securities", oldHaircut, copies["/v1/securities"]).body, "STALE_COPY")

	t.Log("a member's tag of the bids follows its own, and tells nothing of another's")
	h.gets("OPS", "POST /v1/members/AAA/default", `{"reason": "insolvent"}`, 200)
	h.run("OPS", 0, "auctions open AAA H-USDINR-ND")
	const bid = "POST /v1/auctions/A000000000001/bids"
	own := h.etag("BBB", "/v1/auctions/A000000000001")
	h.gets("LAR", bid, `{"price": "1"}`, 200)
	contains(t, h.callIf("BBB", bid, `{"price": "2"}`, own).body, `"price":"2"`)
	contains(t, h.callIf("BBB", bid, `{"price": "3"}`, own).body, "STALE_COPY")
}

func TestOfManyChangesFromOneCopyOneIsMade(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	copied := h.etag("OPS", "/v1/parties/CCC")
	var made atomic.Int32
	var editors sync.WaitGroup
	for n := range 20 {
		editors.Go(func() {
			if h.callIf("OPS", "PATCH /v1/parties/CCC", fmt.Sprintf(`{"name": "Name %d"}`, n), copied).status == http.StatusOK {
				made.Add(1)
			}
		})
	}
	if editors.Wait(); made.Load() != 1 {
		t.Errorf("%d changes were made", made.Load())
	}

	var shown strings.Builder
	command := gateway.Command()
	command.SetArgs(h.as("OPS", "parties", "CCC", "--show-etag"))
	command.SetOut(io.Discard)
	command.SetErr(&shown)
	if err := command.ExecuteContext(t.Context()); err != nil {
		t.Fatal(err)
	}
	tag := strings.Trim(strings.TrimPrefix(shown.String(), "ETag: "), "\"\n")
	for _, step := range []struct {
		tag, want string
		code      int
	}{{"", "changed after your copy was read", 1}, {tag, "Renamed", 0}, {tag, "changed after your copy was read", 1}} {
		expect(t, step.code, h.as("OPS", "parties", "change", "CCC", `{"name": "Renamed"}`, "--if-match", step.tag), step.want)
	}
}
