package gateway_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/embedded"
)

// pair is two operators, and the routes on which one has approved the other.
type pair struct {
	*house
	covered map[string]bool
}

func TestEveryRouteActsOnlyOnApprovalAndOnce(t *testing.T) {
	t.Parallel()
	h := newHouse(t, "--guarded")
	h.edit("novate.toml", "sandbox_moves = true", "sandbox_moves = false")
	h.edit("novate.toml", `portal_url = ""`, `portal_url = "http://127.0.0.1"`)
	p := pair{h.serve("--clock", "2026-06-15T08:00:00Z"), map[string]bool{
		// The first two need a house with TLS, and the third a sign-in at a provider.
		"POST /v1/parties/{code}/certificates": true, "DELETE /v1/parties/{code}/certificates/{fingerprint}": true,
		"DELETE /v1/parties/{code}/provider/barred/{user}": true,
	}}
	for _, step := range []func(){p.onParties, p.onPeople, p.onMoney, p.onRules, p.onTrades, p.onPrices, p.onSettlement, p.onADefault} {
		step()
	}
	h.stop()
	expect(t, 0, []string{"verify", h.dir})
	p.onRounding()
	for _, route := range api.Routes() {
		if name := route.Method + " " + route.Path; route.NeedsApproval && !p.covered[name] {
			t.Errorf("%s needs approval, so give it a valid request here", name)
		}
	}
}

func (p pair) lastRecord() api.AuditRecord {
	return get[api.Audit](p.house, "OPS", "/v1/audit?all=true&limit=1").Records[0]
}

// nearMarket finds the requests for which the market is worth its long read.
var nearMarket = regexp.MustCompile(`market|changes|calendars|fixings|prices|rate-options`)

// memory is what the house works out and keeps outside its journal.
func (p pair) memory(request string) (all string) {
	paths := []string{"accounts", "margin?account=BBB/H", "contracts?limit=3", "ladder?member=BBB&currency=EUR", "sessions", "settings"}
	if nearMarket.MatchString(request) {
		paths = append(paths, "market")
	}
	for _, path := range paths {
		all += p.gets("OPS", "GET /v1/"+path, "", http.StatusOK).body
	}
	return all
}

// acts takes a valid request through its approval, and returns its answer. The wanted texts must be in both the approver's view and the audit trail.
func (p pair) acts(request, body string, wanted ...string) string {
	p.Helper()
	before, memory := p.lastRecord().Record, p.memory(request)
	a := p.asks("OPS", request, body, wanted...)
	p.covered[a.Route] = true
	asked := p.lastRecord()
	if asked.Record != before+1 || asked.Action != "ask for approval" {
		p.Errorf("before its approval, %s took the journal from record %d to %d: %s", request, before, asked.Record, asked.Action)
	}
	// What a reversal would take back is held while it waits.
	holds := strings.HasSuffix(request, "/reverse")
	for _, changed := range asked.Changed {
		if !strings.Contains(changed.Table, "approval") && changed.Table != "timer" && changed.Table != "counter" && (!holds || changed.Table != "doubted_credit") {
			p.Errorf("before its approval, %s wrote to %s", request, changed.Table)
		}
	}
	if now := p.memory(request); now != memory && !holds {
		p.Errorf("before its approval, %s changed\n%s\nto\n%s", request, memory, now)
	}

	answer := p.approves("OPS2", a, http.StatusOK).body
	record := get[api.OneApproval](p.house, "OPS", "/v1/approvals/"+string(a.ID)).Approval.Record
	trail := p.gets("OPS", fmt.Sprint("GET /v1/audit?limit=1&before=", record+1), "", http.StatusOK, wanted...).body
	if act := parse[api.Audit](p.T, trail).Records[0]; act.Record != record || act.User != "OPS" || act.Approver != "OPS2" || act.Action == "approve request" || len(act.Changes) == 0 {
		p.Errorf("%s was carried out in record %d, and the trail has %+v", request, record, act)
	}
	done := p.lastRecord().Record
	if again := p.call("OPS2", http.MethodPost, "/v1/approvals/"+string(a.ID)+"/approve", ""); again.body != answer && !strings.Contains(again.body, "ALREADY_DONE") || p.lastRecord().Record != done {
		p.Errorf("a second approval of %s got %d %s, and the journal went from record %d to %d", request, again.status, again.body, done, p.lastRecord().Record)
	}
	return answer
}

