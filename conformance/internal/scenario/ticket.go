package scenario

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// ticket is a trade as a sentence states it. Nothing here judges it: a
// scenario must be able to send what the house will refuse.
type ticket struct {
	route
	tradeID, buyer, seller string
	// The buyer buys dealt, or an option on it. Rates are in the market's quotation.
	dealt                         spec.Money
	against                       spec.Currency
	rate, farRate                 decimal.Decimal
	right                         spec.Right
	premium                       spec.Money
	cut                           spec.Cut
	isSpot, isNonDeliverable      bool
	today, traded, valuation      spec.Date
	settlement, far, premiumDate  spec.Date
	settledIn                     spec.Currency
	rateOption, venue             string
	priorUTI, repository, heldFor string
	part                          *spec.Package
}

// clause is a phrase that may follow a trade's sentence.
type clause struct {
	pattern *regexp.Regexp
	apply   func(t *ticket, words []string)
}

var clauses = []clause{
	{compile(`traded <date>`), func(t *ticket, w []string) { t.traded = date(w[0]) }},
	{compile(`fixing <date>`), func(t *ticket, w []string) { t.valuation, t.isNonDeliverable = date(w[0]), true }},
	{compile(`expiring <date>`), func(t *ticket, w []string) { t.valuation, t.isNonDeliverable = date(w[0]), false }},
	{compile(`settling (spot )?<date>`), func(t *ticket, w []string) { t.isSpot, t.settlement = w[0] != "", date(w[1]) }},
	{compile(`back at <number> on <date>`), func(t *ticket, w []string) { t.farRate, t.far = number(w[0]), date(w[1]) }},
	{compile(`premium <currency> <number>`), func(t *ticket, w []string) { t.premium = money(w) }},
	{compile(`due <date>`), func(t *ticket, w []string) { t.premiumDate = date(w[0]) }},
	{compile(`Tokyo cut`), func(t *ticket, _ []string) { t.cut = spec.TokyoCut }},
	{compile(`settled in <currency>`), func(t *ticket, w []string) { t.settledIn = spec.Currency(w[0]) }},
	{compile(`rate option <word>`), func(t *ticket, w []string) { t.rateOption = w[0] }},
	{compile(`for <currency> <number>`), func(t *ticket, w []string) { t.dealt = money(w) }},
	{compile(`against <currency>`), func(t *ticket, w []string) { t.against = spec.Currency(w[0]) }},
	{compile(`at <number>`), func(t *ticket, w []string) { t.rate = number(w[0]) }},
	{compile(`bought by (.+)`), func(t *ticket, w []string) { t.buyer = w[0] }},
	{compile(`sold by (.+)`), func(t *ticket, w []string) { t.seller = w[0] }},
	{compile(`the other way round`), func(t *ticket, _ []string) { t.buyer, t.seller = t.seller, t.buyer }},
	{compile(`sent by <party>`), func(t *ticket, w []string) { t.sender = w[0] }},
	{compile(`over another protocol`), func(t *ticket, _ []string) { t.otherProtocol = true }},
	{compile(`made on <word>`), func(t *ticket, w []string) { t.venue = w[0] }},
	{compile(`naming no venue`), func(t *ticket, _ []string) { t.venue = "" }},
	{compile(`with the trade ID <word>`), func(t *ticket, w []string) { t.tradeID = w[0] }},
	{compile(`with the UTI <word>`), func(t *ticket, w []string) { t.priorUTI = w[0] }},
	{compile(`reported to <word>`), func(t *ticket, w []string) { t.repository = w[0] }},
	{compile(`in package <label>`), func(t *ticket, w []string) { t.heldFor = w[0] }},
	{compile(`as one of (\d+) in package <label>`), func(t *ticket, w []string) {
		t.part = &spec.Package{ID: w[1], Size: int(number(w[0]).IntPart())}
	}},
}

var anyDate = regexp.MustCompile(`\b` + placeholders.Replace("<date>") + `\b`)

