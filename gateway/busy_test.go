package gateway_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
)

// private is in every trade ID, reference and reason of the busy house.
const private = "PRIVATE"

// busyHouse has every kind of business between AAA and BBB, two of each where a list could be paged.
type busyHouse struct {
	*house
	// ids has a real value for each path parameter, by the segment before it.
	ids map[string]string
	// posted is what made the house busy.
	posted []exchange
}

type exchange struct {
	party, method, path, body string
	reply
}

func (b *busyHouse) post(party, path, body string) string {
	b.Helper()
	r := b.call(party, http.MethodPost, path, body)
	if r.status != http.StatusOK {
		b.Fatalf("POST %s as %s: %d %s", path, party, r.status, r.body)
	}
	b.posted = append(b.posted, exchange{party, http.MethodPost, path, body, r})
	return r.body
}

func newBusyHouse(t *testing.T) *busyHouse {
	h := newHouse(t)
	h.edit("novate.toml", "failed_logins_a_minute = 60", "failed_logins_a_minute = 6000")
	b := &busyHouse{house: h.serve("--clock", "2026-06-15T08:00:00Z"), ids: map[string]string{
		"members": "AAA", "parties": "AAA", "agents": "KES", "funding": "2026-06-18", "dictionaries": "FIX44", "reports": "settling-tomorrow",
	}}
	b.firstDay("1")
	b.firstDay("2")
	b.post("AAA", "/v1/compression", `{"account": "H", "standing": true}`)
	b.post("BBB", "/v1/compression", `{"account": "H", "standing": true}`)
	b.post("AAA", "/v1/margin-reduction", `{"opt_in": true}`)
	b.post("AAA", "/v1/conversions", `{"account": "H"}`)
	b.post("OPS", "/v1/clock", `{"to": "2026-06-16T17:00:00Z"}`)
	b.secondDay("1", "INR", "96.5", "2026-09-15")
	b.secondDay("2", "KRW", "1367", "2026-09-16")
	b.post("AAA", "/v1/options/"+b.ids["options"]+"/abandon", "")
	b.post("AAA", "/v1/what-if", sample("ndf.xml"))
	b.post("OPS", "/v1/margin/additional", `{"member": "AAA", "account": "H", "amount": "3000000000", "reason": "PRIVATE"}`)
	b.post("OPS", "/v1/runs", "")
	b.ids["calls"] = get[api.Calls](h, "AAA", "/v1/calls").Calls[0].ID
	b.ids["contracts"] = string(get[api.Contracts](h, "AAA", "/v1/contracts").Contracts[0].ID)
	return b
}

// byHand registers the FIX sample with other terms.
func (b *busyHouse) byHand(id string, oldNew ...string) string {
	body := sample("ndf-fix50sp2.fix", append(oldNew, "TRADE-1", private+id)...)
	return string(parse[api.ClearedTrade](b.T, b.post("OPS", "/v1/trades?reason=PRIVATE", body)).ClearingID)
}

