package portal_test

import (
	"fmt"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/spec"
)

// walkLimits has the operator act on both the pages that show a member's limits.
func walkLimits(w *walk) {
	const path = "members/BBB/settlement-limits"
	inEuros := func(fields string, millions int) string {
		return fmt.Sprintf(`{"limits": [{"currency": "EUR", %q: %de6}]}`, fields, millions)
	}
	askFor := func(millions int) {
		w.as("BBB", "settlement")
		w.beside("EUR", "Ask for less").fill("position", fmt.Sprint(millions, "m")).says("Once an operator approves").makes(path, inEuros("requested", millions))
	}
	joinAndLeave := func() {
		w.open("Join the service").says("BBB may be bound to lend").makes(path, `{"reduction_service": true}`)
		w.open("Leave the service").says("bear the fee").makes(path, `{"reduction_service": false}`)
	}
	for i, page := range []string{"settlement?member=BBB", "party?code=BBB"} {
		askFor(900 - i)
		w.as(ops, page)
		w.beside("EUR", "Approve").says(fmt.Sprintf("BBB asks for USD %d,000,000.00 in EUR", 900-i)).makes(path, inEuros("position", 900-i))
		askFor(1)
		w.as(ops, page)
		w.beside("EUR", "Decline").says("stays at").ends(path, inEuros("requested", 1))
		w.finds(path, inEuros("position", 900-i))
		w.beside("EUR", "Change").fill("mandatory_swap", fmt.Sprint(20+i, "m")).says("bound to lend up to").makes(path, inEuros("mandatory_swap", 20+i))
		joinAndLeave()
	}
	w.as("BBB", "settlement")
	joinAndLeave()

	// These are for the days to come.
	w.buysEuros(rig.AAA, "DELIVERED", spec.Terms{Product: spec.Spot, Leg: euros(3_000_000, "1.15", june(17))}, spec.Novated)
	for _, day := range []int{16, 17, 18} {
		trade := rupees(fmt.Sprint("FIXES-", day), rig.AAA, rig.BBB)
		trade.Valuation = june(day)
		presented := trade.Presentation()
		if day > 16 {
			presented.Parts[0].Terms.SettlementDate = june(day + 5) // The 19th is a holiday in New York.
		}
		w.submit(presented, spec.Novated)
	}
}

func walkSettlement(w *walk) {
	rate := func(day int, is string) string {
		return fmt.Sprintf(`{"fixings": [{"currency": "INR", "date": "%s", "rate": %s}]}`, june(day), is)
	}
	w.clockTo("06-16 16:00")
	anExpiryIsCompensated(w)
	w.as(ops, "overview")
	w.beside("2026-06-16", "Post rate").fill("rate", "9.79").refuses("9.79").fill("rate", "97.9").says("rate of 2026-06-16 will be fixed at 97.9").makes("fixings", rate(16, "97.9"))

	aCloseIsReleasedMeanwhile(w)
	aPayInIsConfirmed(w)

	w.clockTo("06-17 16:00")
	w.as("AAA", "fixings")
	w.as(ops, "fixings")
	w.beside("2026-06-17", "Post rate").fill("rate", "96.1").makes("fixings", rate(17, "96.1"))
	w.open("Post or correct a rate").fill("currency", "inr", "date", "2026-06-17", "rate", "96.2", "reason", "A slip").says("fixed at 96.2").makes("fixings", rate(17, "96.2"))

	// USD 1 million at 96 is worth 19,407.56 at 97.9, and 10,309.28 at 97.
	w.clockTo("06-18 16:00")
	w.as(ops, "fixings")
	w.open("Import").fill("file", "currency,date,rate\nINR,2026-06-18,96.3\n").says("posted at once").makes("fixings", rate(18, "96.3"))
	w.open("Correct a settled fixing").fill("currency", "INR", "date", "2026-06-16", "rate", "97").next().says("AAA/H\t1\t−9,098.28", "BBB/H\t1\t9,098.28").
		fill("reason", "Restated by the publisher").makes("ledger?member=AAA", `{"entries": [{"amount": -9098.28}]}`)
	settled := read[struct{ Trades []rig.Trade }](w.user, "AAA", "/v1/trades?id=FIXES-16").Trades[0]
	w.as("AAA", "trade?id="+string(settled.ClearingID))
	w.shows("10,309.28", "\t97\tUSD\t−9,098.28\t19,407.56")
}

// aPayInIsConfirmed is done three times, since it is reversed on each of two pages.
func aPayInIsConfirmed(w *walk) {
	const funding, paid = "funding?member=BBB", `{"days": [{"date": "2026-06-17", "funding": [{"currency": "EUR", "amount": -3e6, "outstanding": 0}]}]}`
	confirm := func(reference string) {
		w.as(ops, "settlement?member=BBB")
		w.beside("EUR", "Confirm pay-in").fill("reference", reference).says("EUR 3,000,000.00 is recorded as paid in by BBB").makes(funding, paid)
	}
	w.clockTo("06-17 06:00")
	w.as("BBB", "settlement")
	confirm("FIRST")
	w.beside("EUR", "Reverse").fill("reason", "The wrong day's").says("It is due again").ends(funding, paid)
	confirm("SECOND")
	w.as(ops, "corrections")
	w.open("Reverse a pay-in").fill("date", "2026-06-17", "member", "BBB", "reference", "SECOND", "reason", "The wrong day's").ends(funding, paid)
	confirm("THIRD")
}
