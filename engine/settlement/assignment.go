package settlement

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/prorata"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// assignment is options whose buyers exercise against its sellers and no others:
// a trade's two contracts, or those of a series that have lost their counterpart.
type assignment []*spec.Contract

// class is all that the options of a series share but their strike.
type class struct {
	Expiry
	right   spec.Right
	settles spec.Date
}

func classOf(option *spec.Contract) class {
	return class{ExpiryOf(option), option.Terms.Option.Right, option.Terms.SettlementDate}
}

func assignments(options []*spec.Contract) (all []assignment) {
	var alone []*spec.Contract
	for _, ofTrade := range groupBy(options, originalTrade) {
		if len(ofTrade) == 2 && isFlat(ofTrade) {
			all = append(all, ofTrade)
		} else {
			alone = append(alone, ofTrade...)
		}
	}
	for _, ofClass := range groupBy(alone, classOf) {
		all = append(all, series(ofClass)...)
	}
	return all
}

// originalTrade is the same only for the two contracts with which a trade was registered.
func originalTrade(c *spec.Contract) string {
	if c.Origin == spec.FromRegistration {
		return string(c.Trade)
	}
	return string(c.ID)
}

// series parts a class by strike. Amounts govern, so one quoted strike can round
// to several exact ones. A series also runs on until the house is flat in it,
// in case dividing a contract has moved a strike in its last decimals.
func series(options []*spec.Contract) (all []assignment) {
	slices.SortStableFunc(options, compareStrikes)
	var net position
	first := 0
	for i, option := range options {
		net = net.with(option)
		if next := i + 1; next == len(options) || net.isFlat() && !sameStrike(option, options[next]) {
			all, first = append(all, options[first:next]), next
		}
	}
	return all
}

func compareStrikes(a, b *spec.Contract) int {
	return a.Terms.QuoteAmount.Mul(b.Terms.BaseAmount).Cmp(b.Terms.QuoteAmount.Mul(a.Terms.BaseAmount))
}

func sameStrike(a, b *spec.Contract) bool {
	return compareStrikes(a, b) == 0 || a.Terms.Rate(a.Terms.Pair).Equal(b.Terms.Rate(b.Terms.Pair))
}

// position is the amounts bought less the amounts sold.
type position struct{ base, quote decimal.Decimal }

func (p position) with(option *spec.Contract) position {
	return position{p.base.Add(option.Side.Signed(option.Terms.BaseAmount)), p.quote.Add(option.Side.Signed(option.Terms.QuoteAmount))}
}

func (p position) isFlat() bool { return p.base.IsZero() && p.quote.IsZero() }

func isFlat(options []*spec.Contract) bool {
	var net position
	for _, option := range options {
		net = net.with(option)
	}
	return net.isFlat()
}

func bySide(options []*spec.Contract) (bought, sold []*spec.Contract) {
	for _, option := range options {
		if option.Side == spec.Buy {
			bought = append(bought, option)
		} else {
			sold = append(sold, option)
		}
	}
	return bought, sold
}

// outcomes says how every option ends. The price may be nil if all the buyers have instructed.
func (a assignment) outcomes(s *book.State, price *ReferencePrice) (outcomes []outcome) {
	bought, sold := bySide(a)
	var exercised spec.Leg
	for _, option := range bought {
		o := decide(s, option, price)
		outcomes, exercised = append(outcomes, o), add(exercised, o.Part)
	}
	for i, part := range share(exercised, sold) {
		why := "by assignment"
		if part.BaseAmount.IsZero() {
			why = "with no exercise assigned to it"
		}
		outcomes = append(outcomes, outcome{Option: sold[i].ID, Part: part, Why: why})
	}
	last := &outcomes[len(outcomes)-1]
	if last.Last = true; !isFlat(a) {
		last.NotFlat = a[0].ID
	}
	return outcomes
}

func decide(s *book.State, option *spec.Contract, price *ReferencePrice) outcome {
	if election, stands := Elections.Get(s, string(option.ID)); stands {
		return outcome{Option: option.ID, Part: election.Exercised, Why: "on the instruction of " + string(election.By)}
	}
	o := outcome{Option: option.ID, Why: automaticallyAt + price.basis()}
	if SettingsOf(s).exercises(option.Terms, price.Price) {
		o.Part = option.Terms.Leg
	}
	return o
}

func add(a, b spec.Leg) spec.Leg {
	return spec.Leg{BaseAmount: a.BaseAmount.Add(b.BaseAmount), QuoteAmount: a.QuoteAmount.Add(b.QuoteAmount)}
}

// share divides what was exercised among the sellers, exactly in both
// currencies: the base pro rata, and the quote by what each one's base is worth
// at its own strike. So if all is exercised, each delivers just its own amounts.
func share(exercised spec.Leg, sold []*spec.Contract) []spec.Leg {
	const weightDecimals = 12
	parts, weights := make([]spec.Leg, len(sold)), make([]decimal.Decimal, len(sold))
	if len(sold) == 0 || exercised.BaseAmount.IsZero() {
		return parts
	}
	pair := sold[0].Terms.Pair
	for i, option := range sold {
		weights[i] = option.Terms.BaseAmount
	}
	for i, base := range prorata.Share(exercised.BaseAmount, pair.Base, weights) {
		parts[i].BaseAmount, weights[i] = base, base.Mul(sold[i].Terms.QuoteAmount).DivRound(sold[i].Terms.BaseAmount, weightDecimals)
	}
	largest := 0
	for i, quote := range prorata.Share(exercised.QuoteAmount, pair.Quote, weights) {
		if parts[i].QuoteAmount = quote; quote.GreaterThan(parts[largest].QuoteAmount) {
			largest = i
		}
	}
	// A share worth less than one minor unit cannot be a contract.
	for i, part := range parts {
		if part.QuoteAmount.IsZero() && i != largest {
			parts[largest], parts[i] = add(parts[largest], part), spec.Leg{}
		}
	}
	return parts
}
