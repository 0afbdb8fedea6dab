package spec_test

import (
	"math/rand/v2"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// naiveRate tries every number of decimals, in decimal arithmetic alone.
func naiveRate(l spec.Leg, pair spec.Pair) decimal.Decimal {
	exact := l.QuoteAmount.DivRound(l.BaseAmount, spec.MaxFractionDigits)
	for decimals := range int32(12) {
		rate := exact.Round(decimals)
		if !rate.IsZero() && (pair.Quote.Round(l.BaseAmount.Mul(rate)).Equal(l.QuoteAmount) ||
			l.QuoteAmount.DivRound(rate, pair.Base.Decimals()).Equal(l.BaseAmount)) {
			return rate
		}
	}
	return exact.Round(12)
}

func TestRateAgreesWithTryingEveryNumberOfDecimals(t *testing.T) {
	dice := rand.New(rand.NewPCG(1, 2))
	currencies := []spec.Currency{spec.USD, spec.JPY, "KWD"}
	number := func(digits, decimals int) decimal.Decimal {
		return decimal.New(1+dice.Int64N(decimal.New(1, 1+dice.Int32N(int32(digits))).IntPart()), -dice.Int32N(int32(decimals)+1))
	}
	for range 20_000 {
		pair := spec.Pair{Base: currencies[dice.IntN(3)], Quote: currencies[dice.IntN(3)]}
		leg, rate := spec.Leg{BaseAmount: number(17, int(pair.Base.Decimals())), QuoteAmount: number(17, int(pair.Quote.Decimals()))}, number(8, 10)
		switch dice.IntN(3) {
		case 0:
			leg.QuoteAmount = pair.Quote.Round(leg.BaseAmount.Mul(rate))
		case 1:
			leg.BaseAmount = leg.QuoteAmount.DivRound(rate, pair.Base.Decimals())
		}
		if leg.BaseAmount.IsZero() || leg.QuoteAmount.IsZero() {
			continue
		}
		if got, want := leg.Rate(pair), naiveRate(leg, pair); !got.Equal(want) {
			t.Fatalf("%s against %s in %s has the rate %s, want %s", leg.BaseAmount, leg.QuoteAmount, pair, got, want)
		}
	}
}