func (b *busyHouse) firstDay(n string) {
	b.ids["trades"] = b.present("NOVATED", "PRIVATE-LONG"+n, "2026-07-15", "2026-08-1"+n, "2026-07-17", "2026-08-14")
	b.present("NOVATED", "PRIVATE-SHORT"+n, "2026-07-15", "2026-06-16", "2026-07-17", "2026-06-22")
	b.post("MATCHER", "/v1/fpml", sample("ndf.xml", "TRADE-1", "PRIVATE-LATE"+n, "2026-07-15", "2026-09-15", "2026-07-17", "2026-09-2"+n))
	b.post("MATCHER", "/v1/cancellations", fmt.Sprintf(`{"clearing_id": %q}`, b.present("NOVATED", "PRIVATE-GONE"+n)))
	b.present("REJECTED", "PRIVATE-SATURDAY"+n, "2026-07-17", "2026-07-18")
	euros := []string{"15=USD", "15=EUR", "31=96.00", "31=1.15", "USD/INR", "EUR/USD", "120=USD|", "", "64=20260717", "64=2026072" + n}
	b.byHand("-FORWARD"+n, append(euros, "FXNDF", "FXFWD", "541=20260715|", "")...)
	b.ids["options"] = b.byHand("-OPTION"+n, append(euros, "FXNDF", "OPT|1193=P|201=1|202=1.15|753=1|707=PREM|708=12000|1055=USD")...)
	b.post("OPS", "/v1/collateral/deposits", `{"member": "AAA", "account": "H", "currency": "EUR", "amount": "5", "reference": "PRIVATE-IN`+n+`"}`)
	b.post("OPS", "/v1/collateral/deposits", `{"member": "AAA", "account": "H", "currency": "USD", "amount": "500", "reference": "PRIVATE-SLIP`+n+`"}`)
	b.ids["corrections"] = parse[api.Correction](b.T, b.post("OPS", "/v1/collateral/deposits/PRIVATE-SLIP"+n+"/reverse", `{"reason": "PRIVATE"}`)).ID
	b.post("AAA", "/v1/collateral/withdrawals", `{"member": "AAA", "account": "H", "asset": "USD", "amount": "1", "reference": "PRIVATE-OUT`+n+`"}`)
}

func (b *busyHouse) secondDay(n, currency, rate, holiday string) {
	b.post("OPS", "/v1/fixings", fmt.Sprintf(`{"currency": %q, "date": "2026-06-16", "rate": %q, "confirm": true}`, currency, rate))
	b.post("OPS", "/v1/calendars/changes", fmt.Sprintf(`{"holidays": [{"centre": "INMU", "date": %q}]}`, holiday))
	b.post("AAA", "/v1/consents/"+b.present("PENDING CONSENT", "PRIVATE-GRANTED"+n, "AAAAGB2LXXX", "FUNDKYKYXXX"), `{"grant": true}`)
	b.ids["consents"] = b.present("PENDING CONSENT", "PRIVATE-WAITING"+n, "AAAAGB2LXXX", "IBISIE20XXX")
	move := `{"reference": "PRIVATE-MOVE` + n + `", "from": "AAA/H", "to": "BBB/H", "contracts": [{"contract": "` +
		string(get[api.ClearedTrade](b.house, "AAA", "/v1/trades/"+b.present("NOVATED", "PRIVATE-MOVED"+n)).Contracts[0].ID) + `"}]}`
	b.post("AAA", "/v1/transfers/preview", move)
	b.ids["transfers"] = parse[struct{ ID string }](b.T, b.post("AAA", "/v1/transfers", move)).ID
}

var pathParameter = regexp.MustCompile(`([\w-]+)/\{[^}]*\}`)

// pathOf fills a route's path with real IDs, and keeps a long poll from waiting.
func (b *busyHouse) pathOf(route api.Route) string {
	path := pathParameter.ReplaceAllStringFunc(route.Path, func(found string) string {
		before, _, _ := strings.Cut(found, "/")
		return before + "/" + cmp.Or(b.ids[before], "none")
	})
	if takes(route, "wait") {
		return path + "?wait=0"
	}
	return path
}

func takes(route api.Route, parameter string) bool {
	for _, field := range reflect.VisibleFields(route.Request) {
		if field.Tag.Get("query") == parameter {
			return true
		}
	}
	return false
}

func with(path, parameter string) string {
	if strings.Contains(path, "?") {
		return path + "&" + parameter
	}
	return path + "?" + parameter
}

// rowsOf returns the rows of one list in an answer, and its cursor.
func rowsOf(t *testing.T, body, list string) (rows []string, next string) {
	answer := parse[map[string]json.RawMessage](t, body)
	for _, row := range parse[[]json.RawMessage](t, string(answer[list])) {
		rows = append(rows, string(row))
	}
	return rows, string(bytes.Trim(answer["next"], `"`))
}
