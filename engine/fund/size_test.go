package fund_test

import (
	"testing"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

func TestTheTwoLargestLossesComeFromOneScenario(t *testing.T) {
	h := newHouse(t)
	h.wantSize("2026-06-15 70000000, 17500000, 17500000, 17500000, 17500000")
	// The pairs are 120, 130 and 80. The two largest of any scenario would be 180, and three of one 170.
	h.close("AAA=100e6 BBB=20e6", "BBB=70e6 CCC=60e6 AAA=40e6", "DDD=80e6")
	// 143 million is shared 100:70:60:80, as 46,129,032.26, 32,290,322.58, 27,677,419.35 and 36,903,225.81.
	h.wantSize("2026-06-15 143000000, 46130000, 32291000, 27678000, 36904000")
}

func TestTheFloorTheMinimumTheRoundingAndTolerance(t *testing.T) {
	h := newHouse(t)
	h.must(collateral.Choose(h.Tx, collateral.Choices{Member: "CCC", Tolerance: true, LoweredLimit: new(amount("1000000.5"))}))
	// 60 million and a tenth is under the floor. Shares of 70 million: exactly 42 million, 27,999,998.83, 1.17 and none.
	h.close("AAA=36000000 BBB=23999999 CCC=1")
	h.wantSize("2026-06-15 71000000.5, 42000000, 28000000, 6000000.5, 5000000")
}

func TestAMoveOfMoreThanAQuarterResizesEitherWay(t *testing.T) {
	h := newHouse(t)
	h.close("AAA=100e6")
	h.close("AAA=125e6")
	h.wantSize("2026-06-15 110000000, 110000000, 5000000, 5000000, 5000000")
	h.close("AAA=125000000.01")
	h.wantSize("2026-06-17 137500000.02, 137501000, 5000000, 5000000, 5000000")
	// 17 June is among the last 30 business days until 28 July.
	h.openOn("2026-07-29")
	h.wantSize("2026-07-01 137500000.02, 137501000, 5000000, 5000000, 5000000")
	h.close("BBB=90e6")
	h.wantSize("2026-07-29 99000000, 5000000, 99000000, 5000000, 5000000")
}

func TestTheMonthsTimetable(t *testing.T) {
	h := newHouse(t)
	h.close("AAA=50e6 BBB=50e6")
	h.openOn("2026-06-17")
	h.wantCalls("")
	h.close()
	h.open()
	h.wantCalls("AAA/F USD 37,500,000.00, BBB/F USD 37,500,000.00")
	h.pay()
	h.close("AAA=90e6 BBB=30e6")

	// 120 is within a quarter of 100, so it waits for Wednesday 1 July. 132 million is shared 90:50.
	h.openOn("2026-07-01")
	h.wantSize("2026-06-15 110000000, 55000000, 55000000, 5000000, 5000000")
	h.close()
	h.wantSize("2026-07-01 132000000, 84858000, 47143000, 5000000, 5000000")
	h.openOn("2026-07-03")
	h.wantCalls("")
	h.wantHolds(fund.Purse("BBB"), "USD 55,000,000.00")
	h.close()
	h.open()
	h.wantCalls("AAA/F USD 29,858,000.00")
	h.wantHolds(fund.Purse("BBB"), "USD 47,143,000.00")
	// An unpaid call is not made twice.
	h.close()
	h.open()
	h.wantCalls("AAA/F USD 29,858,000.00")
	h.pay()
	h.wantHolds(fund.Purse("AAA"), "USD 84,858,000.00")
	h.wantHolds(fund.Purse("BBB"), "USD 47,143,000.00")
	h.wantHolds("AAA/H:cash", "")
}

func TestAnUnpaidCallFallsWithTheContribution(t *testing.T) {
	h := newHouse(t)
	h.close("AAA=100e6")
	h.close("BBB=300e6")
	for range 4 {
		h.open()
		h.close()
	}
	// AAA was called up to 110 million, and now owes a quarter of 330, less the 17.5 that it holds.
	h.wantCalls("AAA/F USD 65,000,000.00, BBB/F USD 242,500,000.00")
}

func TestInterestIsPaidOnTheFifthBusinessDayAndMayBeNegative(t *testing.T) {
	h := newHouse(t)
	h.quote(1.25, map[spec.Currency]float64{spec.USD: 0.037})
	h.openOn("2026-07-06")
	h.wantHolds("AAA/H:cash", "")
	h.quote(1.25, map[spec.Currency]float64{spec.USD: -0.044})
	h.close()
	// 15 June to 6 July is 21 nights at 3.6% of 17.5 million, which is 1,750 a night.
	h.open()
	h.wantHolds("AAA/H:cash", "USD 36,750.00")
	// 6 July to 6 August is 31 nights at -4.5%, which is -67,812.50.
	h.openOn("2026-08-07")
	h.wantHolds("AAA/H:cash", "USD -31,062.50")
	h.wantHolds(fund.Purse("AAA"), "USD 17,500,000.00")
}

func TestANewMemberPaysTheMinimumUntilTheNextMonth(t *testing.T) {
	h := newHouse(t)
	h.join("NEW")
	h.must(collateral.Choose(h.Tx, collateral.Choices{Member: "NEW", Tolerance: true}))
	h.open()
	h.wantCalls("NEW/F USD 55,000,000.00")
	h.must(fund.SetSupplement(h.Tx, "NEW", amount("2000000")))
	h.wantCalls("NEW/F USD 55,000,000.00, NEW/F USD 2,000,000.00")
	h.refuses(fund.SetSupplement(h.Tx, "AAA", amount("1")), "only a new member")
	h.refuses(fund.SetSupplement(h.Tx, "NEW", amount("-1")), "the amount is -1")
	h.close("NEW=75e6 AAA=25e6")
	h.wantSize("2026-06-15 160000000, 110000000, 5000000, 5000000, 5000000, 57000000")
	h.openOn("2026-07-08")
	h.wantSize("2026-07-01 160000000, 27500000, 5000000, 5000000, 5000000, 132500000")
	h.wantHolds(fund.Purse("NEW"), "USD 132,500,000.00")
}

func TestADefaultStopsResizing(t *testing.T) {
	h := newHouse(t)
	h.close("AAA=100e6")
	book.Parties.Put(h.Tx, "DDD", &spec.Party{Code: "DDD", Role: spec.RoleMember, Defaulter: true})
	fund.Pause(h.Tx)
	fund.Draw(h.Tx, "AAA", amount("7500000"), "house:default", "default loss", "D1")
	h.openOn("2026-07-08")
	fund.ResumeOn(h.Tx, date("2026-07-09"))
	h.close("BBB=100e6")
	h.wantSize("2026-06-15 70000000, 17500000, 17500000, 17500000, 17500000")
	h.wantHolds(fund.Purse("AAA"), "USD 10,000,000.00")
	h.close()
	h.wantSize("2026-07-09 110000000, 55000000, 55000000, 5000000, 0")
	h.openOn("2026-07-14")
	h.wantCalls("AAA/F USD 45,000,000.00, BBB/F USD 37,500,000.00")
	h.wantHolds(fund.Purse("DDD"), "USD 17,500,000.00")
}
