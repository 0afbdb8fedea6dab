package delivery

import (
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Rung is one step of the settlement ladder: a member's exchanges and premiums in a currency on a date.
type Rung struct {
	Member spec.PartyCode `json:"member"`
	Date   spec.Date      `json:"date"`
	spec.Money
	// The rest are in USD at spot, and positive if the member pays. Payable is
	// held to PositionLimit at spot, and Exposure, which adds options by their
	// delta, to ExposureLimit before that.
	Payable       decimal.Decimal `json:"payable"`
	PositionLimit decimal.Decimal `json:"position_limit"`
	Exposure      decimal.Decimal `json:"exposure"`
	ExposureLimit decimal.Decimal `json:"exposure_limit"`
}

// Ladder returns what is still to be netted, in order of member, date and currency. With no member it is everyone's.
func Ladder(s *book.State, member spec.PartyCode) []Rung {
	net, prices := positionsOf(s, member).net, pricesOf(s)
	deltas := optionDeltas(s, prices, member)
	for day := range deltas {
		net[day] = net[day].Add(decimal.Zero) // An option alone makes a rung.
	}
	rungs := []Rung{}
	for _, day := range inOrder(net) {
		limits := LimitsOf(s, day.member, day.currency)
		rungs = append(rungs, Rung{
			Member: day.member, Date: day.date, Money: spec.Money{Currency: day.currency, Amount: net[day]},
			Payable: prices.inDollars(day.currency, net[day].Neg()), PositionLimit: limits.Position,
			Exposure: prices.inDollars(day.currency, net[day].Add(deltas[day]).Neg()), ExposureLimit: limits.Exposure,
		})
	}
	return rungs
}

// optionDeltas returns each option's exchange at the strike times its forward delta. One that cannot be priced counts as nothing.
func optionDeltas(s *book.State, prices prices, member spec.PartyCode) map[payDay]decimal.Decimal {
	deltas := map[payDay]decimal.Decimal{}
	for _, contract := range book.Contracts.All(s) {
		if contract.Terms.Product != spec.Option || !concerns(member, contract.Account.Member) || prices.market == nil {
			continue
		}
		if option, unpriced := pricing.AppendPositions(nil, contract)[0].Option(prices.market); unpriced == nil {
			for _, d := range legDues(contract.Terms.Pair, contract.Terms.Leg, contract.Side) {
				day := payDay{holding{contract.Account.Member, d.Currency}, d.date}
				deltas[day] = deltas[day].Add(d.Amount.Mul(decimal.NewFromFloat(option.Delta())))
			}
		}
	}
	return deltas
}