var firstID = regexp.MustCompile(`"(?:id|clearing_id)":"([^"]+)"`)

func (p pair) idIn(answer string) string {
	p.Helper()
	found := firstID.FindStringSubmatch(answer)
	if found == nil {
		p.Fatalf("there is no ID in %s", answer)
	}
	return found[1]
}

func (p pair) does(party, request, body string) string {
	p.Helper()
	return p.gets(party, request, body, http.StatusOK).body
}

func (p pair) at(instant string) {
	p.Helper()
	p.does("OPS", "POST /v1/clock", `{"to": "2026-06-`+instant+`:00Z"}`)
}

const why = `{"reason": "a slip"}`

func (p pair) onParties() {
	p.acts("POST /v1/parties", `{"code": "NEW", "role": "source"}`)
	p.acts("PATCH /v1/parties/NEW", `{"name": "Newer"}`)
	p.acts("POST /v1/parties/NEW/secret", "")
	p.acts("POST /v1/parties/AFFIRM/fix-secret", "")
	p.acts("DELETE /v1/parties/AFFIRM/fix-secret", "", `"field":"fix_secret","from":"(hidden)","to":""`)
	p.acts("PUT /v1/parties/CCC/email", `{"addresses": ["ccc@example.com"]}`)
	contains(p.T, p.trail("OPS", "party=CCC"), "OPS|ask for approval|")
	p.acts("POST /v1/accounts", `{"member": "LAR", "account": "THIN", "kind": "individual"}`)
	// An operator shows even at the end of a long load, whether that is one command or bulk work.
	for _, rows := range []int{250, 300} {
		load := "code,role\n"
		for i := range rows {
			load += fmt.Sprintf("S%d%d,source\n", rows, i)
		}
		p.acts("POST /v1/reference", fmt.Sprint(load, "Z", rows, ",operator\n"), `"field":"role","from":"","to":"operator"`, `"more_changes":`)
	}
	p.acts("PUT /v1/members/AAA/agents/MATCHER", "")
	p.acts("DELETE /v1/members/AAA/agents/MATCHER", "")
	for _, choice := range [][2]string{
		{"cover", `{"tolerance": true}`},
		{"exercise", `{"expire_offsetting": false}`},
		{"reduction-service", `{"join": true}`},
		{"tariff", `{"tariff": "flat"}`},
		{"tolerance-limit", `{"limit": "7000000"}`},
		{"settlement-limits", `{"currency": "USD", "position": "40000000"}`},
		{"fund-currency", `{"currency": "EUR"}`},
	} {
		p.acts("POST /v1/members/KES/"+choice[0], choice[1])
	}
	p.acts("POST /v1/parties", `{"code": "JOI", "role": "member", "name": "Joiner", "bic": "JOINGB2LXXX", "lei": "5493001KJTIIGC8Y1R12"}`)
	p.acts("POST /v1/members/JOI/fund-supplement", `{"amount": "1000000"}`)
	p.does("BBB", "POST /v1/members/BBB/settlement-limits/request", `{"currency": "EUR", "position": "20000000"}`)
	p.acts("POST /v1/members/BBB/settlement-limits/answer", `{"currency": "EUR", "approve": true}`)
}

func (p pair) onPeople() {
	user := "/v1/users/" + p.idIn(p.acts("POST /v1/users", `{"party": "CCC", "name": "Ann", "email": "ann@example.com", "rights": ["view"]}`))
	p.acts("PATCH "+user, `{"rights": ["treasury"]}`)
	p.acts("POST "+user+"/invitation", "")
	p.acts("POST "+user+"/reset", "")
	p.enrols("CCC", "", "CCC", "Bob", "bob", "treasury")
	p.acts("POST /v1/members/CCC/second-person", `{"required": true}`)

	provider := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, `{"issuer": "%s", "authorization_endpoint": "%[1]s/auth", "token_endpoint": "%[1]s/token", "jwks_uri": "%[1]s/keys"}`, "http://"+r.Host)
	}))
	defer provider.Close()
	p.acts("PUT /v1/parties/LAR/provider", `{"issuer": "`+provider.URL+`", "client_id": "novate"}`)
	p.acts("PATCH /v1/parties/LAR/provider/groups", `{"groups": {"desk": ["risk"]}}`)
	p.acts("DELETE /v1/parties/LAR/provider", "")
}

