package reconcile

import (
	"cmp"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// Difference is a field on which a row and its contract disagree. Sides, amounts and rights are in the house's quotation.
type Difference struct {
	Field Field  `json:"field"`
	Book  string `json:"book"`
	House string `json:"house"`
}

// restated is a row's side and amounts in the market's order of its pair, as the house has them.
type restated struct {
	pair       spec.Pair
	isInverted bool
	side       spec.Side
	// isTorn says that the row gives the other side too.
	isTorn      bool
	base, quote decimal.Decimal
	// stray is an amount in a currency that is not of the pair, or a second one in a currency that is.
	stray *spec.Money
}

// restate takes what the row leaves open from a contract's pair and product.
func (r *row) restate(contractPair spec.Pair, isOption bool) (s restated) {
	written := cmp.Or(r.pair, contractPair)
	s.pair = spec.MarketPair(written.Base, written.Quote)
	s.isInverted = written != s.pair
	s.side, s.isTorn = r.sideIn(written, isOption)
	for _, given := range r.amounts {
		in := given.in(written)
		into := &s.base
		if in == s.pair.Quote {
			into = &s.quote
		}
		if value := in.Round(given.Amount); s.pair.Has(in) && (into.IsZero() || into.Equal(value)) {
			*into = value
		} else {
			s.stray = &spec.Money{Currency: in, Amount: value}
		}
	}
	return s
}

// comparison collects the differences between a row and a position.
type comparison struct {
	*matcher
	row   *row
	house *position
	found []Difference
}

func (m *matcher) differences(r *row, p *position) []Difference {
	c := comparison{matcher: m, row: r, house: p}
	c.compareNames()
	c.compareTerms()
	return c.found
}

func (c *comparison) add(field Field, book, house string) {
	c.found = append(c.found, Difference{field, book, house})
}

// name compares what a book need not give.
func (c *comparison) name(field Field, book, house string) {
	if book != "" && !strings.EqualFold(book, house) {
		c.add(field, book, house)
	}
}

// term compares what a book must fill in, if it has a column for it.
func (c *comparison) term(field Field, book, house string, columns ...Field) {
	if book != house && (book != "" || c.book.has(field) || c.book.has(columns...)) {
		c.add(field, book, house)
	}
}

func (c *comparison) date(field Field, book, house spec.Date, columns ...Field) {
	if book != house {
		c.term(field, book.String(), house.String(), columns...)
	}
}

func (c *comparison) amount(field Field, in spec.Currency, book, house decimal.Decimal, columns ...Field) {
	if !book.Equal(house) && !in.Round(book).Equal(house) {
		c.term(field, money(in, book), money(in, house), columns...)
	}
}

// money leaves an amount of nothing blank.
func money(in spec.Currency, value decimal.Decimal) string {
	if value.IsZero() {
		return ""
	}
	return value.StringFixed(in.Decimals())
}

func (c *comparison) compareNames() {
	r, p := c.row, c.house
	for at, field := range identifiers {
		if r.ids[at] != "" && c.contradicts(r, p, at) {
			c.add(field, r.ids[at], p.ids()[at])
		}
	}
	if p.Source != "" {
		c.name(source, r.source, string(p.Source))
	}
	c.name(member, r.member, string(p.Account.Member))
	if r.account != "" && !strings.EqualFold(r.account, p.Account.Name) {
		c.name(account, r.account, p.Account.String())
	}
	c.name(subAccount, r.subAccount, p.SubAccount)
}

func (c *comparison) compareTerms() {
	r, t := c.row, &c.house.Terms
	s := r.restate(t.Pair, t.Product.IsOption())
	if !isProduct(r.product, t.Product) {
		c.term(product, r.product, string(t.Product))
	}
	c.comparePair(s)
	if s.isTorn {
		c.add(side, "BUY and SELL", string(c.house.side))
	} else if s.side != c.house.side && c.book.hasSides() {
		c.add(side, string(s.side), string(c.house.side))
	}
	c.compareAmounts(s)
	c.date(tradeDate, r.tradeDate, t.TradeDate)
	c.compareValuation()
	c.date(settlementDate, r.settlementDate, c.house.leg.SettlementDate)
	if r.rateOption != "" && !strings.EqualFold(r.rateOption, t.RateOption) {
		if listing, _ := c.catalogue.Listing(t.Pair); listing.RateOption != t.RateOption || !listing.Names(r.rateOption) {
			c.add(rateOption, r.rateOption, t.RateOption)
		}
	}
	c.compareFarLeg(s)
	c.compareOption(s)
}

// comparePair leaves a wrong currency that has an amount to compareAmounts.
func (c *comparison) comparePair(s restated) {
	switch r, house := c.row, c.house.Terms.Pair; {
	case r.pair == spec.Pair{} && s.stray == nil && r.dealt != "" && !house.Has(r.dealt):
		c.add(currency, string(r.dealt), house.String())
	case r.pair != house && r.pair != house.Inverse():
		c.term(pair, r.pair.String(), house.String())
	case r.third != "" && s.stray == nil:
		c.add(pair, r.pair.String()+" and "+string(r.third), house.String())
	}
}

// compareValuation asks for a blank date only in the column that is the product's.
func (c *comparison) compareValuation() {
	r, t := c.row, &c.house.Terms
	if t.Product.IsOption() {
		c.date(valuationDate, r.valuationDate, t.ValuationDate, expiryDate)
	} else {
		c.date(valuationDate, r.valuationDate, t.ValuationDate)
	}
	if r.expiryDate != 0 && r.expiryDate != r.valuationDate {
		c.date(expiryDate, r.expiryDate, t.ValuationDate)
	}
}

func (c *comparison) compareAmounts(s restated) {
	r, leg := c.row, c.house.leg
	given := len(r.amounts) > 0
	switch {
	case s.stray != nil:
		c.add(amount, s.stray.String(), spec.Money{Currency: c.house.Terms.Pair.Base, Amount: leg.BaseAmount}.String())
	case r.isNil:
		c.add(amount, "0", money(s.pair.Base, leg.BaseAmount))
		return
	case !given:
		c.term(baseAmount, "", money(s.pair.Base, leg.BaseAmount), amount, buyAmount, sellAmount)
	}
	// Any two of the amounts and the rate give the third.
	hasRate := !r.rate.IsZero()
	var columns []Field
	if s.stray == nil && (s.base.IsZero() || s.quote.IsZero()) && !hasRate && c.book.hasBothAmounts() {
		columns = []Field{amount, otherAmount, buyAmount}
	}
	if !s.base.IsZero() || given && !hasRate {
		c.amount(baseAmount, s.pair.Base, s.base, leg.BaseAmount, columns...)
	}
	if !s.quote.IsZero() || given && !hasRate {
		c.amount(quoteAmount, s.pair.Quote, s.quote, leg.QuoteAmount, columns...)
	}
	if hasBoth := !s.base.IsZero() && !s.quote.IsZero(); hasRate || !hasBoth && c.book.has(rate) {
		c.rate(rate, r.rate, leg, s.isInverted, hasBoth)
	}
}

// rate agrees if it turns one of the house's amounts into the other, or is their ratio to as many digits as it has.
// Rounding could hide a difference in money, so that takes eight digits, or four if the row has both amounts too.
func (c *comparison) rate(field Field, book decimal.Decimal, leg spec.Leg, isInverted, hasAmounts bool) {
	in, first, second, fewestDigits := c.house.Terms.Pair, leg.BaseAmount, leg.QuoteAmount, 8
	if isInverted {
		in, first, second = in.Inverse(), second, first
	}
	if hasAmounts {
		fewestDigits = 4
	}
	switch {
	case first.IsZero():
		c.add(field, book.String(), "")
	case book.IsPositive() && (in.Quote.Round(first.Mul(book)).Equal(second) || second.DivRound(book, in.Base.Decimals()).Equal(first)):
	case book.NumDigits() >= fewestDigits && second.DivRound(first, -book.Exponent()).Equal(book):
	case book.IsZero():
		c.add(field, "", leg.Rate(c.house.Terms.Pair).String())
	default:
		c.add(field, book.String(), spec.Leg{BaseAmount: first, QuoteAmount: second}.Rate(in).String())
	}
}

func (c *comparison) compareFarLeg(s restated) {
	r := c.row
	if c.house.Terms.Far == nil && r.farDate == 0 && r.farFirst.IsZero() && r.farSecond.IsZero() && r.farRate.IsZero() {
		return
	}
	far, base, quote := *cmp.Or(c.house.Terms.Far, &spec.Leg{}), r.farFirst, r.farSecond
	if s.isInverted {
		base, quote = quote, base
	}
	if !base.IsZero() || !s.isInverted {
		c.amount(farBaseAmount, s.pair.Base, base, far.BaseAmount)
	}
	if !quote.IsZero() || !s.isInverted && r.farRate.IsZero() {
		c.amount(farQuoteAmount, s.pair.Quote, quote, far.QuoteAmount)
	}
	if hasBoth := !base.IsZero() && !quote.IsZero(); !r.farRate.IsZero() || !hasBoth && c.book.has(farRate) {
		c.rate(farRate, r.farRate, far, s.isInverted, hasBoth)
	}
	c.date(farDate, r.farDate, far.SettlementDate)
}

func (c *comparison) compareOption(s restated) {
	r, option := c.row, c.house.Terms.Option
	if option == nil {
		c.name(right, string(r.right), "")
		c.name(premium, money(r.premiumCurrency, r.premium), "")
		return
	}
	onBase := r.right
	if r.rightOn == s.pair.Quote {
		onBase = map[spec.Right]spec.Right{spec.Call: spec.Put, spec.Put: spec.Call}[r.right]
	}
	c.term(right, string(onBase), string(option.Right))
	if option.Cut != "" && cuts[fold(r.cut)] != option.Cut {
		c.name(cut, r.cut, string(option.Cut))
	}
	c.name(premiumCurrency, string(r.premiumCurrency), string(option.Premium.Currency))
	c.amount(premium, option.Premium.Currency, r.premium, option.Premium.Amount)
	if r.premiumDate != 0 {
		c.date(premiumDate, r.premiumDate, option.PremiumDate)
	}
}

var cuts = map[string]spec.Cut{
	"newyork": spec.NewYorkCut, "ny": spec.NewYorkCut, "nyc": spec.NewYorkCut, "nyk": spec.NewYorkCut,
	"tokyo": spec.TokyoCut, "tok": spec.TokyoCut, "tky": spec.TokyoCut,
}

// products has spot as a forward, because FpML does not tell them apart.
var products = map[string]spec.Product{
	"ndf": spec.NDF, "nondeliverableforward": spec.NDF, "ndo": spec.NDO, "nondeliverableoption": spec.NDO,
	"spot": spec.Forward, "forward": spec.Forward, "fwd": spec.Forward, "outright": spec.Forward, "outrightforward": spec.Forward,
	"swap": spec.Swap, "option": spec.Option, "opt": spec.Option, "o": spec.Option, "vanilla": spec.Option, "vanillaoption": spec.Option,
}

func productNamed(word string) spec.Product { return products[strings.TrimPrefix(fold(word), "fx")] }

func isProduct(word string, product spec.Product) bool {
	return word == string(product) || productNamed(word) == productNamed(string(product))
}
