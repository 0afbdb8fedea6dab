package spec

import "github.com/shopspring/decimal"

// Named is an executing party as a message names it.
type Named struct {
	// IDs are its BICs, LEIs or house codes, in the order written. There is at least one.
	IDs []string `json:"ids"`
	// ClearingFirm identifies its clearing member, if the message names one.
	ClearingFirm []string `json:"clearing_firm,omitempty"`
	// Reference is this side's own name for the trade, which the other side's member never sees.
	Reference string `json:"reference,omitempty"`
}

// Deal is a trade between two named parties, before the house has seen it.
type Deal struct {
	Terms  Terms `json:"terms"`
	Buyer  Named `json:"buyer"`
	Seller Named `json:"seller"`
}

// Party returns the party on one side.
func (d Deal) Party(side Side) Named {
	if side == Buy {
		return d.Buyer
	}
	return d.Seller
}

// StatedAmount is one currency of a leg, whose amount a message may leave out.
type StatedAmount struct {
	Currency Currency
	Amount   decimal.NullDecimal
}

// StatedLeg is an exchange as a message states it, seen by the ticket's first
// party. It needs both amounts, or one amount and the rate.
type StatedLeg struct {
	Receives, Pays StatedAmount
	Rate           decimal.NullDecimal
	// Quoted is the direction in which Rate is written.
	Quoted Pair
	Date   Date
}

// Ticket is a trade as a message states it, in either quote direction. Every
// reader fills one in, so that all protocols share one reading of the terms.
type Ticket struct {
	Product   Product
	TradeDate Date
	// First is either party, but for an option it is the buyer, who receives
	// the call currency and pays the put currency.
	First, Second      Named
	Leg                StatedLeg
	Far                *StatedLeg
	ValuationDate      Date
	SettlementCurrency Currency
	RateOption         string
	Cut                Cut
	Premium            Money
	PremiumDate        Date
}

// Deal puts the ticket into the house's one form, or says how it contradicts
// itself. It does not judge whether the house clears the trade.
func (t Ticket) Deal() (Deal, *Reason) {
	pair := MarketPair(t.Leg.Receives.Currency, t.Leg.Pays.Currency)
	near, reason := t.Leg.resolve(pair)
	if reason != nil {
		return Deal{}, reason
	}
	deal := Deal{Buyer: t.First, Seller: t.Second, Terms: Terms{Product: t.Product, TradeDate: t.TradeDate, Pair: pair, Leg: near}}
	terms := &deal.Terms
	if !t.Product.IsDeliverable() {
		terms.SettlementCurrency, terms.RateOption = t.SettlementCurrency, t.RateOption
	}
	if !t.Product.IsDeliverable() || t.Product.IsOption() {
		terms.ValuationDate = t.ValuationDate
	}
	receivesBase := t.Leg.Receives.Currency == pair.Base
	switch {
	case t.Product.IsOption():
		terms.Option, reason = t.option(receivesBase)
	case t.Product == Swap:
		terms.Far, reason = t.farLeg(pair)
	}
	if reason != nil {
		return Deal{}, reason
	}
	if !receivesBase && !t.Product.IsOption() {
		deal.Buyer, deal.Seller = t.Second, t.First
	}
	return deal, nil
}

func (t Ticket) option(callOnBase bool) (*OptionTerms, *Reason) {
	if t.Premium.Amount.IsNegative() {
		return nil, InconsistentTerms.Because("the premium is %s; it cannot be negative", t.Premium)
	}
	option := &OptionTerms{Right: Put, Premium: t.Premium, PremiumDate: t.PremiumDate}
	if callOnBase {
		option.Right = Call
	}
	if t.Product == Option {
		option.Cut = t.Cut
	}
	return option, nil
}

func (t Ticket) farLeg(pair Pair) (*Leg, *Reason) {
	switch {
	case t.Far == nil:
		return nil, Malformed.Because("the swap has no far leg; it needs two legs")
	case t.Far.Receives.Currency != t.Leg.Pays.Currency || t.Far.Pays.Currency != t.Leg.Receives.Currency:
		return nil, InconsistentTerms.Because("the party that buys %s on the near leg buys %s against %s on the far leg; "+
			"the far leg must reverse the near leg", t.Leg.Receives.Currency, t.Far.Receives.Currency, t.Far.Pays.Currency)
	case t.Far.Date <= t.Leg.Date:
		return nil, InconsistentTerms.Because("the far leg settles on %s; it must be after the near leg on %s", t.Far.Date, t.Leg.Date)
	}
	far, reason := t.Far.resolve(pair)
	return &far, reason
}