func (p pair) onMoney() {
	const ofLAR = `{"member": "LAR", "reason": "a slip"}`
	p.acts("POST "+depositsPath, depositOf("5000", "W1"))
	p.acts("POST "+depositsPath+"/W1/reverse", why)
	p.acts("POST /v1/collateral/withdrawals", `{"member": "AAA", "account": "H", "asset": "USD", "amount": "7", "reference": "OUT"}`)
	p.acts("POST /v1/adjustments", `{"from": "house", "to": "BBB/H", "currency": "USD", "amount": "1250", "reference": "A1", "reason": "a fee"}`)
	p.acts("POST /v1/securities", `{"isin": "XS0000000009", "currency": "USD", "price": "100", "haircut": "2"}`)
	p.acts("POST /v1/collateral/cancellations", `{"member": "AAA", "reference": "OUT", "reason": "asked by phone"}`)
	p.acts("POST /v1/collateral/announcements", `{"member": "LAR", "account": "THIN", "asset": "XS0000000009", "amount": "9000", "reference": "L1"}`)
	p.acts("POST /v1/collateral/lodgements", `{"member": "LAR", "account": "THIN", "asset": "XS0000000009", "amount": "9000", "reference": "L1"}`)
	p.acts("POST /v1/collateral/lodgements/L1/reverse", ofLAR)
	p.acts("POST /v1/liquidity-fund/contributions", `{"member": "LAR", "currency": "EUR", "amount": "3000", "reference": "Q1"}`)
	p.acts("POST /v1/liquidity-fund/repayments", `{"member": "LAR", "currency": "EUR", "amount": "1000", "reference": "Q2"}`)
	p.acts("POST /v1/liquidity-fund/contributions/Q1/reverse", ofLAR)
	p.acts("POST /v1/margin/grades", `{"member": "BBB", "grade": "BBB"}`)
	p.does("OPS", "POST /v1/members/CCC/bank", `{"confirms": false}`)
	p.acts("POST /v1/margin/additional", `{"member": "CCC", "account": "H", "amount": "1250000", "reason": "an election"}`)
	p.does("OPS", "POST /v1/runs", "")
	call := "POST /v1/calls/" + p.idIn(p.does("CCC", "GET /v1/calls?outstanding=true", ""))
	p.acts(call+"/confirm", "")
	p.acts(call+"/reverse", why)
	p.acts(call+"/cancel", why)
	p.does("OPS", "POST /v1/members/CCC/bank", `{"confirms": true}`)
	p.does("AAA", "POST /v1/conversions", `{"account": "H"}`)
	p.acts("POST /v1/conversions/date", `{"member": "AAA", "account": "H", "date": "2026-07-01"}`)
}

func (p pair) onRules() {
	p.acts("POST /v1/changes/"+p.idIn(p.acts("POST /v1/changes", `{"settings": {"margin.tail": "6"}, "effective": "2026-06-30", "reason": "a review"}`))+"/withdraw", why)
	p.acts("POST /v1/closures/"+p.idIn(p.acts("POST /v1/closures", `{"to": "2026-06-15 12:00", "reason": "repairs"}`))+"/end", why)
	p.acts("POST /v1/rate-options", `{"currency": "KRW", "rate_option": "KRW.NEW/KRW09", "from": "2026-07-15", "reason": "discontinued"}`)
	p.acts("POST /v1/stress/scenarios", "scenario,factor,move\nReal halves,BRL,-0.5\n")
}

// byHand is a trade in FIX between two members' BICs.
func byHand(id, terms, buyer, seller string) string {
	return fmt.Sprintf("8=FIXT.1.1|9=0|35=AE|75=20260615|571=%s|%s|552=2|54=1|453=1|448=%s|447=B|452=1|54=2|453=1|448=%s|447=B|452=1|10=000|", id, terms, buyer, seller)
}

const (
	aaa, bbb, kes, osp = "AAAAGB2LXXX", "BBBBUS33XXX", "KESTSES0XXX", "OSPQUS40XXX"
	julyRupees         = "55=USD/INR|167=FXNDF|32=1000000|31=96|541=20260715|64=20260717"
)

