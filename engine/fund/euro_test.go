package fund_test

import (
	"testing"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/spec"
)

// inEUR has AAA pay its 17.5 million and 5% at 1.25.
func inEUR(t *testing.T) *house {
	h := newHouse(t)
	h.refuses(fund.SwitchCurrency(h.Tx, "AAA", spec.EUR), "does not use tolerance")
	h.must(collateral.Choose(h.Tx, collateral.Choices{Member: "AAA", Tolerance: true, LoweredLimit: new(amount("0"))}))
	h.must(fund.SwitchCurrency(h.Tx, "AAA", spec.EUR))
	h.wantCalls("AAA/F EUR 14,700,000.00")
	h.wantHolds(fund.Purse("AAA"), "USD 17,500,000.00")
	h.pay()
	h.wantHolds(fund.Purse("AAA"), "EUR 14,700,000.00")
	return h
}

func TestACurrencyIsLockedForSixMonths(t *testing.T) {
	h := inEUR(t)
	h.refuses(fund.SwitchCurrency(h.Tx, "AAA", spec.GBP), "USD or EUR")
	h.refuses(collateral.Choose(h.Tx, collateral.Choices{Member: "AAA"}), "must go on using tolerance")
	h.openOn("2026-12-14")
	h.refuses(fund.SwitchCurrency(h.Tx, "AAA", spec.USD), "again from 2026-12-15")
	h.openOn("2026-12-15")
	h.must(fund.SwitchCurrency(h.Tx, "AAA", spec.USD))
	h.pay()
	h.wantHolds(fund.Purse("AAA"), "USD 17,500,000.00")
	h.refuses(fund.SwitchCurrency(h.Tx, "AAA", spec.EUR), "again from 2027-06-15")
}

func TestTheBufferIsRestoredOnceHalfIsGone(t *testing.T) {
	h := inEUR(t)
	h.openOn("2026-06-17")
	// Half the buffer is left at 17,937,500 / 14,700,000 = 1.22024.
	h.quote(1.2203, nil)
	h.openOn("2026-06-18")
	h.wantCalls("")
	h.wantHolds(fund.Purse("AAA"), "EUR 14,700,000.00")
	h.close()
	h.quote(1.2202, nil)
	h.open()
	// 18,375,000 / 1.2202 = 15,059,006.7202
	h.wantCalls("AAA/F EUR 359,006.73")
}

func TestADefaultGetsExactlyUSDFromEUR(t *testing.T) {
	const loss = "house:default"
	h := inEUR(t)
	h.quote(1.3, nil)
	fund.Draw(h.Tx, "AAA", amount("1000000"), loss, "default loss", "D1")
	h.wantHolds(fund.Purse("AAA"), "EUR 13,930,769.23")
	fund.Draw(h.Tx, "AAA", amount("-130"), loss, "recovery", "D1")
	h.wantHolds(fund.Purse("AAA"), "EUR 13,930,869.23")
	fund.Draw(h.Tx, "AAA", fund.Shares(h.State)[0].Held, loss, "default loss", "D1")
	h.wantHolds(fund.Purse("AAA"), "")
	h.wantHolds(loss, "USD 19,110,000.00")

	for _, member := range []spec.PartyCode{"AAA", "BBB"} {
		fund.Call(h.Tx, fund.Demand{Member: member, USD: amount("100"), To: loss, Kind: "unfunded contribution", Reference: "D1"})
	}
	h.wantCalls("AAA/F EUR 76.92, BBB/F USD 100.00")
	fund.CancelCalls(h.Tx, "BBB", "it is in default")
	if unpaid := fund.Unpaid(h.State, "D1"); len(unpaid) != 1 || unpaid[0].Member != "AAA" || !unpaid[0].USD.Equal(amount("100")) {
		t.Errorf("unpaid: %+v", unpaid)
	}
	h.pay()
	h.wantHolds(loss, "USD 19,110,100.00")
	h.wantHolds(fund.Purse("AAA"), "")
}
