package delivery_test

import (
	"testing"

	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

func (h house) contribute(p delivery.Payment) {
	h.TB.Helper()
	h.Change(func(tx *book.Tx) error { return delivery.Contribute(tx, p) })
}

func TestTheFundAloneMeetsAMissedPayInUntilTheMemberPays(t *testing.T) {
	h := newHouse(t)
	h.switchOffBankOfBBB()
	h.contribute(payment("CCC", spec.EUR, "1500000", "Q"))
	h.trade("AAA", "BBB", outright(eurusd, "1000000", "1140000", wednesday))
	h.trade("CCC", "BBB", outright(usdjpy, "1000", "158000", thursday))
	h.until("17T08:00")
	h.wantFunding(wednesday, spec.EUR, "AAA 1000000 PAID 0", "BBB -1000000 MISSED -1000000")
	h.wantHeard("CCC", "liquidity fund drawn", "EUR 1,000,000.00")
	h.wantSwaps()

	// Paying the next day's amounts does not release them while the first is owed.
	h.until("18T06:00")
	for _, f := range h.day(thursday).Funding {
		if f.Member == "BBB" && f.Currency == spec.USD {
			h.Must(h.confirm(thursday, payment("BBB", spec.USD, f.Amount.Neg().String(), "THU")))
		}
	}
	h.until("18T09:00")
	h.wantFunding(thursday, spec.JPY, "BBB 158000 WITHHELD 158000", "CCC -158000 PAID 0")

	h.Must(h.confirm(wednesday, payment("BBB", spec.EUR, "1000000", "WED")))
	h.checkBooks()
	h.wantFunding(thursday, spec.JPY, "BBB 158000 PAID 0", "CCC -158000 PAID 0")
	if left, open := h.View().Balance(delivery.FundBank, spec.EUR), delivery.OpenDates(h.View()); !left.Equal(number("-1500000")) || len(open) > 0 {
		t.Errorf("the fund holds %s, and %v are open", left.Neg(), open)
	}
}

// There is no fund in yen. The client's yen become a swap of its member's house
// account, and the far leg skips the New York holiday.
func TestAMissedPayInRollsWholeAndRollsAgain(t *testing.T) {
	h := newHouse(t)
	h.switchOffBankOfBBB()
	h.trade("BBB", "FUND", outright(usdjpy, "1000000", "158000000", wednesday))
	// More dollars are withheld from BBB than the swap can need.
	h.trade("CCC", "BBB", outright(eurusd, "1000000", "1140000", wednesday))
	h.until("17T06:30")
	h.Must(h.confirm(wednesday, payment("BBB", spec.EUR, "1000000", "R")))
	h.until("17T08:00")
	h.wantFunding(wednesday, spec.JPY, "AAA 0 PAID 0", "BBB 0 ROLLED 0")
	swaps := h.mandatorySwaps()
	if len(swaps) != 2 || swaps[0][:18] != "BBB/H SELL USD/JPY" || swaps[1][:17] != "AAA/H BUY USD/JPY" {
		t.Errorf("the swaps are %q", swaps)
	}
	if day := h.day(wednesday); !day.Held[spec.USD].IsPositive() {
		t.Errorf("the house holds %v of BBB's dollars before it has paid", day.Held)
	}

	h.until("18T08:00")
	for _, f := range h.day(thursday).Funding {
		if f.Member == "BBB" && f.Currency == spec.JPY && (!f.Missed.Equal(number("158000000")) || f.RolledTo != thursday.AddDays(4)) {
			t.Errorf("on Thursday BBB's yen stand at %+v", f)
		}
	}
}

func TestWithNothingToSwapPayOutsWaitForCash(t *testing.T) {
	h := newHouse(t)
	h.switchOffBankOfBBB()
	terms := outright(eurusd, "1000000", "1140000", wednesday.AddDays(28))
	terms.Product, terms.ValuationDate = spec.Option, monday.AddDays(28)
	terms.Option = &spec.OptionTerms{Right: spec.Put, Premium: spec.Money{Currency: spec.EUR, Amount: number("100")}}
	h.trade("BBB", "AAA", terms)
	h.trade("BBB", "CCC", terms)
	h.trade("BBB", "CCC", terms)
	h.until("17T08:00")
	h.wantHeard("OPS", "liquidity shortfall", "short by EUR 300.00")
	h.wantSwaps()

	h.contribute(payment("AAA", spec.EUR, "100", "Q"))
	h.checkBooks()
	h.wantFunding(wednesday, spec.EUR, "AAA 100 DUE 66.67", "BBB -300 MISSED -300", "CCC 200 DUE 133.34")
}