func (l StatedLeg) resolve(pair Pair) (Leg, *Reason) {
	if reason := l.checkSigns(); reason != nil {
		return Leg{}, reason
	}
	if l.Rate.Valid {
		if reason := l.applyRate(pair); reason != nil {
			return Leg{}, reason
		}
	}
	if !l.Receives.Amount.Valid || !l.Pays.Amount.Valid {
		return Leg{}, Malformed.Because("the %s leg needs both amounts, or one amount and the rate", pair)
	}
	base, quote := l.inOrder(pair)
	return Leg{BaseAmount: base.Amount.Decimal, QuoteAmount: quote.Amount.Decimal, SettlementDate: l.Date}, nil
}

func (l *StatedLeg) inOrder(pair Pair) (base, quote *StatedAmount) {
	if l.Receives.Currency == pair.Base {
		return &l.Receives, &l.Pays
	}
	return &l.Pays, &l.Receives
}

func (l StatedLeg) checkSigns() *Reason {
	if l.Receives.Currency == l.Pays.Currency {
		return InconsistentTerms.Because("both amounts are in %s; a trade needs two currencies", l.Pays.Currency)
	}
	for _, stated := range [...]StatedAmount{l.Receives, l.Pays} {
		if stated.Amount.Valid && !stated.Amount.Decimal.IsPositive() {
			return InconsistentTerms.Because("the %s amount is %s; it must be above zero", stated.Currency, stated.Amount.Decimal)
		}
	}
	if l.Rate.Valid && !l.Rate.Decimal.IsPositive() {
		return InconsistentTerms.Because("the rate is %s; it must be above zero", l.Rate.Decimal)
	}
	return nil
}

// applyRate works out the missing amount, or checks the rate against both.
func (l *StatedLeg) applyRate(pair Pair) *Reason {
	if l.Quoted != pair && l.Quoted != pair.Inverse() {
		return InconsistentTerms.Because("the rate is quoted in %s but the amounts are in %s", l.Quoted, pair)
	}
	base, quote := l.inOrder(l.Quoted)
	rate := l.Rate.Decimal
	switch {
	case base.Amount.Valid && quote.Amount.Valid:
		return checkRate(Money{base.Currency, base.Amount.Decimal}, Money{quote.Currency, quote.Amount.Decimal}, rate)
	case base.Amount.Valid:
		quote.Amount = decimal.NewNullDecimal(quote.Currency.Round(base.Amount.Decimal.Mul(rate)))
	case quote.Amount.Valid:
		base.Amount = decimal.NewNullDecimal(quote.Amount.Decimal.DivRound(rate, base.Currency.Decimals()))
	}
	for _, stated := range [...]*StatedAmount{base, quote} {
		if stated.Amount.Decimal.GreaterThanOrEqual(amountCeiling) {
			return InconsistentTerms.Because("at the rate %s the %s amount has more than %d digits", rate, stated.Currency, MaxWholeDigits)
		}
	}
	return l.checkSigns()
}

var (
	amountCeiling = decimal.New(1, MaxWholeDigits)
	// rateTolerance is 0.01%.
	rateTolerance = decimal.New(1, -4)
)

// checkRate allows a gap of 0.01%, or of one minor unit of either currency:
// which amount the sender rounded must not depend on the quote direction.
func checkRate(base, quote Money, rate decimal.Decimal) *Reason {
	// Most gaps are so far inside the tolerance that floats can tell.
	if ratio := roughly(base.Amount) * roughly(rate) / roughly(quote.Amount); 0.99995 < ratio && ratio < 1.00005 {
		return nil
	}
	implied := base.Amount.Mul(rate)
	gap := implied.Sub(quote.Amount).Abs()
	if gap.LessThanOrEqual(implied.Mul(rateTolerance)) ||
		gap.LessThanOrEqual(decimal.New(1, -quote.Currency.Decimals())) ||
		gap.LessThanOrEqual(rate.Shift(-base.Currency.Decimals())) {
		return nil
	}
	return InconsistentTerms.Because("%s at the rate %s is %s, but the trade states %s; they must agree within 0.01%%",
		base, rate, Money{quote.Currency, implied}, quote)
}
