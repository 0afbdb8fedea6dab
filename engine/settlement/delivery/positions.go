package delivery

import (
	"cmp"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

type holding struct {
	member   spec.PartyCode
	currency spec.Currency
}

func (h holding) key() string { return string(h.member) + "/" + string(h.currency) }

type payDay struct {
	holding
	date spec.Date
}

func inOrder[V any](days map[payDay]V) []payDay {
	return slices.SortedFunc(maps.Keys(days), func(a, b payDay) int {
		return cmp.Or(cmp.Compare(a.member, b.member), cmp.Compare(a.date, b.date), cmp.Compare(a.currency, b.currency))
	})
}

// positions are what the open contracts will pay, across each member's accounts.
type positions struct {
	// net leaves out the variation margin to be returned, which is not known until the day.
	net map[payDay]decimal.Decimal
	// lent is what a member has sold on the near legs of its open mandatory swaps.
	lent map[holding]decimal.Decimal
}

// positionsOf sums one member's contracts, or with no member everyone's.
func positionsOf(s *book.State, member spec.PartyCode) positions {
	p := positions{map[payDay]decimal.Decimal{}, map[holding]decimal.Decimal{}}
	for _, contract := range book.Contracts.All(s) {
		if concerns(member, contract.Account.Member) {
			p.add(contract)
		}
	}
	return p
}

func concerns(asked, member spec.PartyCode) bool { return asked == "" || asked == member }

func (p positions) add(contract *spec.Contract) {
	member := contract.Account.Member
	for _, d := range duesOf(contract) {
		day := payDay{holding{member, d.Currency}, d.date}
		p.net[day] = p.net[day].Add(d.Amount)
	}
	if contract.Origin == spec.FromMandatorySwap {
		for _, d := range legDues(contract.Terms.Pair, contract.Terms.Leg, contract.Side) {
			sold := holding{member, d.Currency}
			p.lent[sold] = p.lent[sold].Add(positive(d.Amount.Neg()))
		}
	}
}

// prices are the mid rates of the last margin run. A rate that they lack is zero.
type prices struct{ market *market.Market }

func pricesOf(s *book.State) (p prices) {
	if snapshot := market.Basis.Value(s); snapshot != nil {
		p.market, _ = market.Build(snapshot) // It was built once before it was journalled.
	}
	return p
}

// spot returns the USD value of one unit.
func (p prices) spot(currency spec.Currency) decimal.Decimal {
	if p.market != nil {
		if curve, missing := p.market.Curve(currency); missing == nil {
			return decimal.NewFromFloat(curve.Spot())
		}
	}
	return decimal.Zero
}

func (p prices) forward(pair spec.Pair, date spec.Date) decimal.Decimal {
	if p.market == nil {
		return decimal.Zero
	}
	rate, _ := p.market.Forward(pair, date)
	return decimal.NewFromFloat(rate)
}

func (p prices) inCurrency(currency spec.Currency, dollars decimal.Decimal) decimal.Decimal {
	spot := p.spot(currency)
	if spot.IsZero() {
		return spot
	}
	return dollars.DivRound(spot, currency.Decimals())
}

func (p prices) inDollars(currency spec.Currency, amount decimal.Decimal) decimal.Decimal {
	return spec.USD.Round(amount.Mul(p.spot(currency)))
}
