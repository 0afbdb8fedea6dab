package gateway_test

import (
	"compress/gzip"
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
)

// flatRupee makes a purchase of USD for INR worth its dollars less its rupees at spot.
func (h *house) flatRupee(spot string) {
	h.Helper()
	h.run("OPS", 0, `market set {"ois":{"all":"0"},"points":{"USD/INR":{"all":"0"}},"spot":{"USD/INR":"`+spot+`"},"overnight":{"USD":"0"},"confirm":true}`)
	h.run("OPS", 0, "runs now")
}

// byHand registers the sample NDF, in which AAA buys USD 1,000,000 from BBB, with no check of cover.
func (h *house) byHand(id string, oldNew ...string) {
	h.Helper()
	contains(h.T, h.call("OPS", http.MethodPost, "/v1/trades?reason=test", sample("ndf.xml", append(oldNew, "TRADE-1", id)...)).body, "NOVATED")
}

func TestADefaultIsManagedFromTheCommandLine(t *testing.T) {
	h := newHouse(t)
	h.edit("novate.toml", "sandbox_moves = true", "sandbox_moves = false")
	h.edit("collateral.csv", "OSP,H,USD,200000000", "OSP,H,USD,1000000")
	h.serve("--clock", monday).flatRupee("96")
	const buyer, seller, osprey = "AAAAGB2LXXX", "BBBBUS33XXX", "OSPQUS40XXX"
	h.byHand("LARGE", buyer, osprey, ">1000000<", ">200000000<", ">96000000<", ">19200000000<")
	h.byHand("LONG", buyer, osprey)
	h.byHand("SHORT", buyer, seller, seller, osprey)
	h.byHand("CLIENT", buyer, "GANNUS30XXX")
	h.run("BBB", 0, "default", "No member has been declared")
	h.run("OPS", 1, "default declare OSP", "the reason is")
	h.run("OPS", 0, "default declare osp --reason insolvent", "The default of OSP", "Reason: insolvent")

	h.run("OPS", 0, "default port OSP/HERON KES/HERON", "PORTING")
	h.expectTasks("KES", "default OSP", "port OSP/HERON")
	h.expectTasks("BBB", "default OSP")
	h.run("KES", 0, "default offer OSP/HERON", "collateral worth USD 50,000,000.00")
	h.run("KES", 0, "default offer OSP/HERON refuse", "will not port")
	h.run("OPS", 1, "default pool OSP/H", "only an FCM's client")
	h.run("OPS", 0, "default pool OSP/GANNET", "POOLED", "OSP/HEDGED-INR")
	h.run("OPS", 0, "default split OSP H-USDINR-ND", "HEDGED-INR-USDINR-ND", "H-USDINR-ND-NEUTRAL")
	h.run("OPS", 0, "default suggest OSP H-USDINR-ND", "SELL  USD/INR  200000000", "2026-07-15")
	hedge := save(t, filepath.Join(t.TempDir(), "hedge.xml"), sample("ndf.xml", buyer, seller, seller, osprey, "TRADE-1", "HEDGE"))
	h.run("OPS", 2, "default hedge OSP/HEDGED-INR", "either a file")
	h.run("OPS", 0, "default hedge OSP/HEDGED-INR "+hedge, "NOVATED")
	h.run("OPS", 0, "default suggest OSP HEDGED-INR-USDINR-ND", "no delta to hedge")
	h.run("OPS", 1, "default unfunded OSP", "fallen by 0%")

	// At 80 the loss is 40,000,000. After 1,000,000 of margin, 11,667,000 of contribution and 10,000,000 of
	// capital, five share 17,333,000. The fund of 70,002,000 has lost 29,000,000, which is 41.42%.
	h.flatRupee("80")
	h.run("OPS", 0, "clock 2026-06-16T20:30:00Z")
	h.run("KES", 0, "default OSP", "The loss is USD 40,000,000.00", "fallen by 41.42%", "KES bears USD 3,466,600.00 of at most 11,667,000.00",
		"USD 17,333,000.00 reaches the non-bidders in this layer, and is shared in the proportion USD 11,667,000.00 of USD 58,335,000.00.")
	h.run("OPS", 0, "default unfunded OSP")
	h.run("KES", 0, "calls", "USD 4,833,333.33", "unfunded contribution")

	h.run("OPS", 0, "auctions open OSP H-USDINR-ND", "The close of bidding is 2026-06-16T20:59:00Z", "Expected to bid: BBB.")
	h.run("BBB", 0, "to-do", "2026-06-16T20:59:00Z  bid ")
	h.run("CCC", 0, "default affiliate OSP BBB", "BBB may bid for CCC")
	h.run("BBB", 0, "auctions bid A000000000001 --price -12.5 --for CCC", "-12.50")
	h.run("CCC", 0, "default affiliate OSP", "No affiliate may bid")
	h.run("BBB", 1, "auctions bid A000000000001 --price 0.001", "whole cents")
	h.run("BBB", 0, "auctions bid A000000000001 --price 1")
	if tasks := h.run("BBB", 0, "to-do"); strings.Contains(tasks, "A000000000001") {
		t.Errorf("BBB has bid, and is still asked to:\n%s", tasks)
	}
	h.run("KES", 0, "auctions A000000000001", "BUY   NDF      USD/INR  USD 200,000,000.00")
	h.run("OPS", 0, "auctions cancel A000000000001 --reason thin", "VOID", "sealed")
	h.run("KES", 0, "auctions", "A000000000001  OSP", "VOID")
}

