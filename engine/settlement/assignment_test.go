package settlement

import (
	"math/rand/v2"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

func yenOption(side spec.Side, cents, yen int64) *spec.Contract {
	return &spec.Contract{Side: side, Terms: spec.Terms{
		Pair: spec.Pair{Base: spec.USD, Quote: spec.JPY}, Leg: spec.Leg{BaseAmount: decimal.New(cents, -2), QuoteAmount: decimal.NewFromInt(yen)},
	}}
}

func TestSharesAddUpExactlyAndAreNearlyProRata(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 2000 {
		// The strike is 15.825 yen for a hundred cents, so that a few cents can be worth nothing.
		size := []int64{100, 1e4, 1e11}[round%3]
		var sold []*spec.Contract
		var all spec.Leg
		for range 1 + random.IntN(7) {
			cents := 7 + random.Int64N(size)
			sold = append(sold, yenOption(spec.Sell, cents, (cents*15825+50000)/100000))
			all = add(all, sold[len(sold)-1].Terms.Leg)
		}
		for i, part := range share(all, sold) {
			if own := sold[i].Terms; !part.BaseAmount.Equal(own.BaseAmount) || !part.QuoteAmount.Equal(own.QuoteAmount) {
				t.Fatalf("round %d: in full, %+v is assigned %+v", round, own.Leg, part)
			}
		}
		exercised, reason := partOf(spec.Terms{Pair: sold[0].Terms.Pair, Leg: all}, spec.MoneyOf(spec.USD, all.BaseAmount.InexactFloat64()*random.Float64()))
		if reason != nil {
			continue
		}
		var sum spec.Leg
		for i, part := range share(exercised, sold) {
			fair := sold[i].Terms.BaseAmount.Mul(exercised.BaseAmount).Div(all.BaseAmount)
			if sum = add(sum, part); part.BaseAmount.Sign() != part.QuoteAmount.Sign() || size > 1e4 && part.BaseAmount.Sub(fair).Abs().GreaterThan(decimal.New(1, -2)) {
				t.Fatalf("round %d: a fair share of %s came to %+v", round, fair, part)
			}
		}
		if !sum.BaseAmount.Equal(exercised.BaseAmount) || !sum.QuoteAmount.Equal(exercised.QuoteAmount) {
			t.Fatalf("round %d: %+v was shared as %+v", round, exercised, sum)
		}
	}
}

func TestASeriesHoldsOneStrikeHoweverItWasRounded(t *testing.T) {
	got := series([]*spec.Contract{
		yenOption(spec.Buy, 100_00, 16000), yenOption(spec.Sell, 100_00, 16000),
		// Both of these trades were struck at 158.25.
		yenOption(spec.Buy, 1001_00, 158408), yenOption(spec.Sell, 1001_00, 158408), yenOption(spec.Buy, 1000_00, 158250), yenOption(spec.Sell, 1000_00, 158250),
		// This seller's contract was divided in three.
		yenOption(spec.Buy, 300_00, 50000), yenOption(spec.Sell, 100_00, 16667), yenOption(spec.Sell, 100_00, 16667), yenOption(spec.Sell, 100_00, 16666),
	})
	if len(got) != 3 || len(got[0]) != 4 || len(got[1]) != 2 || len(got[2]) != 4 {
		t.Errorf("got %v", got)
	}
}

func TestTheThresholdIsMetByCallsAndExceededByPuts(t *testing.T) {
	for _, c := range []struct {
		right spec.Right
		price string
		want  bool
	}{
		{spec.Call, "150.015", true}, {spec.Call, "150.014999999", false}, {spec.Put, "149.985", false}, {spec.Put, "149.984999999", true},
	} {
		terms := yenOption(spec.Buy, 1_000_000_00, 150_000_000).Terms
		if terms.Option = (&spec.OptionTerms{Right: c.right}); DefaultSettings().exercises(terms, spectest.Decimal(c.price)) != c.want {
			t.Errorf("%+v", c)
		}
	}
}
