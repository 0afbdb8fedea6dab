package correction

import (
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Adjustments is the house's side of adjustments. Its balance is minus what they have cost the house.
const Adjustments book.Purse = "house:adjustments"

// overdrawn holds by how much corrections have overdrawn each purse in favour of the bank.
var overdrawn = book.NewTable[book.Balance]("correction_overdraft")

func noteOverdraft(tx *book.Tx, entry book.Entry) {
	part := decimal.Min(entry.Amount, tx.Balance(entry.From, entry.Currency).Neg())
	if entry.To != book.Bank || !part.IsPositive() {
		return
	}
	key := string(entry.From) + " " + string(entry.Currency)
	before, _ := overdrawn.Get(tx.State, key)
	overdrawn.Put(tx, key, book.Balance{Purse: entry.From, Money: spec.Money{Currency: entry.Currency, Amount: before.Amount.Add(part)}})
}

// Advanced returns what the house is out of pocket for money that had gone when a correction found that it never came.
func Advanced(s *book.State, currency spec.Currency) (sum decimal.Decimal) {
	for _, debt := range overdrawn.All(s) {
		if owed := s.Balance(debt.Purse, currency).Neg(); debt.Currency == currency && owed.IsPositive() {
			sum = sum.Add(decimal.Min(owed, debt.Amount))
		}
	}
	return sum
}

// ForgetRepaid keeps a purse's later overdraft from counting as Advanced.
func ForgetRepaid(tx *book.Tx) {
	for key, debt := range overdrawn.All(tx.Freeze()) {
		if !tx.Balance(debt.Purse, debt.Currency).IsNegative() {
			overdrawn.Delete(tx, key)
		}
	}
}
