package settlement_test

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

var (
	expiry = spectest.Date("2026-06-16")
	cut    = spectest.Time("2026-06-16T14:00:00Z")
	eurUSD = spec.Pair{Base: spec.EUR, Quote: spec.USD}
)

type house struct{ *enginetest.House }

func newHouse(t *testing.T) house {
	t.Parallel()
	return house{enginetest.New(t)}
}

// option is struck at 1.15 unless the amounts say otherwise. Its premium is due on the settlement date.
func option(right spec.Right, euros, dollars string) spec.Terms {
	settles := spectest.Date("2026-06-18")
	return spec.Terms{
		Product: spec.Option, TradeDate: spectest.Date("2026-06-15"), Pair: eurUSD, ValuationDate: expiry,
		Leg:    spec.Leg{BaseAmount: spectest.Decimal(euros), QuoteAmount: spectest.Decimal(dollars), SettlementDate: settles},
		Option: &spec.OptionTerms{Right: right, Cut: spec.NewYorkCut, Premium: spec.Money{Currency: spec.EUR, Amount: decimal.NewFromInt(700)}, PremiumDate: settles},
	}
}

func (h house) trade(buyer, seller string, terms spec.Terms) *spec.Trade {
	return h.Register(enginetest.Between(buyer, seller, terms))
}

func (h house) load(price string) error {
	return h.Do(h.TB.Context(), registrar.Command{Decide: func(tx *book.Tx) error {
		at := settlement.Expiry{Date: expiry, Cut: spec.NewYorkCut, Pair: eurUSD}
		return settlement.LoadPrice(tx, settlement.ReferencePrice{Expiry: at, Price: spectest.Decimal(price), By: "OPS"})
	}})
}

func (h house) instruct(instruction spec.Instruction) {
	h.TB.Helper()
	if answer := h.Answer(spec.Request{Origin: spec.Origin{Party: "AAA"}, Body: instruction}); answer.Reason != nil {
		h.TB.Fatal(answer.Text())
	}
}

func (h house) goLive() {
	h.Change(func(tx *book.Tx) error {
		rules := *tx.Rules()
		rules.Sandbox = false
		tx.SetRules(rules)
		return nil
	})
}

// holds checks the open contracts, and that the ledger agrees with them.
func (h house) holds(want ...string) {
	h.TB.Helper()
	view := h.View()
	var got []string
	marks := map[book.Purse]decimal.Decimal{}
	for _, c := range book.Contracts.All(view) {
		got = append(got, fmt.Sprint(c.Account, " ", c.Side, " ", c.Terms.Product, " ", c.Terms.BaseAmount, " ", c.Terms.QuoteAmount))
		mark := variation.Mark(view, c).Amount
		marks[book.Variation(c.Account)], marks[variation.Residue] = marks[book.Variation(c.Account)].Sub(mark), marks[variation.Residue].Add(mark)
	}
	slices.Sort(got)
	if slices.Sort(want); !slices.Equal(got, want) {
		h.TB.Errorf("the book is %q, want %q", got, want)
	}
	for _, b := range book.Balances.All(view) {
		if strings.HasSuffix(string(b.Purse), ":variation") {
			marks[b.Purse] = marks[b.Purse].Sub(b.Amount)
		} else if b.Purse == book.Clearing || b.Purse == book.Rounding && b.Amount.Abs().GreaterThan(spectest.Decimal("0.05")) {
			h.TB.Errorf("%s holds %s", b.Purse, b.Money)
		}
	}
	for purse, gap := range marks {
		if !gap.IsZero() {
			h.TB.Errorf("%s is %s away from the marks", purse, gap)
		}
	}
}

func (h house) hears(party spec.PartyCode, words string, times int) {
	h.TB.Helper()
	notices, err := book.ReadNotices(h.TB.Context(), h.Archives(), party, 1, h.View().LastNotice(party))
	h.Must(err)
	if got := len(slices.DeleteFunc(notices, func(n spec.Notice) bool { return !strings.Contains(n.Text(), words) })); got != times {
		h.TB.Errorf("%s heard %q %d times, want %d", party, words, got, times)
	}
}