func (p pair) onTrades() {
	const register = "POST /v1/trades?reason=outage&confirm=true"
	p.acts("POST /v1/trades/"+p.idIn(p.acts(register, byHand("F1", julyRupees, aaa, bbb)))+"/cancel", why)
	p.acts("POST /v1/trades/"+p.present("NOVATED", "ASIDE")+"/set-aside", why)
	p.acts("POST /v1/trades/"+p.present("PENDING CONSENT", "NO", aaa, "FUNDKYKYXXX")+"/reject", why)
	p.acts("POST /v1/trades/"+p.present("PENDING CONSENT", "YES", aaa, "FUNDKYKYXXX")+"/register", why)
	p.acts("POST /v1/trades/"+p.present("PENDING CONSENT", "FCM", aaa, "GANNUS30XXX")+"/register", why)
	p.present("NOVATED", "DEFAULTS", aaa, osp)
	p.acts(register, byHand("SPOT", "55=EUR/USD|167=FXFWD|32=1000000|31=1.15|64=20260617", aaa, bbb))
	p.acts(register, byHand("CALL", "55=EUR/USD|167=OPT|32=1000000|201=1|202=1.2|541=20260616|64=20260618|40212=1|40213=10|40216=USD|40217=100|40222=20260617", aaa, bbb))

	// There are enough of these for several batches.
	var contracts []string
	for i := range 70 {
		p.present("NOVATED", fmt.Sprint("FIXES", i), "2026-07-15", "2026-06-16", "2026-07-17", "2026-06-18")
		trade := p.present("NOVATED", fmt.Sprint("MOVES", i))
		contracts = append(contracts, fmt.Sprintf(`{"contract": %q}`, get[api.ClearedTrade](p.house, "AAA", "/v1/trades/"+trade).Contracts[0].ID))
	}
	p.acts("POST /v1/calendars/changes", `{"holidays": [{"centre": "INMU", "date": "2026-07-15"}]}`)
	p.acts("POST /v1/calendars/import", "centre,date,name\nINMU,2026-07-14,Mourning\n")
	move := func(reference string, contracts []string) string {
		return fmt.Sprintf(`{"reference": %q, "from": "AAA/H", "to": "KES/H", "contracts": [%s]}`, reference, strings.Join(contracts, ","))
	}
	p.acts("POST /v1/transfers", move("ONE", contracts[:1]))
	answer := "POST /v1/transfers/" + p.idIn(p.does("AAA", "POST /v1/transfers", move("MANY", contracts[1:]))) + "/answer"
	p.does("KES", answer, `{"grant": true}`)
	p.acts(answer, `{"grant": true}`, `"field":"contracts_opened","from":"","to":"69"`)
	p.acts("POST /v1/changes", `{"settings": {"margin.recovery": "0.35"}, "emergency": true, "reason": "disorder"}`, `"field":"recovery"`, `"to":"0.35"`)
}

func (p pair) onPrices() {
	p.acts("POST /v1/market", `{"spot": {"USD/INR": "96"}, "confirm": true}`)
	p.acts("POST /v1/market/import?name=market-history.csv&confirm=true", "date,INR\n2026-06-11,95\n")
	p.at("15T20:55")
	p.does("AAA", "POST /v1/market/quotes", `{"quotes": [{"pair": "USD/INR", "kind": "spot", "value": "99"}]}`)
	p.at("15T21:05")
	p.acts("POST /v1/market/closes/2026-06-15/corrections", `{"spot": {"USD/INR": "96.1"}, "reason": "one member was alone"}`)
	p.acts("POST /v1/market/closes/2026-06-15/release", "")
	p.at("16T09:00")
	p.acts("POST /v1/market/closes/2026-06-15/corrections", `{"spot": {"USD/INR": "96.2"}, "reason": "a typo"}`)
}

