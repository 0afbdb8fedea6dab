package fixing_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/engine/settlement/fixing"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

func correct(h *enginetest.House, p fixing.Posting) (engine.Repricing, error) {
	return h.Reprice(h.TB.Context(), operator, p.Repricing(), "restated")
}

func settleAt(h *enginetest.House, postings ...fixing.Posting) {
	h.AdvanceTo(tuesday.At(17, 0, spec.London))
	post(h, postings...)
	h.AdvanceTo(thursday.At(7, 30, spec.London))
}

func cashOf(h *enginetest.House, account string) decimal.Decimal {
	return h.View().Balance(book.Cash(enginetest.Account(account)), spec.USD)
}

// worthAt returns what the buyer's two legs are worth in USD, in exact fractions.
func worthAt(terms spec.Terms, rate string) decimal.Decimal {
	price, base, quote := spectest.Decimal(rate).Rat(), terms.BaseAmount.Rat(), terms.QuoteAmount.Rat()
	if terms.Pair.Base == spec.USD {
		quote.Quo(quote, price)
	} else {
		base.Mul(base, price)
	}
	worth := new(big.Rat).Sub(base, quote)
	if terms.Option != nil && terms.Option.Right == spec.Put {
		worth.Neg(worth)
	}
	if terms.Option != nil && worth.Sign() < 0 {
		return decimal.Zero
	}
	return spectest.Decimal(worth.FloatString(2))
}

func TestEachAccountEndsAsIfTheRateHadBeenRight(t *testing.T) {
	t.Parallel()
	h, random := enginetest.New(t), rand.New(rand.NewPCG(1, 2))
	rates := map[spec.Currency][]string{"INR": {"96.37", "97.0113", "95.2", "96.37"}, "EUR": {"1.1391", "1.15237", "1.1277", "1.1391"}}
	parties := []string{"AAA", "BBB", "CCC", "FUND", "ONE"}
	var trades []*spec.Trade
	for i := range 60 {
		currency := []spec.Currency{"INR", "EUR"}[i%2]
		strike := spectest.Decimal(rates[currency][0]).InexactFloat64() * (0.985 + 0.03*random.Float64())
		quote := fmt.Sprintf("%.2f", 1e6*strike)
		terms := []spec.Terms{ndf(currency, quote), ndo(spec.Call, currency, quote), ndo(spec.Put, currency, quote)}[i%3]
		pair := random.Perm(len(parties))
		trades = append(trades, h.Register(enginetest.Between(parties[pair[0]], parties[pair[1]], terms)))
	}
	settleAt(h, posting("INR", tuesday, rates["INR"][0]), posting("EUR", tuesday, rates["EUR"][0]))
	settled := h.View()
	for turn := 1; turn < 4; turn++ {
		want := map[spec.AccountID]decimal.Decimal{}
		for _, trade := range trades {
			of := rates[trade.Terms.Pair.Other(spec.USD)]
			gain := worthAt(trade.Terms, of[turn]).Sub(worthAt(trade.Terms, of[0]))
			buyer, seller := contract(h, trade.Buying.Contract).Account, contract(h, trade.Selling.Contract).Account
			want[buyer] = want[buyer].Add(gain)
			want[seller] = want[seller].Sub(gain)
		}
		for currency, of := range rates {
			_, err := correct(h, posting(currency, tuesday, of[turn]))
			h.Must(err)
		}
		h.Restart()
		for account, gain := range want {
			if got := cashOf(h, account.String()).Sub(settled.Balance(book.Cash(account), spec.USD)); !got.Equal(gain) {
				t.Errorf("after correction %d, %s has had %s, want %s", turn, account, got, gain)
			}
		}
	}
	h.ExpectSound()
}

func TestACorrectionGoesByTheThresholdOfItsDay(t *testing.T) {
	t.Parallel()
	h := enginetest.New(t)
	register(h, ndo(spec.Call, "INR", "96990000"))
	settleAt(h, posting("INR", tuesday, "96"))
	h.Change(func(tx *book.Tx) error {
		return fixing.SetSettings(tx, fixing.Settings{RateTolerance: decimal.NewFromInt(20), NDOThreshold: decimal.NewFromInt(5)})
	})
	// INR 10,000 at 97 is about one basis point.
	done, err := correct(h, posting("INR", tuesday, "97"))
	if h.Must(err); len(done.Differences) != 2 || done.Differences[0].Amount.String() != "103.09" {
		t.Errorf("the differences are %+v", done.Differences)
	}
}

