package gateway_test

import (
	"bufio"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

const (
	everyone  = "AAA VENUE MATCHER OPS FUNDKYKYXXX DEALGB20XXX AAAASGS0XXX"
	strangers = "wrong-secret "
)

func readAll(pattern string) string {
	var all strings.Builder
	for _, name := range must(filepath.Glob(pattern)) {
		all.Write(must(os.ReadFile(name)))
	}
	return all.String()
}

// admission is a right, or "none", and the parties whose role may call a route.
type admission struct{ right, parties string }

// admissions reads lines of "METHOD /path: RIGHT PARTY...", which are written
// apart from the routes so that a wrong role or right there cannot pass.
func admissions() map[string]admission {
	admitted := map[string]admission{}
	groups := strings.NewReplacer("everyone", everyone, "public", everyone+" "+strangers)
	for line := range strings.Lines(readAll("testdata/roles/*.txt")) {
		route, rest, _ := strings.Cut(line, ":")
		right, parties, _ := strings.Cut(strings.TrimSpace(rest), " ")
		admitted[route] = admission{right, groups.Replace(strings.TrimSpace(parties))}
	}
	return admitted
}

// visitor is a bearer token, with the party and the rights that it stands for.
type visitor struct{ party, rights, token string }

const everyRight = "view trade treasury risk admin"

// visitors are two strangers and, for each role, the party's secret and a user with each right alone.
func visitors(h *house) []visitor {
	all := []visitor{{party: "wrong-secret", token: "wrong-secret"}, {}}
	for party := range strings.FieldsSeq(everyone) {
		all = append(all, visitor{party, everyRight, h.secrets[party]})
		for right := range strings.FieldsSeq(everyRight) {
			added := h.answers(http.StatusOK, party, "POST /v1/users", fmt.Sprintf(`{"name": %q, "rights": [%[1]q]}`, right))
			all = append(all, visitor{party, "view " + right, parse[api.AddedUser](h.T, added).Token})
		}
	}
	return all
}

// gets is the status of a call that has an unknown parameter, which stops it just after the checks of role and right.
func (v visitor) gets(route admission) int {
	switch {
	case route.right == "none":
		return http.StatusBadRequest
	case v.rights == "":
		return http.StatusUnauthorized
	case slices.Contains(strings.Fields(route.parties), v.party) && slices.Contains(strings.Fields(v.rights), route.right):
		return http.StatusBadRequest
	default:
		return http.StatusForbidden
	}
}

func TestEachRouteAdmitsOnlyItsRolesAndRight(t *testing.T) {
	admitted := admissions()
	h, manual := newHouse(t), readAll("../docs/*.md")
	h.edit("novate.toml", "failed_logins_a_minute = 60", "failed_logins_a_minute = 6000")
	callers := visitors(h.serve("--clock", monday))
	for _, route := range api.Routes() {
		name := route.Method + " " + route.Path
		listed, isListed := admitted[name]
		if !isListed || !strings.Contains(manual, "`"+name+"`") {
			t.Errorf("%s must be in testdata/roles and in a page of docs", name)
			continue
		}
		if (listed.right == "none") != strings.Contains(listed.parties, "wrong-secret") {
			t.Errorf("%s must have a right unless it is public", name)
		}
		for _, v := range callers {
			if r := h.call(v.token, route.Method, route.Path+"?unknown=1", ""); r.status != v.gets(listed) {
				t.Errorf("%s as %q with %q: %d %s, want %d", name, v.party, v.rights, r.status, r.body, v.gets(listed))
			}
		}
	}
}

func TestBadRequestsAreExplainedAndChangeNothing(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	for _, c := range []struct {
		request, body string
		status        int
		want          string
	}{
		{"GET /v1/nothing", "", 404, `{"error":{"code":"NOT_FOUND","message":"there is no route`},
		{"DELETE /v1/trades/T1", "", 405, "takes GET"},
		{"GET /v1/trades?staus=NOVATED", "", 400, `no parameter \"staus\"`},
		{"GET /v1/trades?status=done", "", 400, "NOVATED"},
		{"GET /v1/trades?limit=0", "", 400, "from 1 to 1000"},
		{"GET /v1/trades?from=15/06/2026", "", 400, "YYYY-MM-DD"},
		{"GET /v1/messages?after=-1", "", 400, "0 or more"},
		{"GET /v1/messages?after=1&after=2", "", 400, "give it once"},
		{"GET /v1/accounts?member=BBB", "", 403, "only its own"},
		{"POST /v1/consents/T1", `{}`, 400, "grant is missing"},
		{"POST /v1/consents/T1", `{"grant": "yes"}`, 400, "must be a bool"},
		{"POST /v1/consents/T1", `{"grant": true, "why": 1}`, 400, `no field \"why\"`},
		{"POST /v1/consents/T1", `{"grant": true} {}`, 400, "one JSON object"},
		{"POST /v1/consents/T1", strings.Repeat(" ", 1<<20+1), 413, "TOO_LARGE"},
		{"POST /v1/fpml", sample("ndf.xml")[:900], 400, "messageRejected"},
		{"POST /v1/fpml", "", 400, "messageRejected"},
	} {
		method, path, _ := strings.Cut(c.request, " ")
		if r := h.call("AAA", method, path, c.body); r.status != c.status || !strings.Contains(r.body, c.want) {
			t.Errorf("%s: %d %s, want %d and %s", c.request, r.status, r.body, c.status, c.want)
		}
	}
	contains(t, h.stop(), "stopped record=1\n")
}

func TestEachPartySeesOnlyItsPartOfATrade(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	path := "/v1/trades/" + h.present("NOVATED", "ONE")
	for party, want := range map[string]string{"AAA": "AAA/H", "BBB": "BBB/H", "OPS": "AAA/H BBB/H", "MATCHER": "AAA/ BBB/"} {
		var held []string
		for _, contract := range get[struct{ Contracts []map[string]string }](h, party, path).Contracts {
			held = append(held, contract["member"]+"/"+contract["account"])
			contains(t, contract["uti"], get[api.Caller](h, party, "/v1/me").House.LEI)
		}
		if got := strings.Join(held, " "); got != want {
			t.Errorf("%s sees the contracts %q, want %q", party, got, want)
		}
	}
	for _, party := range []string{"CCC", "VENUE", "FUNDKYKYXXX"} {
		if r := h.call(party, http.MethodGet, path, ""); r.status != http.StatusNotFound || len(get[api.Trades](h, party, "/v1/trades").Trades) > 0 {
			t.Errorf("%s can see a trade of others: %d %s", party, r.status, r.body)
		}
	}

	path = "/v1/trades/" + h.present("REJECTED", "BIG", "AAAAGB2LXXX", "CCCCDEFFXXX", "000000<", "000000000<")
	for party, told := range map[string]bool{"CCC": true, "OPS": true, "BBB": false, "MATCHER": false} {
		for _, path := range []string{path, "/v1/trades"} {
			body := h.call(party, http.MethodGet, path, "").body
			if contains(t, body, "INSUFFICIENT_COLLATERAL"); strings.Contains(body, "CCC/H") != told {
				t.Errorf("%s told CCC's figures should be %t: %s", party, told, body)
			}
		}
	}

	accounts := get[api.Accounts](h, "BBB", "/v1/accounts").Accounts
	if own := accounts[0]; len(accounts) != 2 || own.Member != "BBB" || own.Account != "H" || own.OpenContracts != 1 ||
		!own.InitialMargin.IsPositive() || own.Collateral.String() != "2000000000" || own.Treatment != spec.STM {
		t.Errorf("BBB's accounts are %+v", accounts)
	}
}

func TestTradesArePagedAndFiltered(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	h.present("NOVATED", "A")
	h.present("REJECTED", "B", "2026-07-17", "2026-07-18")
	h.present("NOVATED", "C", "BBBBUS33XXX", "CCCCDEFFXXX")
	cancellation := spec.Request{Origin: spec.Origin{Party: "MATCHER"}, Body: spec.Cancellation{ClearingID: spec.ClearingID(h.present("NOVATED", "D"))}}
	h.call("MATCHER", http.MethodPost, "/v1/fpml", string(must(fpml.WriteRequest(cancellation, spec.House{Code: "NOVATE"}, spectest.Time(monday)))))

	for query, want := range map[string]string{
		"OPS ": "DCBA", "BBB ": "DBA", "CCC ": "C", "AAA status=novated": "CA", "OPS member=ccc": "C", "AAA member=CCC": "",
		"OPS pair=INRUSD": "DCBA", "OPS pair=USD/KRW": "", "OPS product=ndo": "", "OPS trade_id=B": "B", "OPS source=VENUE": "",
		"OPS from=2026-06-15&to=2026-06-15": "DCBA", "OPS from=2026-06-16": "", "OPS to=2026-06-14": "",
	} {
		party, filter, _ := strings.Cut(query, " ")
		got := ""
		for page := (api.Trades{Next: "Z"}); page.Next != ""; {
			page = get[api.Trades](h, party, "/v1/trades?limit=1&before="+string(page.Next)+"&"+filter)
			for _, trade := range page.Trades {
				got += trade.TradeID
			}
		}
		if got != want {
			t.Errorf("%s lists %q, want %q", query, got, want)
		}
	}
	if ended := get[api.Trades](h, "AAA", "/v1/trades?status=CANCELLED").Trades[0].Contracts; len(ended) != 1 || ended[0].Status != spec.Cancelled {
		t.Errorf("the cancelled trade's contracts are %+v", ended)
	}
}

func TestTheOutboxIsReadInEachForm(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	if r := h.call("AAA", http.MethodGet, "/v1/messages?wait=0", ""); r.body != `{"messages":[],"next":0}`+"\n" {
		t.Errorf("an empty outbox is %s", r.body)
	}
	first := h.present("NOVATED", "ONE")
	polled := make(chan reply)
	go func() { polled <- h.call("AAA", http.MethodGet, "/v1/messages?after=1&wait=60", "") }()
	request := h.request("AAA", http.MethodGet, "/v1/messages", "")
	request.Header.Set("Accept", "text/event-stream")
	request.Header.Set("Last-Event-ID", "1")
	stream, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer stream.Body.Close()

	second := h.present("NOVATED", "TWO")
	if page := parse[api.Messages](t, (<-polled).body); page.Next != 2 || len(page.Messages) != 1 || page.Messages[0].Trade.TradeID != "TWO" {
		t.Errorf("the long poll gave %+v", page)
	}
	events, seen := bufio.NewScanner(stream.Body), ""
	for !strings.Contains(seen, "data: ") && events.Scan() {
		seen += events.Text() + "\n"
	}
	contains(t, seen, "id: 2\ndata: {", second)

	r := h.call("AAA", http.MethodGet, "/v1/messages?format=fpml", "")
	if contains(t, r.body, "<clearingConfirmed", first); r.header.Get("Novate-Message-Number") != "1" {
		t.Errorf("the headers are %v", r.header)
	}
	if r := h.call("AAA", http.MethodGet, "/v1/messages?format=fpml&after=2&wait=0", ""); r.status != http.StatusNoContent {
		t.Errorf("past the end: %d %s", r.status, r.body)
	}
	h.stop()
	for events.Scan() {
		seen += events.Text()
	}
	if events.Err() != nil {
		t.Errorf("the shutdown broke the stream: %v", events.Err())
	}
}

func TestConsentIsGrantedOrTimesOutAcrossARestart(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	path := "/v1/consents/" + h.present("PENDING CONSENT", "GRANTED", "AAAAGB2LXXX", "FUNDKYKYXXX")
	h.present("PENDING CONSENT", "SILENT", "AAAAGB2LXXX", "FUNDKYKYXXX")
	for _, step := range [][2]string{{"CCC", "UNKNOWN_TRADE"}, {"AAA", `"text":"NOVATED"`}, {"AAA", "NO_CONSENT_AWAITED"}} {
		contains(t, h.call(step[0], http.MethodPost, path, `{"grant": true}`).body, step[1])
	}
	h.stop()
	h.serve("--clock", spectest.Time(monday).Add(10*time.Minute).Format(time.RFC3339))
	contains(t, h.call("MATCHER", http.MethodGet, "/v1/messages?after=3&wait=60", "").body, "CONSENT_TIMED_OUT")
}

func TestTheHouseIsNotReadyWhileItsStoreIsAway(t *testing.T) {
	redis := redistest.Start(t)
	h := newHouse(t, "--empty").serve("--redis", redis.URL())
	get[api.Health](h, "", "/readyz")
	redis.Kill()
	for path, want := range map[string]int{"/healthz": 200, "/readyz": 503, "/v1/trades": 503} {
		if r := h.call("OPS", http.MethodGet, path, ""); r.status != want {
			t.Errorf("%s: %d %s, want %d", path, r.status, r.body, want)
		}
	}
	redis.Restart()
	for deadline := time.Now().Add(time.Minute); h.call("", http.MethodGet, "/readyz", "").status != http.StatusOK; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the house did not become ready again")
		}
	}
}
