package gateway_test

import (
	"flag"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/novate-fx/novate/gateway/internal/api"
)

var openContracts = flag.Int("contracts", 0, "time every GET route on a book of this many open contracts")

// processorTime is the whole process's so far. Unlike the clock, it means the same on a busy machine.
func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // It fails only for a wrong argument.
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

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
				if began, used := time.Now(), processorTime(); route.Method == http.MethodGet {
					r := b.call(party, http.MethodGet, path, "")
					t.Logf("%6d ms %6d ms of CPU  %d %9d bytes  %s as %s", time.Since(began).Milliseconds(), (processorTime() - used).Milliseconds(), r.status, len(r.body), path, party)
				}
			}
		}
	}
}
