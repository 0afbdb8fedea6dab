package margin

import (
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

func TestEveryInquiryPausesAsItReadsAndAsItValues(t *testing.T) {
	const contracts = 20
	h := parHouse(t)
	for i := range contracts {
		h.open(atPar(spec.Buy, spec.Forward, "EUR/USD", 1e6, 30+7*i))
	}
	h.risk.Publish(h.state, nil)
	pauses, fall := 0, Shock{Spot: map[spec.Currency]decimal.Decimal{"EUR": decimal.New(-1, -1)}}
	q := Inquiry{View: h.state, Member: aaa.Member, Pause: func() { pauses++ }}
	expectPauses := func(what string, reason *spec.Reason) {
		t.Helper()
		// Each contract is read, and has a payment of its own in each currency.
		if reason != nil || pauses < 3*contracts {
			t.Fatalf("%s paused %d times, with the reason %v", what, pauses, reason)
		}
		pauses = 0
	}
	accounts, reason := q.Stress(t.Context(), []Shock{fall})
	expectPauses("Stress", reason)
	is(t, "the account's profit", accounts[0].Profits[0], -2e6)
	pairs, reason := q.StressByPair(t.Context(), fall)
	expectPauses("StressByPair", reason)
	is(t, "the pair's profit", pairs[0].Profit, -2e6)
	_, reason = q.Estimates(aaa)
	expectPauses("Estimates", reason)
	expectPauses("Book", q.Book().Unvalued(h.state, aaa))
}
