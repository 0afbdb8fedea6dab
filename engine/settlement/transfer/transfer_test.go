package transfer_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

var (
	monday  = spec.BusinessDate(enginetest.Opening)
	account = enginetest.Account
	number  = spectest.Decimal
)

func tryAsk(h *enginetest.House, by spec.PartyCode, r transfer.Request) (transfer.Transfer, error) {
	r.Reference = fmt.Sprint("after record ", h.View().Record)
	return h.AskTransfer(h.TB.Context(), h.View().Party(by), r)
}

func ask(h *enginetest.House, by spec.PartyCode, r transfer.Request) transfer.Transfer {
	h.TB.Helper()
	t, err := tryAsk(h, by, r)
	h.Must(err)
	return t
}

func grant(h *enginetest.House, by spec.PartyCode, t transfer.Transfer) transfer.Transfer {
	h.TB.Helper()
	t, err := h.AnswerTransfer(h.TB.Context(), h.View().Party(by), t.ID, true)
	h.Must(err)
	return t
}

// agree has the receiver and the house say yes, and expects the transfer to be done.
func agree(h *enginetest.House, t transfer.Transfer) transfer.Transfer {
	h.TB.Helper()
	if t = grant(h, "OPS", grant(h, t.To.Member, t)); t.Status != transfer.Done {
		h.TB.Fatalf("%+v", t)
	}
	return t
}

