package collateral

import (
	"slices"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Proceeds returns what each of an account's securities would fetch at its listed price, with no haircut.
func Proceeds(s *book.State, account spec.AccountID) (proceeds []spec.Money) {
	for _, held := range heldBy(s, account) {
		proceeds = append(proceeds, held.proceeds(s))
	}
	return proceeds
}

// SellSecurities turns all of a defaulter's account's securities into cash, at their listed prices.
func SellSecurities(tx *book.Tx, account spec.AccountID) {
	for _, held := range heldBy(tx.State, account) {
		hold(tx, account, held.ISIN, held.Nominal.Neg())
		tx.Post(book.Entry{Kind: "security sold", From: book.Bank, To: book.Cash(account), Money: held.proceeds(tx.State), Reference: held.ISIN})
	}
}

// Surrender takes all of a defaulter's account's securities off the books, for their owner, and returns them.
func Surrender(tx *book.Tx, account spec.AccountID) (returned []Asset) {
	for _, held := range heldBy(tx.State, account) {
		hold(tx, account, held.ISIN, held.Nominal.Neg())
		returned = append(returned, Asset{held.ISIN, held.Nominal})
	}
	return returned
}

// Port moves all that an account holds or owes to another.
func Port(tx *book.Tx, from, to spec.AccountID, reference string) {
	for _, money := range slices.Collect(tx.Holdings(book.Cash(from))) {
		moveCash(tx, book.Entry{Kind: "collateral ported", From: book.Cash(from), To: book.Cash(to), Money: money, Reference: reference})
	}
	for _, held := range heldBy(tx.State, from) {
		pass(tx, from, to, held.ISIN, held.Nominal)
	}
}

func heldBy(s *book.State, account spec.AccountID) (all []holding) {
	for _, held := range holdings.Under(s, under(account)) {
		all = append(all, held)
	}
	return all
}

func (h holding) proceeds(s *book.State) spec.Money {
	security, _ := Securities.Get(s, h.ISIN)
	return spec.Money{Currency: security.Currency, Amount: security.Currency.Round(percentOf(h.Nominal, security.Price))}
}