// readsOf calls every route that reads, in each of its forms, and checks the answers against the OpenAPI document.
func (b *busyHouse) readsOf(party string) string {
	paths, document := map[string]api.Route{}, loadOpenAPI(b.house)
	for _, route := range api.Routes() {
		if route.Method != http.MethodGet {
			continue
		}
		paths[b.pathOf(route)] = route
		if takes(route, "all") {
			paths[with(b.pathOf(route), "all=true")] = route
		}
		if route.Path == "/v1/reports/{name}" {
			for _, report := range get[struct{ Reports []struct{ Name string } }](b.house, party, "/v1/reports").Reports {
				paths["/v1/reports/"+report.Name+"?limit=200"] = route
			}
		}
	}
	var all strings.Builder
	for path, route := range paths {
		r := b.call(party, http.MethodGet, path, "")
		if unpacked, err := gzip.NewReader(strings.NewReader(r.body)); err == nil {
			r.body = string(must(io.ReadAll(unpacked)))
		} else if r.status == http.StatusOK {
			conforms(b.T, path+" as "+party, document.Paths.Value(route.Path).Get.Responses.Status(r.status).Value.Content, r.header.Get("Content-Type"), r.body)
		}
		all.WriteString(r.body)
	}
	return all.String()
}

// provoke returns the refusals that a party gets when it acts on the auction out of turn.
func (b *busyHouse) provoke(party string) (refusals string) {
	for action, body := range map[string]string{"award": "", "bids/BBB/refuse": `{"reason": "early"}`, "bids": `{"price": "0.001", "member": "BBB"}`} {
		r := b.call(party, http.MethodPost, "/v1/auctions/"+b.ids["auctions"]+"/"+action, body)
		if refusals += r.body; r.status == http.StatusOK {
			b.Errorf("%s was allowed %s", party, action)
		}
	}
	return refusals
}

func TestBidsStaySealed(t *testing.T) {
	s := newMailServer(t, "starttls")
	h := mailingHouse(t, s, "starttls")
	h.edit("novate.toml", `level = "info"`, `level = "trace"`)
	b := &busyHouse{house: h.serve("--clock", monday), ids: map[string]string{
		"members": "BBB", "parties": "BBB", "defaults": "AAA", "ports": "FUND", "portfolios": "H-USDINR-ND", "auctions": "A000000000001", "trades": h.present("NOVATED", "ONE"),
	}}
	h.run("OPS", 0, "email OPS ops@example.com")
	h.run("OPS", 0, "email KES kes@example.com")
	h.run("OPS", 0, "default declare AAA --reason insolvent")
	h.run("OPS", 0, "default port AAA/FUND KES/FUND")
	h.run("OPS", 0, "auctions open AAA H-USDINR-ND")
	const bid = "auctions bid A000000000001 --idempotency-key bid --price "
	h.run("BBB", 0, bid+"-987654.32", "-987,654.32")
	h.run("LAR", 0, bid+"-5")
	h.run("KES", 0, bid+"-2000000") // The same key is another party's own.
	shows := func(text string) bool { return strings.Contains(strings.ReplaceAll(text, ",", ""), "987654.32") }
	for party, may := range map[string]bool{"BBB": true, "OPS": false, "KES": false, "AAA": false} {
		if shows(b.readsOf(party)+b.provoke(party)) != may {
			t.Errorf("before the close, that %s sees BBB's price should be %t", party, may)
		}
	}
	contains(t, h.call("OPS", http.MethodGet, "/v1/backup", "").body, "ask again from 2026-06-15T10:00:00Z")

	h.run("OPS", 0, "clock 2026-06-15T10:00:00Z")
	h.run("OPS", 0, "auctions A000000000001", "CLOSED", "-987,654.32")
	h.run("OPS", 0, "auctions award A000000000001", "LAR won it at USD -5.00")
	h.run("KES", 0, "auctions A000000000001", "Another member won it at USD -5.00")
	if shows(b.readsOf("LAR")) || h.call("OPS", http.MethodGet, "/v1/backup", "").status != http.StatusOK {
		t.Error("after the award, the winner sees a losing price, or there is still no backup")
	}
	h.awaitMail()
	for _, name := range []string{"kes", "ops"} {
		s.expect(t, name, "default declared (default of AAA)", "waits for the consent of KES", "takes bids until", "awarded at USD -5.00")
	}
	if log := h.stop(); shows(log) || !strings.Contains(log, "/bids") {
		t.Errorf("the log must have the bids' requests and not their prices:\n%s", log)
	}
}