func refused(t *testing.T, err error, want spec.Code) {
	t.Helper()
	if reason, is := errors.AsType[*spec.Reason](err); !is || reason.Code != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func forward() spec.Terms {
	return spec.Terms{
		Product: spec.Forward, TradeDate: monday, Pair: spec.MarketPair(spec.EUR, spec.USD),
		Leg: spec.Leg{BaseAmount: number("3000000"), QuoteAmount: number("3450000"), SettlementDate: spectest.Date("2026-06-26")},
	}
}

func option() spec.Terms {
	terms := forward()
	terms.Product, terms.ValuationDate = spec.Option, spectest.Date("2026-06-24")
	terms.Option = &spec.OptionTerms{Right: spec.Call, Premium: spec.Money{Currency: spec.USD, Amount: number("10000")}}
	return terms
}

func fundBuys(h *enginetest.House, terms spec.Terms) spec.ContractID {
	return h.Register(enginetest.Between("FUND", "BBB", terms)).Buying.Contract
}

func toHouse(id spec.ContractID, amount string) transfer.Request {
	part := transfer.Part{Contract: id}
	if amount != "" {
		part.Amount = new(number(amount))
	}
	return transfer.Request{From: account("AAA/FUND"), To: account("AAA/H"), Contracts: []transfer.Part{part}}
}

func TestAPartOfAnOptionKeepsItsStrikeAndSplitsItsPremiumAndMark(t *testing.T) {
	h := enginetest.New(t)
	id := fundBuys(h, option())
	h.AdvanceTo(monday.EndOfDay())
	whole, _ := book.Contracts.Get(h.View(), string(id))
	mark := variation.Mark(h.View(), whole).Amount
	for _, amount := range []string{"1000000.01", "0", "-1", "3000000.20", "0.001"} {
		_, err := tryAsk(h, "AAA", toHouse(id, amount))
		refused(t, err, spec.Invalid)
	}
	ask(h, "AAA", toHouse(id, "1000000"))
	third := mark.DivRound(number("3"), 2)
	want := map[string]string{"H": fmt.Sprint("1000000 1150000 3333.33 ", third), "FUND": fmt.Sprint("2000000 2300000 6666.67 ", mark.Sub(third))}
	for _, c := range book.Contracts.All(h.View()) {
		got := fmt.Sprint(c.Terms.BaseAmount, c.Terms.QuoteAmount, c.Terms.Option.Premium.Amount, variation.Mark(h.View(), c).Amount)
		if c.Account.Member == "AAA" && (got != want[c.Account.Name] || !c.OwesPremium()) {
			t.Errorf("%s holds %s, want %s with the premium owed", c.Account, got, want[c.Account.Name])
		}
	}
	if count := born(h.View(), spec.FromTransfer); count != 2 || mark.IsZero() {
		t.Errorf("%d contracts share a mark of %s", count, mark)
	}
}

func TestAStandingInstructionGoesWithTheWholeOption(t *testing.T) {
	h := enginetest.New(t)
	id := fundBuys(h, option())
	h.Answer(spec.Request{Origin: spec.Origin{Party: "AAA", Protocol: spec.API}, Body: spec.Instruction{Option: string(id)}})
	_, err := tryAsk(h, "AAA", toHouse(id, "1000000"))
	refused(t, err, spec.Conflict)
	moved := ask(h, "AAA", toHouse(id, "")).Opened[0]
	if election, _ := settlement.Elections.Get(h.View(), string(moved)); election.Contract != moved || settlement.Elections.Len(h.View()) != 1 {
		t.Errorf("the instruction on %s is %+v", moved, election)
	}
}

func TestAContractMovesUntilItsLastDayAndThenStaysBehind(t *testing.T) {
	h := enginetest.New(t)
	soon := forward()
	soon.SettlementDate = monday.AddHouseDays(2)
	first, second, later := fundBuys(h, soon), fundBuys(h, soon), fundBuys(h, forward())
	ask(h, "AAA", toHouse(first, ""))
	h.AdvanceTo(monday.EndOfDay())
	_, err := tryAsk(h, "AAA", toHouse(second, ""))
	refused(t, err, spec.Conflict)
	if done := ask(h, "AAA", transfer.Request{From: account("AAA/FUND"), To: account("AAA/H"), Portfolio: true}); len(done.Ended) != 1 || done.Ended[0] != later {
		t.Errorf("the portfolio moved %v, want only %s", done.Ended, later)
	}
}

func TestNoDefaulterTakesPart(t *testing.T) {
	for _, defaulter := range []spec.PartyCode{"AAA", "CCC"} {
		h := enginetest.New(t)
		r := toHouse(fundBuys(h, forward()), "")
		r.To = account("CCC/H")
		waiting := ask(h, "AAA", r)
		h.Change(func(tx *book.Tx) error {
			member := *tx.Party(defaulter)
			member.Defaulter = true
			book.Parties.Put(tx, string(defaulter), &member)
			return nil
		})
		refused(t, grant(h, "CCC", waiting).Reason, spec.MemberInDefault)
		_, err := tryAsk(h, "AAA", r)
		refused(t, err, spec.MemberInDefault)
	}
}

func TestOneCancelledContractStopsAllTheRest(t *testing.T) {
	h := enginetest.New(t)
	fundBuys(h, forward())
	gone := h.Register(enginetest.Between("FUND", "BBB", forward()))
	waiting := ask(h, "AAA", transfer.Request{
		From: account("AAA/FUND"), To: account("CCC/H"), Pair: forward().Pair, Collateral: []collateral.Asset{{Asset: "USD", Amount: number("5")}},
	})
	h.Answer(enginetest.Cancellation(gone.ID))
	refused(t, grant(h, "OPS", grant(h, "CCC", waiting)).Reason, spec.NotFound)
	if cash := h.View().Balance(book.Cash(account("CCC/H")), spec.USD); born(h.View(), spec.FromTransfer) > 0 || !cash.Equal(number("2000000000")) {
		t.Errorf("something moved: CCC has %s", cash)
	}
}

func TestCompressionPassesOverWhatAWaitingTransferLists(t *testing.T) {
	h := enginetest.New(t)
	fundBuys(h, forward())
	fundBuys(h, forward())
	r := toHouse(fundBuys(h, forward()), "")
	r.To = account("CCC/H")
	waiting := ask(h, "AAA", r)
	compressAll(h)
	h.AdvanceTo(monday.EndOfDay())
	agree(h, waiting)
	if count := born(h.View(), spec.FromCompression); count != 2 {
		t.Errorf("%d contracts came of compression, want one for the client's other two and one for the seller", count)
	}
}

func TestOnlyADefaultedClientsContractsMayLeaveAnAccountShort(t *testing.T) {
	h, gross := enginetest.New(t), account("AAA/GROSS")
	h.Register(enginetest.Between("ONE", "BBB", forward()))
	h.Register(enginetest.Between("TWO", "BBB", forward()))
	h.Change(func(tx *book.Tx) error {
		tx.Post(book.Entry{Kind: "repayment", From: book.Cash(gross), To: book.Bank, Money: spec.Money{Currency: spec.USD, Amount: number("2000000000")}})
		return nil
	})
	_, err := tryAsk(h, "AAA", transfer.Request{From: gross, To: account("AAA/H"), Portfolio: true, FromSubAccount: "ONE"})
	refused(t, err, spec.InsufficientCollateral)
	failed := transfer.Request{From: gross, To: account("AAA/H"), DefaultedClient: "ONE"}
	_, err = tryAsk(h, "OPS", failed)
	refused(t, err, spec.Forbidden)
	if done := ask(h, "AAA", failed); done.Status != transfer.Done || len(done.Ended) != 1 {
		t.Errorf("%+v", done)
	}
}