func TestExerciseCarriesMarginAndExpiryReturnsIt(t *testing.T) {
	h := newHouse(t)
	h.trade("AAA", "BBB", option(spec.Put, "1000000", "1200000"))
	part := h.trade("AAA", "CCC", option(spec.Call, "3000000", "3300000"))
	abandoned := h.trade("FUND", "BBB", option(spec.Call, "2000000", "2200000"))
	h.instruct(spec.Instruction{Option: string(part.ID), Amount: &spec.Money{Currency: spec.USD, Amount: decimal.NewFromInt(1000)}})
	h.instruct(spec.Instruction{Option: string(abandoned.ID), Abandon: true})
	h.AdvanceTo(cut)
	want := []string{"AAA/H SELL SPOT 1000000 1200000", "BBB/H BUY SPOT 1000000 1200000", "AAA/H BUY SPOT 909.09 1000", "CCC/H SELL SPOT 909.09 1000"}
	h.holds(want...)
	if cash := h.View().Balance(book.Cash(enginetest.Account("AAA/FUND")), spec.USD); !cash.Equal(decimal.New(2, 9)) {
		t.Errorf("an abandoned option left USD %s", cash)
	}
	if left := settlement.Elections.Len(h.View()); left != 0 {
		t.Errorf("%d instructions are left", left)
	}
	h.AdvanceTo(expiry.EndOfDay())
	h.holds(want...)
	settles := part.Terms.SettlementDate
	h.AdvanceTo(settles.At(12, 0, spec.London))
	premiums := map[book.Purse]int64{}
	for entry, err := range book.Entries.Scan(t.Context(), h.Archives(), book.Prefix(settles.String())) {
		if h.Must(err); entry.Kind == "premium" && entry.Currency == spec.EUR {
			premiums[entry.From] -= entry.Amount.IntPart()
			premiums[entry.To] += entry.Amount.IntPart()
		}
	}
	if !maps.Equal(premiums, map[book.Purse]int64{"AAA/H:delivery": -1400, "AAA/FUND:delivery": -700, "BBB/H:delivery": 1400, "CCC/H:delivery": 700, book.Clearing: 0}) {
		t.Errorf("the premiums paid are %v", premiums)
	}
}

func TestSellersWithNoOriginalBuyerShareProRata(t *testing.T) {
	h := newHouse(t)
	one, two := option(spec.Call, "1000000", "1150000"), option(spec.Call, "2000000", "2300000")
	disregarded := h.trade("AAA", "BBB", one)
	exercised := h.trade("FUND", "AAA", one)
	h.trade("AAA", "CCC", two)
	h.trade("ONE", "AAA", two)
	h.trade("TWO", "BBB", one) // Both of its contracts live, so it takes no share.
	h.instruct(spec.Instruction{Option: string(disregarded.ID)})
	h.instruct(spec.Instruction{Option: string(exercised.ID)})
	h.Must(h.load("1.14"))
	h.AdvanceTo(cut.Add(-time.Millisecond))
	h.hears("AAA", "which offsets it", 4)
	h.hears("AAA", "instruction lapsed", 1)
	h.Restart()
	h.AdvanceTo(cut)
	h.holds("AAA/FUND BUY SPOT 1000000 1150000", "BBB/H SELL SPOT 333333.33 383333.33", "CCC/H SELL SPOT 666666.67 766666.67")
	for party, want := range map[spec.PartyCode]spec.Status{"AAA": spec.Expired, "BBB": spec.Exercised} {
		found, err := h.Find(t.Context(), party, spec.Query{ClearingID: disregarded.ID})
		h.Must(err)
		var statuses []spec.Status
		for report, err := range found.Reports {
			h.Must(err)
			statuses = append(statuses, report.Status)
		}
		if !slices.Equal(statuses, []spec.Status{want}) {
			t.Errorf("%s catches up on %v, want %s", party, statuses, want)
		}
	}
}

func TestOptionsOffsetOnlyWithinOneBookingAndUnlessOptedOut(t *testing.T) {
	h := newHouse(t)
	terms := option(spec.Call, "1000000", "1150000")
	h.trade("ONE", "BBB", terms)
	h.trade("BBB", "TWO", terms)
	h.trade("AAA", "CCC", terms)
	terms.Option = new(*terms.Option)
	terms.Option.Cut = spec.TokyoCut
	h.trade("CCC", "AAA", terms)
	h.Change(func(tx *book.Tx) error {
		settlement.ExpireOffsetting(tx, "BBB", false)
		return nil
	})
	for at, want := range []int{8, 6} {
		h.AdvanceTo(spectest.Time("2026-06-16T06:00:00Z").Add(time.Duration(at-1) * time.Millisecond))
		if open := book.Contracts.Len(h.View()); open != want {
			t.Errorf("%d contracts are open at %s, want %d", open, h.Now(), want)
		}
	}
}

