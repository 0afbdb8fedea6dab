package unfunded

import (
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// soldGains are, in USD, the gains since the last update whose currency has been
// closed out. The dollars come from the bank, so the ledger takes them for a deposit.
var soldGains = book.NewTable[book.Balance]("sold_gain")

// NoteSale has a purse's gain in a currency follow the balance, which is being turned into USD.
func NoteSale(tx *book.Tx, purse book.Purse, currency spec.Currency) {
	if gain := tx.Gain(purse, currency); gain.Amount.IsPositive() {
		soldGains.Put(tx, string(purse)+" "+string(currency), book.Balance{Purse: purse, Money: spec.Dollars(inDollars(tx.State, gain))})
	}
}

// gainsOf returns what each purse has gained since the last update.
func gainsOf(s *book.State) []book.Balance {
	gains := s.Gains()
	for _, sold := range soldGains.All(s) {
		gains = append(gains, sold)
	}
	return gains
}

func clearGains(tx *book.Tx) {
	tx.ClearGains()
	var keys []string
	for key := range soldGains.All(tx.State) {
		keys = append(keys, key)
	}
	for _, key := range keys {
		soldGains.Delete(tx, key)
	}
}
