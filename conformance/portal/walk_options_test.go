package portal_test

import (
	"fmt"
	"net/http"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/spec"
)

// walkOptions has AAA buy two calls that expire on Tuesday. It instructs on one, and so does an agent of each role.
func walkOptions(w *walk) {
	call := spec.Terms{
		Product: spec.Option, Leg: euros(1_000_000, "1.15", june(18)), ValuationDate: june(16),
		Option: &spec.OptionTerms{Right: spec.Call, Cut: spec.NewYorkCut, Premium: spec.Dollars(decimal.NewFromInt(2000)), PremiumDate: june(18)},
	}
	w.buysEuros(rig.AAA, "LEFT-ALONE", call, spec.Novated)
	call.Leg = euros(2_000_000, "1.15", june(18))
	w.buysEuros(rig.AAA, "INSTRUCTED", call, spec.Novated)

	for _, party := range []spec.PartyCode{"AAA", "KES", venue, matcher, branch, dealer, client} {
		if party != "AAA" {
			w.call("AAA", http.MethodPut, "/v1/members/AAA/agents/"+string(party), "")
		}
		exercised := func(amount int) string {
			return fmt.Sprintf(`{"options": [{"instruction": {"by": %q, "exercised": {"base_amount": %d}}}]}`, party, amount)
		}
		w.as(party, "exercise")
		w.beside("2,000,000.00", "Exercise").fill("how", "part", "amount", "400k").says("AAA/H buys EUR 400,000.00", "The other EUR 1,600,000.00 expires").makes("options", exercised(400_000))
		w.beside("2,000,000.00", "Abandon").says("All EUR 2,000,000.00 expires unexercised").ends("options", exercised(400_000))
	}

	w.as(ops, "exercise?expiry=2026-06-16")
	w.open("Load a price").fill("pair", "eur/usd", "cut", "NEW_YORK", "price", "1.148").says("on a price of 1.148").
		makes("expiry-prices?date=2026-06-16", `{"prices": [{"pair": "EUR/USD", "price": 1.148}]}`)
}

// anExpiryIsCompensated is for the call that was left alone, which was worth USD 3,000 at the right price.
func anExpiryIsCompensated(w *walk) {
	w.as("AAA", "exercise?expiry=2026-06-16")
	w.as(ops, "exercise?expiry=2026-06-16")
	w.beside("EUR/USD", "Compensate").fill("price", "1.153").next().says("AAA/H\t1\t3,000.00").fill("reason", "The wrong minute was read").
		makes("ledger?member=AAA", `{"entries": [{"kind": "expiry compensation", "amount": 3000}]}`)
}