// dawdling holds up a request between its stamp and the writer's queue, which is where Done is first asked for.
type dawdling struct {
	context.Context
	meanwhile func()
}

func (d dawdling) Done() <-chan struct{} {
	d.meanwhile()
	return d.Context.Done()
}

func TestExpiryWaitsForAnInstructionThatIsOnItsWay(t *testing.T) {
	h := newHouse(t)
	trade := h.trade("AAA", "BBB", option(spec.Call, "1000000", "1500000"))
	h.AdvanceTo(cut.Add(-time.Millisecond))
	expired := make(chan error, 1)
	slow := dawdling{t.Context(), func() {
		go func() { expired <- h.Schedule.AdvanceTo(t.Context(), cut) }()
		for h.Now().Before(cut) {
			time.Sleep(time.Millisecond)
		}
		time.Sleep(100 * time.Millisecond) // This only gives a faulty expiry the time to go ahead.
	}}
	h.Must(h.Take(slow, spec.Request{Origin: spec.Origin{Party: "AAA"}, Body: spec.Instruction{Option: string(trade.ID)}}, nil))
	h.Must(<-expired)
	h.holds("AAA/H BUY SPOT 1000000 1500000", "BBB/H SELL SPOT 1000000 1500000")
}

func TestARealHouseWaitsForItsPrice(t *testing.T) {
	for name, loads := range map[string]bool{"that comes": true, "that never comes": false} {
		t.Run(name, func(t *testing.T) {
			h := newHouse(t)
			h.trade("AAA", "BBB", option(spec.Call, "1000000", "1300000"))
			instructed := h.trade("AAA", "CCC", option(spec.Call, "1000000", "1000000"))
			h.instruct(spec.Instruction{Option: string(instructed.ID), Abandon: true})
			h.goLive()
			h.AdvanceTo(cut.Add(15*time.Minute - time.Millisecond))
			h.holds("AAA/H BUY OPTION 1000000 1300000", "BBB/H SELL OPTION 1000000 1300000")
			h.hears("OPS", "expiry price awaited", 1)
			h.Restart()
			if !loads {
				h.AdvanceTo(cut.Add(15 * time.Minute))
				h.holds()
				h.hears("OPS", "expiry price replaced", 1)
				h.hears("AAA", "as no reference price was loaded", 1)
				return
			}
			h.Must(h.load("1.31"))
			h.AdvanceTo(time.Time{})
			h.holds("AAA/H BUY SPOT 1000000 1300000", "BBB/H SELL SPOT 1000000 1300000")
			if h.load("1.31") != nil || h.load("1.32") == nil {
				t.Error("a used price may be repeated, and may not change")
			}
			h.AdvanceTo(cut.Add(time.Hour))
			h.hears("OPS", "expiry price replaced", 0)
		})
	}
}

func TestAnInstructionGoesWithItsContract(t *testing.T) {
	h := newHouse(t)
	cancelled, replaced := h.trade("AAA", "BBB", option(spec.Call, "1000000", "1150000")), h.trade("AAA", "BBB", option(spec.Put, "1000000", "1000000"))
	bequeathed := h.trade("AAA", "BBB", option(spec.Call, "1000000", "1400000"))
	for _, trade := range []*spec.Trade{cancelled, replaced, bequeathed} {
		h.instruct(spec.Instruction{Option: string(trade.ID)})
	}
	h.Answer(enginetest.Cancellation(cancelled.ID))
	h.hears("AAA", "instruction lapsed", 1)
	h.Change(func(tx *book.Tx) error {
		move := func(id spec.ContractID) *spec.Contract {
			old, _ := book.Contracts.Get(tx.State, string(id))
			next := *tx.ConcludeContract(*old, spec.Transferred, spec.Event{Name: "transferred"})
			next.Origin, next.Account = spec.FromTransfer, enginetest.Account("CCC/H")
			return tx.BegetContract(next, spec.Event{Name: "transferred"})
		}
		move(replaced.Buying.Contract)
		settlement.Bequeath(tx, bequeathed.Buying.Contract, move(bequeathed.Buying.Contract))
		return nil
	})
	h.AdvanceTo(cut)
	h.hears("AAA", "instruction lapsed", 2)
	h.hears("CCC", "instruction inherited", 1)
	h.holds("CCC/H BUY SPOT 1000000 1400000", "BBB/H SELL SPOT 1000000 1400000")
}
