package delivery

import (
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// need is a payment that mandatory swaps are to move to the next business day.
type need struct {
	member   spec.PartyCode
	currency spec.Currency
	date     spec.Date
	// amount is positive.
	amount decimal.Decimal
	reason string
	// most returns how much of the currency a provider can lend on the date,
	// and how much of another the member can pay for it.
	most func(provider spec.PartyCode, against spec.Currency) (lent, paid decimal.Decimal)
	// nearLegSettled says that bound, which hears of each new contract, settles its near leg.
	nearLegSettled bool
	bound          func(*spec.Contract)
}

// swapDesk binds members to mandatory swaps. It reads the whole book on the
// writer, so that no trade can slip in between the reading and a swap.
type swapDesk struct {
	tx *book.Tx
	// today is the swaps' trade date.
	today     spec.Date
	prices    prices
	positions positions
}

func newSwapDesk(tx *book.Tx, today spec.Date) *swapDesk {
	return &swapDesk{tx, today, pricesOf(tx.State), positionsOf(tx.State, "")}
}

// quote is the mid price of a one-day swap: units of against for one of the currency that is lent.
type quote struct {
	pair              spec.Pair
	against           spec.Currency
	farDate           spec.Date
	nearRate, farRate decimal.Decimal
}

// place meets as much of a need as it can, and returns how much. It tries each
// pair in the catalogue's order, and in each the member with most room first.
func (k *swapDesk) place(n need) (placed decimal.Decimal) {
	for _, pair := range k.tx.Rules().Catalogue.Pairs {
		q, quoted := k.quote(n, pair)
		for quoted && placed.LessThan(n.amount) {
			provider, room := k.roomiest(n, q)
			amount := decimal.Min(room, n.amount.Sub(placed))
			if !q.against.Round(amount.Mul(decimal.Min(q.nearRate, q.farRate))).IsPositive() {
				break
			}
			k.bind(n, q, provider, amount)
			placed = placed.Add(amount)
		}
	}
	return placed
}

func (k *swapDesk) quote(n need, pair spec.Pair) (q quote, quoted bool) {
	if !pair.Has(n.currency) || !canSettle(k.tx.State, pair, n.date) {
		return q, false
	}
	centres := k.tx.Rules().Catalogue.SettlementCentres(pair)
	far, uncovered := spec.Calendars(k.tx.Calendar).AddBusinessDays(max(n.date, k.today), 1, centres...)
	if uncovered != nil {
		return q, false
	}
	lent := spec.Pair{Base: n.currency, Quote: pair.Other(n.currency)}
	q = quote{pair, lent.Quote, far, k.prices.forward(lent, n.date), k.prices.forward(lent, far)}
	return q, q.nearRate.IsPositive()
}

// roomiest returns the member that can lend the most, the first by code among equals.
func (k *swapDesk) roomiest(n need, q quote) (provider spec.PartyCode, most decimal.Decimal) {
	for _, party := range book.Parties.All(k.tx.State) {
		if party.Code == n.member || !takesDelivery(party) || party.Defaulter || party.Suspended {
			continue
		}
		if room := k.room(n, q, party.Code); room.GreaterThan(most) {
			provider, most = party.Code, room
		}
	}
	if provider == "" {
		return "", most
	}
	_, paid := n.most(provider, q.against)
	return provider, decimal.Min(most, buys(n.currency, paid, q.nearRate))
}

// room keeps a provider within its swap limit, and within its position limit when it pays on the far leg.
func (k *swapDesk) room(n need, q quote, provider spec.PartyCode) decimal.Decimal {
	lent, _ := n.most(provider, q.against)
	limit := k.prices.inCurrency(n.currency, LimitsOf(k.tx.State, provider, n.currency).MandatorySwap)
	return decimal.Min(lent, limit.Sub(k.positions.lent[holding{provider, n.currency}]),
		buys(n.currency, k.headroom(provider, q.against, q.farDate), q.farRate))
}

// headroom returns how much more a member may be made to pay on a date. It is negative if there is an excess.
func (k *swapDesk) headroom(member spec.PartyCode, currency spec.Currency, date spec.Date) decimal.Decimal {
	limit := k.prices.inCurrency(currency, LimitsOf(k.tx.State, member, currency).Position)
	return limit.Add(k.positions.net[payDay{holding{member, currency}, date}])
}

// buys returns how much of a currency can be had for an amount at a rate, rounded down.
func buys(currency spec.Currency, amount, rate decimal.Decimal) decimal.Decimal {
	// A rate such as 1/160 has been through a float, which must not cost a unit.
	const noise = 3
	return amount.DivRound(rate, currency.Decimals()+noise).Truncate(currency.Decimals())
}

// bind opens the two contracts of one swap, in house accounts.
func (k *swapDesk) bind(n need, q quote, provider spec.PartyCode, amount decimal.Decimal) {
	borrower := spec.Buy
	if q.pair.Base != n.currency {
		borrower = spec.Sell
	}
	leg := func(rate decimal.Decimal, date spec.Date) spec.Leg {
		if borrower == spec.Buy {
			return spec.Leg{BaseAmount: amount, QuoteAmount: q.against.Round(amount.Mul(rate)), SettlementDate: date}
		}
		return spec.Leg{BaseAmount: q.against.Round(amount.Mul(rate)), QuoteAmount: amount, SettlementDate: date}
	}
	terms := spec.Terms{Product: spec.Swap, TradeDate: k.today, Pair: q.pair, Leg: leg(q.nearRate, n.date), Far: new(leg(q.farRate, q.farDate))}
	k.open(n, n.member, borrower, terms)
	k.open(n, provider, borrower.Opposite(), terms)
}

func (k *swapDesk) open(n need, member spec.PartyCode, side spec.Side, terms spec.Terms) {
	near, far := legDues(terms.Pair, terms.Leg, side), legDues(terms.Pair, *terms.Far, side.Opposite())
	contract := k.tx.BegetContract(spec.Contract{
		Booking: spec.Booking{Account: spec.HouseAccountOf(member)}, Side: side, Terms: terms,
		Origin: spec.FromMandatorySwap, Since: k.today, NearLegSettled: n.nearLegSettled,
	}, spec.Event{Name: "mandatory swap", Date: n.date, Text: fmt.Sprintf("To meet %s, %s is bound to a swap at mid: %s and %s on %s, then %s and %s on %s.",
		n.reason, member, near[0].Money, near[1].Money, n.date, far[0].Money, far[1].Money, terms.FinalDate())})
	k.positions.add(contract)
	n.bound(contract)
}
