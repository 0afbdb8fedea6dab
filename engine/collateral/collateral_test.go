package collateral_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

func TestHaircutsShrinkCreditsAndSwellDebts(t *testing.T) {
	h := found(t)
	var spot float64
	h.Change(func(*book.Tx) error {
		spot, _ = h.Margin.Spot(spec.EUR)
		return nil
	})
	h.setCash(own, spec.USD, decimal.Zero)
	h.setCash(own, spec.EUR, amount("1000000"))
	h.expect("a credit", h.position(own).Cash, spec.MoneyOf(spec.USD, 950_000*spot).Amount)
	h.setCash(own, spec.EUR, amount("-1000000"))
	h.expect("a debt", h.position(own).Cash, spec.MoneyOf(spec.USD, -1_050_000*spot).Amount)
	h.expect("another account", h.position(fund).Cash, 2_000_000_000)
}

func TestTheMemberChoosesWhatIsUsedFirst(t *testing.T) {
	h := found(t)
	margin := h.hold(95)
	h.lodge("1000000")
	h.lodge("1000000") // A repeat.
	h.setCash(own, spec.USD, margin.Sub(amount("100")))
	p := h.position(own)
	h.expect("cash first", []decimal.Decimal{p.Securities, p.SecuritiesUsed, p.CashUsed}, []any{960_400, 100, p.Cash})
	h.choose(collateral.Choices{Member: "AAA", SecuritiesFirst: true})
	var uses []collateral.Use
	h.Change(func(tx *book.Tx) error {
		uses = h.Cover().Distribution(tx.State, own)
		return nil
	})
	h.expect("securities first", uses, []collateral.Use{
		{Asset: "USD", Amount: p.Cash, Value: p.Cash, Used: margin.Sub(amount("960400"))},
		{Asset: bond, Amount: amount("1000000"), Value: amount("960400"), Used: amount("960400")},
	})
}

func TestOnlyCashCoversALoss(t *testing.T) {
	h := found(t)
	h.lodge("900000000")
	h.choose(collateral.Choices{Member: "AAA", Tolerance: true})
	h.setCash(own, spec.USD, decimal.Zero)
	h.expect("a trade at a loss", h.registers(h.ndf("AAA", 99)), false)
	h.setCash(own, spec.USD, amount("10000000"))
	h.hold(99)
	h.at("16T09:00:00")
	h.setCash(own, spec.USD, decimal.Zero)
	h.expect("a trade at a gain", h.registers(h.ndf("AAA", 90)), true)
	h.setCash(own, spec.USD, amount("50000000"))
	h.hold(110)
	h.setCash(own, spec.USD, h.position(own).UnpaidLoss.Add(amount("5")))
	h.expect("cash below the loss", h.withdraw("USD", "5.01", "R1"), spec.InsufficientCollateral)
	h.setCash(own, spec.USD, h.position(own).UnpaidLoss.Sub(amount("7")))
	h.expect("by day", h.review(collateral.LastDay), "")
	h.expect("at end of day", h.review(collateral.EndOfDay), "USD 7.00: unpaid loss USD 7.00")
}

func TestAccountsShareOneTolerance(t *testing.T) {
	h := found(t)
	h.hold(95)
	second := h.Register(h.ndf("AAA", 95))
	withSecond := h.position(own).InitialMargin
	h.Answer(enginetest.Cancellation(second.ID))
	h.Register(h.ndf("FUND", 95))
	h.setCash(fund, spec.USD, h.position(fund).InitialMargin.Sub(amount("600")))
	h.choose(collateral.Choices{Member: "AAA", Tolerance: true, LoweredLimit: new(amount("1000"))})
	h.expect("what is left", h.position(own).Tolerance, 400)

	h.setCash(own, spec.USD, withSecond.Sub(amount("400.01")))
	h.expect("past the limit", h.registers(h.ndf("AAA", 95)), false)
	h.setCash(own, spec.USD, withSecond.Sub(amount("400")))
	dated := h.ndf("AAA", 95)
	dated.Terms.TradeDate = spectest.Date("2026-06-11")
	h.expect("dated Thursday", h.registers(dated), false)
	dated.Terms.TradeDate = spectest.Date("2026-06-12")
	h.expect("dated Friday", h.registers(dated), true)
}

func TestToleranceIsCappedInAll(t *testing.T) {
	h := found(t)
	h.set(func(s *collateral.Settings) { s.ToleranceLimit = amount("250000000") })
	h.expect("no buffer and no tolerance", h.choose(collateral.Choices{Member: "AAA", NoBuffer: true}), spec.Invalid)
	h.expect("the first", h.choose(collateral.Choices{Member: "AAA", Tolerance: true}), "")
	h.expect("at the cap", h.choose(collateral.Choices{Member: "BBB", Tolerance: true}), "")
	h.expect("a cent more", h.choose(collateral.Choices{Member: "CCC", Tolerance: true, LoweredLimit: new(amount("0.01"))}), spec.Conflict)
	h.expect("a higher limit", h.set(func(s *collateral.Settings) { s.ToleranceLimit = amount("250000000.01") }), spec.Conflict)
	h.choose(collateral.Choices{Member: "AAA", Tolerance: true, LoweredLimit: new(amount("300000000"))})
	h.expect("a limit cannot be raised", collateral.ToleranceLimit(h.View(), "AAA"), 250_000_000)
	h.expect("told", []int{h.heard("AAA", "tolerance limit"), h.heard("CCC", "tolerance limit")}, []int{1, 0})
}