func (t *ticket) amend(text string) error {
	for _, written := range anyDate.FindAllString(text, -1) {
		if _, err := spec.ParseDate(written); err != nil {
			return err
		}
	}
	for _, phrase := range phrases(text) {
		if phrase != "" && !t.apply(phrase) {
			return fmt.Errorf("a trade has no clause %q; docs/scenarios.md lists them", phrase)
		}
	}
	return nil
}

func (t *ticket) apply(phrase string) bool {
	for _, c := range clauses {
		if match := c.pattern.FindStringSubmatch(phrase); match != nil {
			c.apply(t, match[1:])
			return true
		}
	}
	return false
}

// date reads what amend has already checked.
func date(text string) spec.Date {
	parsed, _ := spec.ParseDate(text)
	return parsed
}

// number reads what the placeholder for a number has matched.
func number(text string) decimal.Decimal {
	return decimal.RequireFromString(strings.ReplaceAll(text, ",", ""))
}

func money(words []string) spec.Money {
	return spec.Money{Currency: spec.Currency(words[0]), Amount: number(words[1])}
}

func (t *ticket) product() spec.Product {
	switch {
	case t.right != "" && t.isNonDeliverable:
		return spec.NDO
	case t.right != "":
		return spec.Option
	case t.isNonDeliverable:
		return spec.NDF
	case t.far != 0:
		return spec.Swap
	case t.isSpot:
		return spec.Spot
	default:
		return spec.Forward
	}
}

func (t *ticket) pair() spec.Pair { return spec.MarketPair(t.dealt.Currency, t.against) }

func (t *ticket) leg(rate decimal.Decimal, on spec.Date) spec.Leg {
	if t.dealt.Currency == t.pair().Base || rate.IsZero() {
		return spec.Leg{BaseAmount: t.dealt.Amount, QuoteAmount: t.against.Round(t.dealt.Amount.Mul(rate)), SettlementDate: on}
	}
	return spec.Leg{BaseAmount: t.dealt.Amount.DivRound(rate, t.against.Decimals()), QuoteAmount: t.dealt.Amount, SettlementDate: on}
}

func (t *ticket) terms() spec.Terms {
	terms := spec.Terms{
		Product: t.product(), TradeDate: cmp.Or(t.traded, t.today), Pair: t.pair(), Leg: t.leg(t.rate, t.settlement),
		ValuationDate: t.valuation, RateOption: t.rateOption,
	}
	if t.isNonDeliverable {
		terms.SettlementCurrency = cmp.Or(t.settledIn, spec.USD)
	}
	if t.far != 0 {
		terms.Far = new(t.leg(t.farRate, t.far))
	}
	if t.right != "" {
		terms.Option = &spec.OptionTerms{Right: spec.Put, Cut: t.cut, Premium: t.premium, PremiumDate: t.premiumDate}
		if (t.right == spec.Call) == (t.dealt.Currency == terms.Pair.Base) {
			terms.Option.Right = spec.Call
		}
	}
	return terms
}

func (t *ticket) submission(bics map[string]string) spec.Submission {
	s := spec.Submission{
		TradeID: t.tradeID, PriorUTI: t.priorUTI, Repository: t.repository, Package: t.part,
		Deal: spec.Deal{Terms: t.terms(), Buyer: named(t.buyer, bics), Seller: named(t.seller, bics)},
	}
	// The house's buyer is whoever buys the pair's first currency.
	if t.right == "" && t.dealt.Currency != s.Terms.Pair.Base {
		s.Buyer, s.Seller = s.Seller, s.Buyer
	}
	if t.venue != "" {
		s.Venue = []string{t.venue}
	}
	return s
}

// named reads "nobody", "PARTY" or "PARTY through MEMBER". A party with several identifiers is "BIC+LEI".
func named(text string, bics map[string]string) (party spec.Named) {
	identifiers := func(name string) []string { return strings.Split(cmp.Or(bics[name], name), "+") }
	executing, clearing, through := strings.Cut(text, " through ")
	if executing != "nobody" {
		party.IDs = identifiers(executing)
	}
	if through {
		party.ClearingFirm = identifiers(clearing)
	}
	return party
}
