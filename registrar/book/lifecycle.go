package book

import (
	"slices"

	"github.com/novate-fx/novate/spec"
)

// The three ways in which a contract's life goes on after registration. Each
// tells the member and keeps the trade's status in step, so each reads the
// Trades archive.

// BegetContract opens a contract that the house itself creates, as by exercise or compression.
func (tx *Tx) BegetContract(contract spec.Contract, event spec.Event) *spec.Contract {
	status := contract.Status
	born := tx.OpenContract(contract)
	if status == spec.Fixed {
		born.Status = status // The row is not shared with anyone yet.
	}
	tx.tellOf(born, event)
	return born
}

// AmendContract stores a change to an open contract, such as its fixing or a new date.
func (tx *Tx) AmendContract(contract spec.Contract, event spec.Event) *spec.Contract {
	Contracts.Put(tx, string(contract.ID), &contract)
	tx.keepTradeInStep(&contract)
	tx.tellOf(&contract, event)
	return &contract
}

// ConcludeContract ends a contract. Its variation margin must have been
// returned, or carried to the contracts that replace it.
func (tx *Tx) ConcludeContract(contract spec.Contract, status spec.Status, event spec.Event) *spec.Contract {
	ended := tx.EndContract(contract, status)
	tx.keepTradeInStep(ended)
	tx.tellOf(ended, event)
	return ended
}

// tellOf tells a member of an event in the life of its contract.
func (tx *Tx) tellOf(contract *spec.Contract, event spec.Event) {
	event.Account, event.Reference = contract.Account, string(contract.ID)
	tx.Notify(spec.Notice{
		Party: contract.Account.Member, Kind: spec.ContractNotice, Status: contract.Status,
		ClearingID: contract.Trade, Side: contract.Side, Contract: contract, Event: &event,
	})
}

func (tx *Tx) keepTradeInStep(contract *spec.Contract) {
	if contract.Origin != spec.FromRegistration {
		return
	}
	stored, found := Trades.Get(tx, string(contract.Trade))
	if !found || stored.Clearing(contract.Side).Standing() == contract.Status {
		return
	}
	trade := *stored
	trade.Clearing(contract.Side).Status = contract.Status
	if status := trade.StatusOfContracts(); status != trade.Status {
		trade.Status = status
		trade.Timeline = append(slices.Clip(trade.Timeline), spec.Step{At: tx.Now, Status: status, Record: tx.Number()})
	}
	Trades.Put(tx, string(trade.ID), &trade)
}