func TestWhatEachRunCalls(t *testing.T) {
	h := found(t)
	margin := h.hold(95)
	h.review(collateral.EndOfDay) // The buffer is now the floor.
	h.choose(collateral.Choices{Member: "AAA", Tolerance: true, LoweredLimit: new(amount("1000"))})
	for _, c := range []struct {
		occasion    collateral.Occasion
		short, want string
	}{
		{collateral.Night, "5000", ""},
		{collateral.Day, "749.99", ""},
		{collateral.Day, "750", "USD 750.00: tolerance used USD 750.00"},
		{collateral.Day, "1200", "USD 51,200.00: initial margin USD 200.00; tolerance used USD 1,000.00; MER buffer USD 50,000.00"},
		{collateral.LastDay, "0", ""},
		{collateral.LastDay, "0.01", "USD 0.01: tolerance used USD 0.01"},
		{collateral.EndOfDay, "-100000", ""},
		{collateral.EndOfDay, "-99999", "USD 1.00: MER buffer USD 1.00"},
		{collateral.EndOfDay, "1200", "USD 101,200.00: initial margin USD 200.00; tolerance used USD 1,000.00; MER buffer USD 100,000.00"},
	} {
		h.setCash(own, spec.USD, margin.Sub(amount(c.short)))
		h.expect(string(c.occasion)+", short by "+c.short, h.review(c.occasion), c.want)
		h.expect("the same run again", h.review(c.occasion), "")
		for _, call := range h.outstanding() {
			h.Change(func(tx *book.Tx) error {
				_, err := collateral.Cancel(tx, call.ID, "OPS", "next case")
				return err
			})
		}
	}
	h.expect("news for an idle member", h.heard("CCC", "cover used"), 0)
}

func TestDebitsAreCalledInTheirOwnCurrency(t *testing.T) {
	h := found(t)
	h.setCash(own, spec.EUR, amount("-300"))
	h.setCash(fund, spec.USD, amount("-20"))
	h.expect("by day", h.review(collateral.Day), "")
	h.expect("at end of day", h.review(collateral.EndOfDay, "EUR is stale"), "USD 20.00: debit balance USD 20.00 | EUR 300.00: debit balance EUR 300.00")
	h.expect("warnings", h.outstanding()[0].Run.Warnings, "[EUR is stale]")
	h.expect("alerts", h.heard("OPS", "doubtful call"), 2)
	h.expect("again", h.review(collateral.EndOfDay), "")
}

func TestTheBufferFollowsPastRises(t *testing.T) {
	h := found(t)
	h.set(func(s *collateral.Settings) {
		s.BufferDays, s.BufferPercentile, s.BufferCap = 2, amount("100"), amount("80")
	})
	percent := func() string {
		h.review(collateral.EndOfDay)
		p := h.position(own)
		if p.Buffer.Equal(amount("100000")) {
			return "floor"
		}
		return p.Buffer.Div(p.InitialMargin).Shift(2).StringFixed(3)
	}
	h.hold(95)
	h.expect("no history", percent(), "floor")
	ofTwo := h.hold(95)
	h.expect("doubled, and capped", percent(), "80.000")
	third := h.Register(h.ndf("AAA", 95))
	rise := h.position(own).InitialMargin.Div(ofTwo).Shift(2).Sub(amount("100"))
	h.review(collateral.Night)
	h.Answer(enginetest.Cancellation(third.ID))
	h.expect("up by about half, and back", percent(), "80.000")
	h.expect("the doubling has dropped out", percent(), rise.StringFixed(3))
	h.expect("two flat days", percent(), "floor")
	h.choose(collateral.Choices{Member: "AAA", Tolerance: true, NoBuffer: true})
	h.expect("opted out", percent(), "0.000")
	h.choose(collateral.Choices{Member: "AAA", Tolerance: true, NoBuffer: true, LoweredLimit: new(decimal.Zero)})
	h.expect("opted out, but left with no tolerance", percent(), "floor")
}

func TestACorrectionGivesOrTakesABufferWithTheMargin(t *testing.T) {
	h := found(t)
	h.review(collateral.EndOfDay)
	restated := func(margin string) decimal.Decimal {
		h.Change(func(tx *book.Tx) error {
			collateral.RestateBuffers(tx, 1, map[spec.AccountID]decimal.Decimal{own: amount(margin)})
			return nil
		})
		return h.position(own).Buffer
	}
	h.expect("the wrong close showed no margin", restated("5000"), 100000)
	h.expect("the right one shows none", restated("0"), 0)
}

