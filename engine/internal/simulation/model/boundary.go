package model

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"
)

// Boundary counts the money that enters and leaves the house, and says whether
// it still holds what its members have paid in and not lost. It sees only
// movements, and is told nothing of what the house holds back.
type Boundary struct {
	// held is what has come in less what has gone out, by currency.
	held map[string]decimal.Decimal
	// balances are by the ledger's name for a purse. Gains are the part of each
	// that others have lost to it, and may not have paid. The rest is its owner's
	// own money, which a loss or a withdrawal takes first. Until the end of day
	// gains may exceed the balance, since a later deposit may be meant for the loss.
	balances, gains map[Purse]decimal.Decimal
	// deliveries are what each account is owed in settlement. A pay-in is negative.
	deliveries map[Purse]decimal.Decimal
	// Defaulters are the members in default.
	Defaulters []string
}

// NewBoundary returns the boundary of a house that has had no money.
func NewBoundary() *Boundary {
	return &Boundary{
		held: map[string]decimal.Decimal{}, balances: map[Purse]decimal.Decimal{},
		gains: map[Purse]decimal.Decimal{}, deliveries: map[Purse]decimal.Decimal{},
	}
}

func isOutside(name string) bool {
	return name == "house:bank" || name == "house:settlement" || name == "house:liquidity"
}

// isClaim is true of collateral and fund contributions, and of whatever stands in for them when they run out.
func isClaim(name string) bool {
	return strings.HasSuffix(name, ":cash") || strings.HasSuffix(name, ":fund") || strings.Contains(name, ":unfunded for ") || strings.HasPrefix(name, "house:default of ")
}

// isHouses is true of the purses that the house pays for from its own pocket.
func isHouses(name string) bool {
	return name == "house:capital" || name == "house:interest" || name == rounding
}

const rounding = "house:rounding"

func positive(amount decimal.Decimal) decimal.Decimal { return decimal.Max(amount, decimal.Zero) }

// Move takes in an entry of the ledger.
func (b *Boundary) Move(kind, from, to, currency string, amount decimal.Decimal) {
	payer, payee, gain := Purse{from, currency}, Purse{to, currency}, amount
	if isOutside(from) {
		b.held[currency], gain = b.held[currency].Add(amount), decimal.Zero
	}
	if isOutside(to) {
		b.held[currency] = b.held[currency].Sub(amount)
	}
	switch kind {
	case "collateral transferred", "collateral ported":
		gain = positive(amount.Sub(b.own(payer)))
	case "settled by the house":
		gain = amount // A defaulter's pay-out comes by way of the bank, but is no deposit.
	}
	b.credit(payer, amount.Neg(), decimal.Zero)
	b.credit(payee, amount, gain)
}

func (b *Boundary) credit(p Purse, amount, gain decimal.Decimal) {
	if isClaim(p.Account) || isHouses(p.Account) {
		b.balances[p] = b.balances[p].Add(amount)
		b.gains[p] = b.gains[p].Add(gain)
	} else if strings.HasSuffix(p.Account, ":delivery") {
		b.deliveries[p] = b.deliveries[p].Add(amount)
	}
}

// awaited returns the cents that the house has gained by rounding, and that a loser or a pay-in may have yet to bring.
func (b *Boundary) awaited(p Purse) decimal.Decimal {
	if p.Account != rounding {
		return decimal.Zero
	}
	unpaid := b.debts(p.Currency)
	for other, balance := range b.deliveries {
		if other.Currency == p.Currency {
			unpaid = unpaid.Add(positive(balance.Neg()))
		}
	}
	return decimal.Min(b.gains[p], unpaid)
}

func (b *Boundary) own(p Purse) decimal.Decimal { return positive(b.balances[p].Sub(b.gains[p])) }

// debts returns all that has been lost in a currency and not paid.
func (b *Boundary) debts(currency string) (sum decimal.Decimal) {
	for p, balance := range b.balances {
		if p.Currency == currency && isClaim(p.Account) {
			sum = sum.Add(positive(balance.Neg()))
		}
	}
	return sum
}

