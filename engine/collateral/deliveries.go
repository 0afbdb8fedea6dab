package collateral

import (
	"cmp"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/unfunded"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// deliveries sums the balances of each member's delivery purses, by currency. It has the row summed if Totals follows the state.
var deliveries = book.NewDerived[spec.Money]()

const summed = " "

func isDelivery(purse book.Purse) bool { return strings.HasSuffix(string(purse), ":delivery") }

func restoreDeliveries(s *book.State) {
	deliveries.Clear(s)
	deliveries.Set(s, summed, spec.Money{})
	for _, balance := range book.Balances.All(s) {
		if isDelivery(balance.Purse) {
			addDelivery(s, balance.Purse.Member(), balance.Money)
		}
	}
}

func followDeliveries(s *book.State, changes []book.Change) {
	for before, after := range book.Balances.Changed(changes) {
		if purse := cmp.Or(before.Purse, after.Purse); isDelivery(purse) {
			addDelivery(s, purse.Member(), spec.Money{Currency: cmp.Or(before.Currency, after.Currency), Amount: after.Amount.Sub(before.Amount)})
		}
	}
}

func addDelivery(s *book.State, member spec.PartyCode, money spec.Money) {
	key := string(member) + "/" + string(money.Currency)
	for sum := range deliveries.Under(s, key) {
		money.Amount = money.Amount.Add(sum.Amount)
	}
	deliveries.Set(s, key, money)
}

// deliveriesOf returns what a member had still to receive in settlement when the command began. A pay-in is negative.
func deliveriesOf(s *book.State, member spec.PartyCode) map[spec.Currency]decimal.Decimal {
	owed, prefix := map[spec.Currency]decimal.Decimal{}, string(member)+"/"
	for range deliveries.Under(s, summed) {
		for sum := range deliveries.Under(s, prefix) {
			owed[sum.Currency] = sum.Amount
		}
		return owed
	}
	for _, balance := range book.Balances.Under(s, prefix) {
		if isDelivery(balance.Purse) {
			owed[balance.Currency] = owed[balance.Currency].Add(balance.Amount)
		}
	}
	return owed
}

// isInArrears reports whether a member owes a pay-in, due or missed.
func isInArrears(s *book.State, member spec.PartyCode) bool {
	for _, amount := range deliveriesOf(s, member) {
		if amount.IsNegative() {
			return true
		}
	}
	return unfunded.IsLate(s, member)
}
