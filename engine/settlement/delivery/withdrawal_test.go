package delivery_test

import (
	"fmt"
	"testing"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

func (h house) withdrawADollar(account string) error {
	return h.try(func(tx *book.Tx) error {
		_, err := h.Cover().Withdraw(tx, collateral.Instruction{Account: enginetest.Account(account), Asset: "USD", Amount: number("1"), Reference: fmt.Sprint(tx.Record)})
		return err
	})
}

// payUp confirms all that a member owes for a date.
func (h house) payUp(date spec.Date, member spec.PartyCode) {
	h.TB.Helper()
	for _, f := range h.day(date).Funding {
		if f.Member == member && f.Outstanding.IsNegative() {
			h.Must(h.confirm(date, payment(member, f.Currency, f.Outstanding.Neg().String(), fmt.Sprint(date, f.Currency))))
		}
	}
}

func TestALaterPayOutDoesNotHideAMissedPayInFromAWithdrawal(t *testing.T) {
	h := newHouse(t)
	h.switchOffBankOfBBB()
	h.contribute(payment("CCC", spec.EUR, "1000000", "Q"))
	h.trade("AAA", "BBB", outright(eurusd, "1000000", "1140000", wednesday))
	h.trade("BBB", "AAA", outright(eurusd, "2000000", "2280000", thursday))
	h.until("18T06:00")
	h.payUp(thursday, "BBB")
	h.until("18T08:15")
	h.wantFunding(wednesday, spec.EUR, "AAA 1000000 PAID 0", "BBB -1000000 MISSED -1000000")
	h.wantFunding(thursday, spec.EUR, "AAA -2000000 PAID 0", "BBB 2000000 WITHHELD 2000000")
	h.wantRefusal(h.withdrawADollar("BBB/H"), spec.Conflict)
	h.Must(h.withdrawADollar("AAA/H"))
	h.payUp(wednesday, "BBB")
	h.Must(h.withdrawADollar("BBB/H"))
}

func TestARolledPayInStopsAWithdrawal(t *testing.T) {
	h := newHouse(t)
	h.switchOffBankOfBBB()
	h.trade("BBB", "AAA", outright(usdjpy, "1000000", "158000000", wednesday))
	h.trade("CCC", "BBB", outright(eurusd, "1000000", "1140000", wednesday))
	h.until("17T06:30")
	h.Must(h.confirm(wednesday, payment("BBB", spec.EUR, "1000000", "R")))
	h.until("17T08:15")
	h.wantFunding(wednesday, spec.JPY, "AAA 0 PAID 0", "BBB 0 ROLLED 0")
	h.wantRefusal(h.withdrawADollar("BBB/H"), spec.Conflict)
	h.until("18T06:30")
	h.payUp(thursday, "BBB")
	h.Must(h.withdrawADollar("BBB/H"))
}

// One of AAA's clients pays the other a premium, which nets to nothing. The receiver
// has no cash to give its value back that night, so AAA is asked for that, and does not pay.
func TestMissedVariationAheadStopsAWithdrawalFromAnyAccount(t *testing.T) {
	h := newHouse(t)
	terms := outright(eurusd, "1000000", "1140000", wednesday.AddDays(28))
	terms.Product, terms.ValuationDate = spec.Option, monday.AddDays(28)
	terms.Option = &spec.OptionTerms{Right: spec.Put, Premium: spec.Dollars(number("10000"))}
	h.trade("AAA", "FUND", terms)
	h.until("16T23:00")
	h.Change(func(tx *book.Tx) error {
		cash := book.Cash(enginetest.Account("AAA/FUND"))
		tx.Post(book.Entry{Kind: "repayment", From: cash, To: book.Bank, Money: spec.Dollars(tx.Balance(cash, spec.USD))})
		return collateral.Choose(tx, collateral.Choices{Member: "AAA", BankOff: true})
	})
	h.AdvanceTo(wednesday.At(9, 15, spec.London))
	if f := h.day(wednesday).Funding; len(f) != 1 || f[0].Status != delivery.Missed {
		t.Fatalf("the funding is %+v, want one missed pay-in", f)
	}
	h.wantRefusal(h.withdrawADollar("AAA/GROSS"), spec.Conflict)
	h.payUp(wednesday, "AAA")
	h.Must(h.withdrawADollar("AAA/GROSS"))
}