// doubtful returns the most of an account's cash that can be unfunded.
func (b *Boundary) doubtful(p Purse) float64 {
	p.Account += ":cash"
	return decimal.Min(b.gains[p], positive(b.balances[p]), b.debts(p.Currency)).InexactFloat64()
}

// vouch notes that the house has treated all but so much of an account's cash as funded.
func (b *Boundary) vouch(p Purse, unfunded float64) {
	p.Account += ":cash"
	b.gains[p] = decimal.Min(b.gains[p], decimal.NewFromFloat(unfunded).Round(2))
}

// EndOfDay makes gains their owners' own, as far as there is no debt that they could stand for.
func (b *Boundary) EndOfDay(spot Rates) {
	var dollars decimal.Decimal
	for currency := range b.held {
		dollars = dollars.Add(b.debts(currency).Mul(spot.exact(currency)))
	}
	for p, gain := range b.gains {
		if p.Account == rounding {
			b.gains[p] = b.awaited(p)
			continue
		}
		debts := b.debts(p.Currency)
		if len(b.Defaulters) > 0 {
			debts = dollars.Div(spot.exact(p.Currency)).Round(2)
		}
		b.gains[p] = decimal.Min(gain, debts, positive(b.balances[p]))
	}
}

// Prove fails if the house has paid out more than it received, or has paid one
// member's unfunded gain with another's own money. It goes by each currency, to
// the cent. In a default the house buys and sells currencies in the defaulter's
// place, so from then on it goes by their sum at spot.
func (b *Boundary) Prove(spot Rates) error {
	held, owed := maps.Clone(b.held), map[string]decimal.Decimal{}
	defaulted := map[string]decimal.Decimal{}
	for p, balance := range b.balances {
		switch {
		case isHouses(p.Account):
			held[p.Currency] = held[p.Currency].Add(positive(b.awaited(p).Sub(balance)))
		case slices.Contains(b.Defaulters, Holder{Account: p.Account}.Member()):
			defaulted[p.Account] = defaulted[p.Account].Add(decimal.Min(balance, b.own(p)).Mul(spot.exact(p.Currency)))
		default:
			owed[p.Currency] = owed[p.Currency].Add(b.own(p))
		}
	}
	if len(b.Defaulters) > 0 {
		held, owed = inDollars(held, spot), inDollars(owed, spot)
		held["USD"] = held["USD"].Add(decimal.NewFromInt(Tolerance))
		owed["USD"] = owed["USD"].Add(leftToDefaulters(defaulted))
	}
	for _, currency := range slices.Sorted(maps.Keys(b.held)) {
		switch held, owed := held[currency].Round(2), owed[currency].Round(2); {
		case held.IsNegative():
			return fmt.Errorf("the house has paid out %s %s more than it has received", currency, held.Neg())
		case held.LessThan(owed):
			return fmt.Errorf("the house holds %s %s and its members' own money is %s, so %s of that has paid for unfunded gains", currency, held, owed, owed.Sub(held))
		}
	}
	return nil
}

// leftToDefaulters sums their purses. A defaulter's own money stands behind each of its accounts, and a client's behind none but its own.
func leftToDefaulters(purses map[string]decimal.Decimal) (sum decimal.Decimal) {
	own := map[string]decimal.Decimal{}
	for name, left := range purses {
		member := Holder{Account: name}.Member()
		if left.IsNegative() || name == member+"/H:cash" || name == member+"/F:fund" {
			own[member] = own[member].Add(left)
		} else {
			sum = sum.Add(left)
		}
	}
	for _, left := range own {
		sum = sum.Add(positive(left))
	}
	return sum
}

func inDollars(amounts map[string]decimal.Decimal, spot Rates) map[string]decimal.Decimal {
	var sum decimal.Decimal
	for currency, amount := range amounts {
		sum = sum.Add(amount.Mul(spot.exact(currency)))
	}
	return map[string]decimal.Decimal{"USD": sum}
}