func TestACallIsPaidOnceAcrossARestart(t *testing.T) {
	h := found(t)
	h.choose(collateral.Choices{Member: "AAA", BankOff: true})
	h.at("15T15:59:59")
	h.setCash(own, spec.USD, amount("-100"))
	h.review(collateral.EndOfDay)
	h.at("15T16:00:00")
	h.setCash(own, spec.USD, amount("-130"))
	h.expect("only what is new", h.review(collateral.EndOfDay), "USD 30.00: debit balance USD 30.00")
	h.Restart()
	h.at("15T16:59:59")
	calls := h.outstanding()
	h.expect("calls", []any{calls[0].Bank, calls[0].Status, calls[1].Bank, calls[1].Status}, "[UK OVERDUE US CALLED]")
	h.expect("alerts", h.heard("OPS", "overdue call"), 1)
	for range 2 {
		h.Change(func(tx *book.Tx) error {
			_, err := collateral.Confirm(tx, calls[0].ID, "OPS")
			return err
		})
	}
	h.expect("after two confirmations", h.position(own).Cash, -30)
	h.choose(collateral.Choices{Member: "AAA"})
	h.at("15T17:30:00")
	h.expect("with the bank back", []any{h.position(own).Cash, collateral.Owes(h.View(), own), h.heard("OPS", "overdue call")}, "[0 false 1]")
}

func TestACallIsNotOverdueWhileItsConfirmationIsOnItsWay(t *testing.T) {
	h := found(t)
	h.choose(collateral.Choices{Member: "AAA", BankOff: true})
	h.at("15T15:59:59")
	h.setCash(own, spec.USD, amount("-100"))
	h.review(collateral.EndOfDay)
	call := h.outstanding()[0]
	h.expect("the call", call.Status, collateral.Called)
	done := h.Concluding(call.ID)
	h.AdvanceTo(call.Due.Add(3 * time.Second))
	h.expect("alerts while it waits", h.heard("OPS", "overdue call"), 0)
	done()
	h.AdvanceTo(call.Due.Add(4 * time.Second))
	h.expect("alerts once it has failed", h.heard("OPS", "overdue call"), 1)
}

func TestAWithdrawalIsInTimeIfItWasReceivedInTime(t *testing.T) {
	h := found(t)
	h.at("16T09:30:05")
	before := h.View().Balance(book.Cash(own), spec.USD)
	var refused [3]bool
	for i, waited := range []time.Duration{5 * time.Second, 6 * time.Second, 24 * time.Hour} {
		h.Change(func(tx *book.Tx) error {
			asked := collateral.Instruction{Account: own, Asset: "USD", Amount: amount("7"), Reference: fmt.Sprint("R", i)}
			_, err := h.Cover().WithdrawAsOf(tx, asked, tx.Now.Add(-waited))
			refused[i] = err != nil
			return nil
		})
	}
	h.expect("refused", refused, "[true false true]")
	h.at("16T09:30:06")
	h.expect("paid", before.Sub(h.View().Balance(book.Cash(own), spec.USD)), 7)
}

func TestWithdrawals(t *testing.T) {
	h := found(t)
	h.hold(95)
	h.at("16T09:29:59")
	h.lodge("1000")
	p := h.position(own)
	required := p.Liabilities().Add(p.Buffer)
	h.setCash(own, spec.USD, required.Add(amount("500")))
	h.expect("more than is held", h.withdraw(bond, "1000.01", "R0"), spec.InsufficientCollateral)
	arrears := func(owed string) {
		h.Change(func(tx *book.Tx) error {
			tx.Post(book.Entry{From: "AAA/H:delivery", To: book.Clearing, Money: spec.Money{Currency: spec.EUR, Amount: amount(owed)}})
			return nil
		})
	}
	arrears("0.01")
	h.expect("with a pay-in missed", h.withdraw("USD", "1", "R0"), spec.Conflict)
	arrears("-0.01")
	h.expect("the bond", h.withdraw(bond, "1000", "R1"), "")
	h.expect("some cash", h.withdraw("USD", "300", "R2"), "")
	h.expect("a repeat", h.withdraw("USD", "300", "r2"), "")
	h.expect("a used reference", h.withdraw("USD", "1", "R2"), spec.Conflict)
	h.expect("into the buffer", h.withdraw("USD", "200.01", "R3"), spec.InsufficientCollateral)
	h.expect("down to the buffer", h.withdraw("USD", "200", "R3"), "")
	h.setCash(own, spec.USD, required.Add(amount("499.99")))
	h.Restart()
	h.at("16T09:30:00")
	p = h.position(own)
	h.expect("left", []any{p.Cash.Sub(required), p.Securities}, "[199.99 0]")
	h.expect("told", []int{h.heard("AAA", "collateral returned"), h.heard("AAA", "withdrawal refused")}, []int{2, 1})
	h.expect("at the cut-off", h.withdraw("USD", "1", "R4"), spec.Conflict)
}
