package unfunded

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// mayOwe reports whether a purse, if it is overdrawn, has paid with money that
// has not come. A default's waterfall moves a defaulter's debt to the purses of
// unfunded contributions and of the loss that is uncovered, until they are paid.
// A contribution is overdrawn if its payment is reversed once it has been used.
func mayOwe(purse book.Purse) bool {
	_, isCash := purse.CashAccount()
	return isCash || strings.HasSuffix(string(purse), ":fund") || strings.Contains(string(purse), ":unfunded for ") || strings.HasPrefix(string(purse), "house:default of ")
}

var overdrawnBalances = book.NewIndex(book.Balances, func(terms []string, b book.Balance) []string {
	if !b.Amount.IsNegative() || !mayOwe(b.Purse) {
		return terms
	}
	return append(terms, "")
})

// overdrafts returns the balances that are debts, as they stand in the ledger.
func overdrafts(s *book.State) []book.Balance {
	return slices.Collect(overdrawnBalances.Under(s, "", ""))
}

// Exists reports whether the house has credited anything that it has not received.
func Exists(s *book.State) bool {
	for range overdrawnBalances.Keys(s, "") {
		return true
	}
	return false
}

// debtsOf returns the debts as positive amounts.
func debtsOf(s *book.State) amounts {
	debts := spentArrears(s)
	for _, b := range overdrafts(s) {
		debt := b.Amount.Neg()
		if member := s.Party(b.Purse.Member()); member != nil && member.Defaulter {
			debt = beyondOtherCash(s, b)
		}
		debts.add(nameOf(b), debt)
	}
	return debts
}

// beyondOtherCash returns what would be left of a defaulter's debt once its other
// currencies were sold, as they will be. The house settles its deliveries, and so
// overdraws it in whatever it pays.
func beyondOtherCash(s *book.State, debt book.Balance) decimal.Decimal {
	var owed, net decimal.Decimal
	for money := range s.Holdings(debt.Purse) {
		worth := inDollars(s, money)
		owed, net = owed.Add(decimal.Min(worth, decimal.Zero)), net.Add(worth)
	}
	if owed.IsZero() {
		return debt.Amount.Neg()
	}
	return scale(debt.Neg(), decimal.Min(net, decimal.Zero).Neg(), owed.Neg())
}

func inDollars(s *book.State, money spec.Money) decimal.Decimal {
	worth, _ := market.Basis.Value(s).InDollars(money)
	return worth
}

// Trace reads the ledger back to when no purse was overdrawn, and returns the
// gains since then. It is for a house whose earlier release kept no count of them.
func Trace(ctx context.Context, view *book.State, archives store.Reader) ([]book.Balance, error) {
	balances, gains, overdrawn := amounts{}, amounts{}, len(overdrafts(view))
	for _, b := range book.Balances.All(view) {
		balances[nameOf(b)] = b.Amount
	}
	undo := func(purse, other book.Purse, credit spec.Money) {
		b := balance{purse, credit.Currency}
		was := balances[b]
		if balances.add(b, credit.Amount.Neg()); mayOwe(purse) && was.IsNegative() != balances[b].IsNegative() {
			overdrawn += credit.Amount.Sign()
		}
		if _, isCash := purse.CashAccount(); isCash && other != book.Bank {
			gains.add(b, credit.Amount)
		}
	}
	var reached time.Time
	for entry, err := range book.Entries.Scan(ctx, archives, book.Span{Reverse: true}) {
		switch {
		case err != nil:
			return nil, err
		case overdrawn == 0 && !entry.At.Equal(reached):
			return gains.list(), nil
		case entry.Number <= view.LastEntry():
			undo(entry.To, entry.From, entry.Money)
			undo(entry.From, entry.To, entry.Neg())
			reached = entry.At
		}
	}
	return gains.list(), nil
}
