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
	fixesTomorrow := rig.NDF{ID: "NDF", Buyer: rig.AAA, Seller: rig.BBB, Pair: rig.Dollar("INR"), Amount: 1_000_000, Rate: "96", Valuation: june(16)}
	u.submit(fixesTomorrow.Presentation(), spec.Novated)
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
	u.settlementAgreesWithTheForecast()
}

// The NDF fixes for USD 40,000, nearly all of which tonight's variation margin will pay.
func (u *user) settlementAgreesWithTheForecast() {
	agrees := func(picture, panel, kind string) {
		u.t.Helper()
		forecast := read[struct {
			Days []struct{ Amount decimal.Decimal }
		}](u, "AAA", "/v1/cash-forecast?currency=USD&kind="+kind)
		want := printed(forecast.Days[0].Amount.Abs())
		u.visit("settlement")
		u.reads(picture, "Net on the day", "40,000.00", want)
		if rows := strings.Join(u.rows(panel), "\n"); !strings.Contains(rows, want) {
			u.t.Errorf("the forecast has %s, and %q has:\n%s", want, panel, rows)
		}
	}
	u.moveClock(16, 12, 0)
	u.call(rig.Operator, http.MethodPost, "/v1/fixings", `{"currency": "INR", "date": "2026-06-16", "rate": "100", "confirm": true}`)
	agrees("member-fixed", "Fixed and settling, in USD", "settlement")
	u.moveClock(16, 22, 30)
	agrees("member-funding-expected", "Funding: netted payments, positive if the member receives", "funding")
}
