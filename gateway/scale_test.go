package gateway_test

import (
	"flag"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/novate-fx/novate/gateway/internal/api"
)

var openContracts = flag.Int("contracts", 0, "time every GET route on a book of this many open contracts")

// TestEveryRouteOnALargeBook is a measurement: go test ./gateway -run LargeBook -v -contracts 100000.
func TestEveryRouteOnALargeBook(t *testing.T) {
	if *openContracts == 0 {
		t.Skip("give -contracts to measure")
	}
	b := newBusyHouse(t)
	b.post("OPS", "/v1/margin/additional", `{"member": "AAA", "account": "H", "amount": "0", "reason": "to trade on"}`)
	const senders = 32
	http.DefaultTransport.(*http.Transport).MaxIdleConnsPerHost = senders
	var all sync.WaitGroup
	for sender := range senders {
		all.Go(func() {
			trade := sample("ndf.xml", "000000<", "000<")
			for n := sender; n < *openContracts/2; n += senders {
				b.call("MATCHER", http.MethodPost, "/v1/fpml", strings.ReplaceAll(trade, "TRADE-1", fmt.Sprint("LARGE-", n)))
			}
		})
	}
	all.Wait()
	t.Log("AAA/H has", get[api.Accounts](b.house, "AAA", "/v1/accounts").Accounts[2].OpenContracts, "open contracts")
	for _, route := range api.Routes() {
		paths := []string{b.pathOf(route)}
		if takes(route, "search") {
			paths = append(paths, with(paths[0], "search=absent"))
		}
		for _, path := range paths {
			for _, party := range []string{"AAA", "OPS"} {
				if began := time.Now(); route.Method == http.MethodGet {
					r := b.call(party, http.MethodGet, path, "")
					t.Logf("%6d ms  %d %9d bytes  %s as %s", time.Since(began).Milliseconds(), r.status, len(r.body), path, party)
				}
			}
		}
	}
}
