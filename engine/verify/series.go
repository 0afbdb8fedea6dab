package verify

import (
	"fmt"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// checkSeries covers what hangs on a rate: non-deliverables and options.
func checkSeries(s *book.State) Check {
	totals, options := sums{}, map[string][]*spec.Contract{}
	for _, contract := range book.Contracts.All(s) {
		terms := contract.Terms
		if terms.ValuationDate == 0 {
			continue
		}
		class := classOf(contract)
		totals.add(class, spec.Money{Currency: terms.Pair.Base, Amount: contract.Side.Signed(terms.BaseAmount)})
		totals.add(class, spec.Money{Currency: terms.Pair.Quote, Amount: contract.Side.Signed(terms.QuoteAmount).Neg()})
		if terms.Option != nil {
			options[class] = append(options[class], contract)
		}
	}
	check := totals.check("series", "the house is flat in every series", "in %s the members together hold %s")
	for _, class := range slices.Sorted(maps.Keys(options)) {
		if price, gain, found := unmatchedStrike(options[class]); found {
			check.fail("in %s the strikes do not offset: at %s the members together gain %s", class, price, gain)
		}
	}
	return check
}

// classOf names what contracts must share, a strike apart, if one is to offset another.
func classOf(contract *spec.Contract) string {
	terms := contract.Terms
	class := fmt.Sprint(terms.Product, " ", terms.Pair)
	if option := terms.Option; option != nil {
		class += " " + string(option.Right)
		if option.Cut != "" {
			class += " cut " + string(option.Cut)
		}
	}
	if terms.RateOption != "" {
		class += " on " + terms.RateOption
	}
	class += fmt.Sprint(" valued ", terms.ValuationDate, " for ", terms.SettlementDate)
	if contract.Fixing != nil {
		class += " fixed at " + contract.Fixing.Rate.String()
	}
	return class
}

// unmatchedStrike finds a price at which options that offset in total do not
// offset in what they pay. Strikes cannot simply be matched: amounts govern, so
// rounding in a transfer or a compression moves a strike in its last decimals.
func unmatchedStrike(options []*spec.Contract) (price decimal.Decimal, gain spec.Money, found bool) {
	const minorUnitsEach = 100
	slices.SortStableFunc(options, func(a, b *spec.Contract) int {
		return a.Terms.QuoteAmount.Mul(b.Terms.BaseAmount).Cmp(b.Terms.QuoteAmount.Mul(a.Terms.BaseAmount))
	})
	currency := options[0].Terms.Pair.Quote
	rounding := decimal.New(int64(minorUnitsEach*len(options)), -currency.Decimals())
	// These are the net amounts of the strikes below. Puts that offset in total pay what calls would.
	var base, quote decimal.Decimal
	for _, option := range options {
		terms := option.Terms
		if terms.BaseAmount.IsZero() {
			continue
		}
		if paid := base.Mul(terms.QuoteAmount).Div(terms.BaseAmount).Sub(quote); paid.Abs().GreaterThan(rounding) {
			return terms.Rate(terms.Pair), spec.Money{Currency: currency, Amount: paid}, true
		}
		base, quote = base.Add(option.Side.Signed(terms.BaseAmount)), quote.Add(option.Side.Signed(terms.QuoteAmount))
	}
	return price, gain, false
}