func TestAFallbackIsCorrectedUnderItsOwnSource(t *testing.T) {
	t.Parallel()
	h := enginetest.New(t)
	trade := register(h, ndf("EUR", "1140000"))
	h.AdvanceTo(thursday.AddDays(4).At(7, 30, spec.London))
	settled, p := contract(h, trade.Buying.Contract), posting("EUR", tuesday, "1.15")
	if _, err := correct(h, p); err == nil || settled.Status != spec.Settled {
		t.Fatalf("the contract is %s, and to correct a rate that was never published gives %v", settled.Status, err)
	}
	before := cashOf(h, "AAA/H")
	p.Source = fixing.HouseRate
	_, err := correct(h, p)
	if h.Must(err); !cashOf(h, "AAA/H").Sub(before).Add(*settled.SettlementAmount).Equal(decimal.NewFromInt(10_000)) {
		t.Errorf("the buyer had %s at settlement, and its cash has gone from %s to %s", settled.SettlementAmount, before, cashOf(h, "AAA/H"))
	}
}

// Each life of the house corrects the rate again, and lasts one commit longer.
func TestACrashAtAnyCommitLeavesACorrectionWholeOrUnmade(t *testing.T) {
	t.Parallel()
	const pairs = 70 // Three batches.
	h, terms := enginetest.NewFragile(t), ndf("INR", "96000000")
	h.Pile(pairs, "AAA/H", "BBB/H", terms)
	later := terms
	later.SettlementDate = thursday.AddDays(4)
	open := register(h.House, later)
	settleAt(h.House, posting("INR", tuesday, "96"))
	buyer, seller, rate, made, unmade := cashOf(h.House, "AAA/H"), cashOf(h.House, "BBB/H"), "96", 0, 0
	for commits, crashed := 0, true; crashed; commits++ {
		p := posting("INR", tuesday, fmt.Sprint("96.", 11+2*commits))
		crashed = h.CrashAfter(commits, func() error {
			_, err := correct(h.House, p)
			return err
		})
		h.AdvanceTo(h.Now())
		held, err := fixing.ReadRates(t.Context(), h.Archives(), spec.Period{First: tuesday}, "INR")
		if h.Must(err); held[0].Rate.Equal(p.Rate) {
			rate, made = p.Rate.String(), made+1
		} else {
			unmade++
		}
		gain := worthAt(terms, rate).Mul(decimal.NewFromInt(pairs))
		if got, paid := cashOf(h.House, "AAA/H").Sub(buyer), seller.Sub(cashOf(h.House, "BBB/H")); !got.Equal(gain) || !paid.Equal(gain) {
			t.Fatalf("after %d commits the rate is %s, the buyer has had %s and the seller has paid %s, want %s", commits, rate, got, paid, gain)
		}
		expectAmount(h.House, open, worthAt(terms, rate).String())
	}
	if told := len(events(h.House, "BBB", "settlement corrected")); told != made*pairs || len(events(h.House, "BBB", "correction")) != made || made < 4 || unmade < 2 {
		t.Errorf("the seller heard of %d contracts in %d corrections; %d crashes left nothing", told, made, unmade)
	}
}

func TestTheSameCorrectionThreeTimesAtOnceIsMadeOnce(t *testing.T) {
	t.Parallel()
	const pairs = 200
	h, terms := enginetest.New(t), ndf("INR", "96000000")
	h.Pile(pairs, "AAA/H", "BBB/H", terms)
	settleAt(h, posting("INR", tuesday, "96"))
	before := cashOf(h, "AAA/H")
	var all sync.WaitGroup
	for range 3 {
		all.Go(func() {
			if _, err := correct(h, posting("INR", tuesday, "96.01")); err != nil {
				t.Error(err)
			}
		})
	}
	all.Wait()
	got, want := cashOf(h, "AAA/H").Sub(before), worthAt(terms, "96.01").Mul(decimal.NewFromInt(pairs))
	if made := len(events(h, "OPS", "correction")); !got.Equal(want) || made != 1 {
		t.Errorf("%d corrections have paid the buyer %s, want %s", made, got, want)
	}
}

func TestACorrectionOfAnySizeSendsEachPartyOneEmail(t *testing.T) {
	t.Parallel()
	h, parties := enginetest.New(t), []spec.PartyCode{"OPS", "AAA", "BBB"}
	h.Pile(1, "AAA/H", "BBB/H", ndf("INR", "96000000"))
	h.Pile(40, "AAA/H", "BBB/H", ndf("EUR", "1140000"))
	settleAt(h, posting("INR", tuesday, "96"), posting("EUR", tuesday, "1.14"))
	for _, party := range parties {
		h.Change(func(tx *book.Tx) error {
			_, err := letters.SetRecipients(tx, tx.Party(party), []string{"desk@example.com"})
			return err
		})
	}
	for _, p := range []fixing.Posting{posting("INR", tuesday, "96.1"), posting("EUR", tuesday, "1.141")} {
		before := h.View()
		_, err := correct(h, p)
		h.Must(err)
		for _, party := range parties {
			was, _ := letters.Mailboxes.Get(before, string(party))
			if now, _ := letters.Mailboxes.Get(h.View(), string(party)); now.Last != was.Last+1 {
				t.Errorf("%s has had %d emails of the correction of %s", party, now.Last-was.Last, p.Currency)
			}
		}
	}
}
