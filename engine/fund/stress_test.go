package fund_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

var usdBRL, settles = spec.MarketPair(spec.USD, "BRL"), date("2026-08-14")

// halved has each seller hold BRL 520 million, under a scenario in which it loses half its value.
func halved(t *testing.T, buyersAndSellers ...[2]string) *enginetest.House {
	h := enginetest.New(t)
	h.Change(func(tx *book.Tx) error {
		scenarios, err := fund.ReadScenarios("s.csv", []byte("scenario,factor,move\nHalved,BRL,-0.5"), tx.Rules().Catalogue)
		fund.SetScenarios(tx, scenarios)
		return err
	})
	terms := h.View().Eligibility().WithDefaults(spec.Terms{
		Product: spec.NDF, TradeDate: date("2026-06-15"), Pair: usdBRL, ValuationDate: date("2026-08-12"),
		Leg: spec.Leg{BaseAmount: amount("100e6"), QuoteAmount: amount("520e6"), SettlementDate: settles},
	})
	for _, pair := range buyersAndSellers {
		h.Register(enginetest.Between(pair[0], pair[1], terms))
	}
	return h
}

// endDay returns the day's losses under that scenario, and one seller's loss before margin as the curves give it.
func endDay(h *enginetest.House, day string) (losses []fund.Loss, gross float64) {
	h.AdvanceTo(date(day).EndOfDay())
	result, _, err := fund.Results.Read(h.TB.Context(), h.Archives(), day)
	h.Must(err)
	prices, err := market.Build(market.Basis.Value(h.View()))
	h.Must(err)
	forward, _ := prices.Forward(usdBRL, settles)
	dollar, _ := prices.Curve(spec.USD)
	at := slices.IndexFunc(result.Outcomes, func(o fund.Outcome) bool { return o.Scenario == "Halved" })
	if at < 0 {
		h.TB.Fatalf("nobody loses: %+v", result)
	}
	return result.Outcomes[at].Losses, 260e6 / forward * dollar.Discount(settles)
}

func marginOf(h *enginetest.House, account string) (b margin.Breakdown) {
	h.Change(func(tx *book.Tx) error {
		b = h.Margin.Breakdown(tx.State, enginetest.Account(account))
		return nil
	})
	return b
}

func near(t *testing.T, what string, got decimal.Decimal, want float64) {
	if t.Helper(); want <= 0 || math.Abs(got.InexactFloat64()-want) > 0.05 {
		t.Errorf("%s is %s, want %.2f", what, got, want)
	}
}

func TestNoAccountsOrClientsGainCoversAnother(t *testing.T) {
	// AAA's book is flat as a whole, and so is its gross account. FUND and TWO each lose, on equal margin.
	h := halved(t, [2]string{"AAA", "FUND"}, [2]string{"ONE", "TWO"})
	losses, gross := endDay(h, "2026-06-15")
	if len(losses) != 1 || losses[0].Member != "AAA" {
		t.Fatalf("the losses are %v", losses)
	}
	near(t, "the loss", losses[0].Amount, 2*(gross-marginOf(h, "AAA/FUND").Total.InexactFloat64()))
}

func TestTheAddOnDoesNotLowerTheLossThatMadeIt(t *testing.T) {
	h := halved(t, [2]string{"AAA", "BBB"})
	for _, day := range []string{"2026-06-15", "2026-06-16"} {
		losses, gross := endDay(h, day)
		h.Restart()
		held := marginOf(h, "BBB/H")
		uncovered := gross - held.Total.Sub(held.DefaultFund).InexactFloat64()
		near(t, "the loss on "+day, losses[0].Amount, uncovered)
		near(t, "the add-on on "+day, held.DefaultFund, uncovered-0.45*70e6)
	}
	h.Change(func(tx *book.Tx) error {
		defaulter := *tx.Party("BBB")
		defaulter.Defaulter = true
		book.Parties.Put(tx, "BBB", &defaulter)
		return nil
	})
	h.AdvanceTo(date("2026-06-17").EndOfDay())
	if worst := fund.Days(h.View())[2].Worst["BBB"]; !worst.IsZero() || !marginOf(h, "BBB/H").DefaultFund.IsZero() {
		t.Errorf("a defaulter has a stress loss of %s, or an add-on", worst)
	}
}

// BenchmarkStressTest is one day's test of 1,000 random trades, on ten years of history.
func BenchmarkStressTest(b *testing.B) {
	h, random := enginetest.New(b), rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		h.Answer(h.Presentation(enginetest.RandomDeal(random, h.View(), date("2026-06-15"), 10, 300)))
	}
	var exposure fund.Exposure
	h.Change(func(tx *book.Tx) error {
		exposure = fund.Expose(tx, h.Margin)
		return nil
	})
	for b.Loop() {
		if _, reason := exposure.Stress(b.Context(), date("2026-06-15"), nil); reason != nil {
			b.Fatal(reason)
		}
	}
	b.ReportMetric(float64(book.Contracts.Len(h.View())), "contracts")
}
