package engine

import (
	"cmp"
	"strconv"

	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// subjectOf returns the trade or option that a cancellation or an instruction could change, and the accounts that hold it.
// A part's subject is its package, whose ID the source may use again once it has sent the last part.
func subjectOf(tx *book.Tx, request *spec.Request) (id string, accounts []spec.AccountID) {
	_ = tx.Try(func(tx *book.Tx) error { // The request's own rule meets the same unreadable row, and answers for it.
		switch body := request.Body.(type) {
		case spec.Presentation:
			if len(body.Parts) > 0 && body.Parts[0].Package != nil {
				id = strconv.Quote(body.Parts[0].Package.ID) // Quoted, it is like no other subject, and safe in an index.
			}
		case spec.Cancellation:
			if trade := tradeToCancel(tx, request.Party, body); trade != nil && trade.Status == spec.Novated {
				id, accounts = string(trade.ID), []spec.AccountID{trade.Buying.Account, trade.Selling.Account}
			}
		case spec.Instruction:
			if option := optionToInstruct(tx, body); option != nil && settlement.ActsFor(tx.State, request.Party, option.Account.Member) {
				id, accounts = string(option.ID), []spec.AccountID{option.Account}
			}
		}
		return nil
	})
	return id, accounts
}

func tradeToCancel(tx *book.Tx, source spec.PartyCode, c spec.Cancellation) *spec.Trade {
	if c.Fault != nil {
		return nil
	}
	id := c.ClearingID
	if id == "" || c.Correlation != "" {
		id, _ = book.TradeIDs.Get(tx, book.TradeKey(source, cmp.Or(c.Correlation, c.TradeID)))
	}
	if trade, found := book.Trades.Get(tx, string(id)); found && trade.Source == source {
		return trade
	}
	return nil
}

func optionToInstruct(tx *book.Tx, i spec.Instruction) *spec.Contract {
	if i.Fault != nil {
		return nil
	}
	option, open := book.Contracts.Get(tx.State, i.Option)
	if open {
		return option
	}
	if trade, found := book.Trades.Get(tx, i.Option); found {
		option, _ = book.Contracts.Get(tx.State, string(trade.Buying.Contract))
	}
	return option
}