func (p pair) onSettlement() {
	p.acts("POST /v1/fixings/import?confirm=true", "currency,date,rate\nKRW,2026-06-15,1368\n")
	p.acts("POST /v1/fixings", `{"currency": "INR", "date": "2026-06-16", "rate": "96", "confirm": true}`)
	p.acts("POST /v1/expiry-prices", `{"pair": "EUR/USD", "date": "2026-06-16", "price": "1.16", "confirm": true}`)
	p.at("16T16:00")
	p.acts("POST /v1/expiry-prices/corrections", `{"pair": "EUR/USD", "date": "2026-06-16", "price": "1.21", "reason": "mistyped", "confirm": true}`)
	p.does("OPS", "POST /v1/members/BBB/bank", `{"confirms": false}`)
	p.at("17T05:00")
	p.acts("POST /v1/funding/2026-06-17/pay-ins", `{"member": "BBB", "currency": "EUR", "amount": "1000000", "reference": "P1"}`)
	p.acts("POST /v1/funding/2026-06-17/pay-ins/P1/reverse", `{"member": "BBB", "reason": "a slip"}`)
	p.does("OPS", "POST /v1/members/BBB/bank", `{"confirms": true}`)
	p.at("18T12:00")
	// Each of AAA's 70 purchases at 96 gains 1,000,000 x (1 - 96/100).
	p.acts("POST /v1/fixings/corrections", `{"currency": "INR", "date": "2026-06-16", "rate": "100", "reason": "restated", "confirm": true}`,
		`{"subject":"AAA/H:cash","field":"net_payment.USD"`, `"to":"correction of a price"`)
	contains(p.T, p.trail("OPS", "party=BBB&limit=1"), "  AAA/H:cash|net_payment.USD||2800000\n", "  BBB/H:cash|net_payment.USD||-2800000\n")
}

func (p pair) onADefault() {
	const ofOSP = "POST /v1/defaults/OSP"
	p.acts("POST /v1/members/OSP/default", `{"reason": "insolvent"}`)
	p.acts(ofOSP+"/ports", `{"account": "GANNET", "to": "BBB/GANNET"}`)
	p.acts(ofOSP+"/ports/GANNET/answer", `{"grant": false}`)
	p.acts(ofOSP+"/pool", `{"account": "GANNET"}`)
	const hedge = `{"trade_id": %q, "account": "H", "counterparty": "KES", "side": %q, "pair": "USD/INR", "amount": "1000000", "rate": "96", ` +
		`"valuation_date": "2026-08-12", "settlement_date": "2026-08-14", "confirm": true}`
	p.acts(ofOSP+"/hedges", fmt.Sprintf(hedge, "H1", "SELL"))
	p.acts(ofOSP+"/hedges/document?account=H&confirm=true", byHand("H2", "55=USD/INR|167=FXNDF|32=1000000|31=96|541=20260812|64=20260814", osp, kes))
	p.acts(ofOSP+"/portfolios/H-USDINR-ND/split", "")
	open := func(portfolio string) string {
		return "POST /v1/auctions/" + p.idIn(p.acts("POST /v1/auctions", `{"defaulter": "OSP", "portfolio": "`+portfolio+`"}`))
	}
	p.acts(open("H-USDINR-ND")+"/cancel", why)
	auctions := []string{open("H-USDINR-ND-NEUTRAL"), open("HEDGED-INR-USDINR-ND"), open("H-USDINR-ND")}
	// The last price takes the defaulter's 200 million, the house's capital and over a quarter of the fund.
	for i, price := range []string{"0", "0", "-245000000"} {
		p.does("BBB", auctions[i]+"/bids", `{"price": "`+price+`", "confirm": true}`)
	}
	p.does("KES", auctions[0]+"/bids", `{"price": "1", "confirm": true}`)
	p.at("18T13:00")
	p.acts(auctions[0]+"/bids/KES/refuse", why)
	for _, auction := range auctions {
		p.acts(auction+"/award", "")
	}
	p.acts(ofOSP+"/unfunded", "")
	p.at("19T12:00")
	p.acts(ofOSP+"/close", "")
}

// onRounding leaves money in the clearing purse of the stopped house, as only a fault could.
func (p pair) onRounding() {
	opened := must(embedded.Open(filepath.Join(p.dir, "store"), zerolog.Nop()))
	last, hash, err := journal.Open(must(opened.Last(p.Context())))
	row := store.Row{Key: store.Key{Table: "balance", ID: "house:clearing USD"}, Value: []byte(`{"purse": "house:clearing", "currency": "USD", "amount": "1000"}`)}
	last.Number, last.Previous, last.Changes = last.Number+1, hash, []journal.Change{{Table: row.Table, Key: row.ID, Value: row.Value}}
	sealed, _, sealErr := last.Seal()
	if err := errors.Join(err, sealErr, opened.Claim(p.Context()), opened.Commit(p.Context(), store.Batch{Records: []store.Record{sealed}, Rows: []store.Row{row}}), opened.Close()); err != nil {
		p.Fatal(err)
	}
	p.serve("--clock", "2026-06-19T12:00:00Z")
	p.at("19T22:30")
	p.acts("POST /v1/rounding/accept", why)
}
