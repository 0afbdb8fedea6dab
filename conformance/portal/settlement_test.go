package portal_test

import (
	"net/http"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

// BBB is to pay EUR 20 million against a limit of none. The swaps and the fee are held to what the house then books.
func aSettlementEventIsExplained(u *user) {
	u.house = rigtest.StartForOneOperator(u.t, rigtest.Embedded)
	u.call(rig.Operator, http.MethodPost, "/v1/members/BBB/settlement-limits", `{"currency": "EUR", "position": "0"}`)
	u.buysEuros(rig.AAA, "OVER", spec.Terms{Product: spec.Spot, Leg: euros(20_000_000, "1.15", june(17))}, spec.Novated)
	u.moveClock(15, 21, 30)
	u.arrive("BBB", "settlement")
	u.reads("member-event-open", "BBB is to pay EUR 20,000,000.00 more on 2026-06-17 than its position limit allows.",
		"Until 2026-06-15 22:00 London, a trade that exchanges EUR on that date is rejected")
	warned := u.text()
	u.confirm("Join the service", "Join")
	u.sees("BBB is in the reduction service.")

	u.moveClock(15, 22, 30)
	type entry struct {
		Kind   string
		Amount decimal.Decimal
	}
	entries := read[struct{ Entries []entry }](u, "BBB", "/v1/ledger?purse=cash").Entries
	fee := printed(entries[slices.IndexFunc(entries, func(e entry) bool { return e.Kind == "settlement event fee" })].Amount.Neg())
	if !strings.Contains(warned, "USD "+fee+" as things stand") {
		u.t.Errorf("the fee was %s, and the warning was:\n%s", fee, warned)
	}
	u.visit("settlement")
	u.reads("member-event-closed", "Mandatory swaps moved EUR 20,000,000.00. The fee was USD "+fee,
		"Puts off its own payment of EUR, after a settlement event", "2026-06-17: receives EUR 20,000,000.00")
	u.visit("forecast?currency=EUR")
	u.reads("member-forecast-euros", "2026-06-18\tEUR\t−20,000,000.00\t0.00\t−20,000,000.00\tNo")

	u.arrive("AAA", "settlement")
	u.reads("lender-swaps", "Lends EUR for another member's settlement event")
	u.lacks("BBB")
}
