package variation

import (
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Cashier pays what is due when a trade is ended early. It is the desk's novation.Cashier.
type Cashier struct{}

// Refund returns the variation margin paid so far on a contract that is being
// cancelled. Price alignment was interest on it, and stays.
func (Cashier) Refund(tx *book.Tx, contract *spec.Contract) {
	tx.Post(book.Entry{
		Kind: "variation returned", From: book.Cash(contract.Account), To: book.Variation(contract.Account),
		Money: Mark(tx.State, contract), Reference: string(contract.ID),
	})
}

// Terminate closes a contract out at its value on the latest market: the
// member keeps its variation margin, and is paid the change since.
func (Cashier) Terminate(tx *book.Tx, contract *spec.Contract) *spec.Reason {
	prices, err := market.Build(market.Basis.Value(tx.State))
	if err != nil {
		return spec.NoMarketData.Because("the termination amount cannot be worked out: %v", err)
	}
	value, reason := pricing.Value(prices, contract)
	if reason != nil {
		return reason
	}
	mark, due := Mark(tx.State, contract), spec.MoneyOf(value.Currency, value.Amount)
	due.Amount = due.Amount.Sub(mark.Amount)
	reference := string(contract.ID)
	tx.Post(book.Entry{Kind: "variation retained", From: book.Clearing, To: book.Variation(contract.Account), Money: mark, Reference: reference})
	tx.Post(book.Entry{Kind: "termination amount", From: book.Clearing, To: book.Cash(contract.Account), Money: due, Reference: reference})
	return nil
}
