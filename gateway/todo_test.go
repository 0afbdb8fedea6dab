package gateway_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/gateway/internal/api"
)

// expectTasks takes all of a party's tasks in order, each as its kind, its reference, its deadline and whether it is overdue.
func (h *house) expectTasks(party string, want ...string) {
	h.Helper()
	var got []string
	page, counted := get[api.ToDo](h, party, "/v1/to-do"), 0
	for _, task := range page.Tasks {
		line := fmt.Sprint(task.Kind, " ", task.Reference)
		if !task.Deadline.IsZero() {
			line += task.Deadline.UTC().Format(" " + time.DateTime)
		}
		if task.Overdue {
			line += " overdue"
		}
		got = append(got, line)
	}
	for _, count := range page.Counts {
		counted += count
	}
	if !slices.Equal(got, want) || counted != len(want) {
		h.Errorf("%s has %d tasks:\n%s\nwant:\n%s", party, counted, strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

// The deadlines are the rules': ten minutes for a consent, an hour for a call, a cut at 10:00 New York, and pay-ins by 09:00 CET.
func TestEachPartyIsShownWhatWaitsForItAndNothingElse(t *testing.T) {
	b := &busyHouse{house: newHouse(t).serve("--clock", monday)}
	b.expectTasks("AAA")
	b.run("AAA", 0, "to-do", "Nothing waits")

	euros := []string{"15=USD", "15=EUR", "31=96.00", "31=1.14", "USD/INR", "EUR/USD", "120=USD|", ""}
	b.byHand("SPOT", append(euros, "FXNDF", "FXSPOT", "541=20260715|", "", "64=20260717", "64=20260617")...)
	option := b.byHand("OPTION", append(euros, "FXNDF", "OPT|1193=P|201=1|202=1.14|753=1|707=PREM|708=1000|1055=USD", "541=20260715", "541=20260616", "64=20260717", "64=20260618")...)
	// None of the spot's variation margin has been paid yet, and the two commands must still agree.
	owed := get[api.CashForecast](b.house, "AAA", "/v1/cash-forecast?kind=funding&currency=USD&days=2").Totals
	b.run("AAA", 0, "funding --date 2026-06-17", strings.TrimPrefix(owed[len(owed)-1].String(), "USD "))
	b.present("NOVATED", "FIXES", "2026-07-15", "2026-06-16", "2026-07-17", "2026-06-18")
	waiting := b.present("PENDING CONSENT", "CLIENT", "AAAAGB2LXXX", "IBISIE20XXX")
	b.run("OPS", 0, "settlement-limits position BBB EUR 1000")
	b.run("AAA", 0, "settlement-limits request AAA GBP 5000")
	b.run("OPS", 0, "calls bank CCC off")
	b.post("OPS", "/v1/margin/additional", `{"member": "CCC", "account": "H", "amount": "3000000", "reason": "test"}`)
	b.run("OPS", 0, "runs now")
	b.run("AAA", 0, "transfer AAA/H BBB/H --contract C000000000005 --reference MOVE")
	const call, expiry = "call CALL000000000001 2026-06-15 10:00:00", "expiry 2026-06-16 2026-06-16 14:00:00"
	deadline := get[api.Transfer](b.house, "AAA", "/v1/transfers/X000000000001").Deadline.UTC().Format(time.DateTime)
	b.expectTasks("AAA", "consent "+waiting+" 2026-06-15 09:10:00", expiry)
	b.expectTasks("BBB", "transfer X000000000001 "+deadline)
	b.expectTasks("CCC", call)
	b.expectTasks("VENUE")
	b.expectTasks("OPS", "limit request GBP", call, "transfer X000000000001 "+deadline)

	b.run("BBB", 0, "transfers X000000000001 refuse")
	b.run("OPS", 0, "settlement-limits refuse AAA GBP")
	b.post("AAA", "/v1/options/"+option+"/abandon", "")
	b.run("OPS", 0, "clock 2026-06-15T14:05:00Z")
	b.stop()
	b.serve("--clock", monday)
	const event = "settlement event EUR 2026-06-15 21:00:00"
	b.expectTasks("AAA")
	b.expectTasks("BBB", event)
	b.expectTasks("CCC", call+" overdue")
	b.expectTasks("OPS", call+" overdue", event)

	b.run("OPS", 0, "settlement-limits position BBB EUR 100000000")
	b.run("OPS", 0, "calls bank BBB off")
	b.run("OPS", 0, "clock 2026-06-17T03:00:00Z")
	b.run("OPS", 0, "to-do", "2026-06-17T21:00:00Z", "Post the rate of 2026-06-17")
	// Swaps have moved all but the limit of USD 1,000, at 1.139.
	b.run("BBB", 0, "to-do", "2026-06-17T07:00:00Z", "Pay EUR 877.96 for the deliveries of 2026-06-17.")
	b.run("OPS", 0, "clock 2026-06-17T07:30:00Z")
	b.run("BBB", 0, "to-do", "2026-06-17T07:00:00Z OVERDUE")
}
