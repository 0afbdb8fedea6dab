package book

import (
	"github.com/novate-fx/novate/spec"
)

var (
	// Trades holds every trade ever presented, by clearing ID.
	Trades = NewArchive[*spec.Trade]("trade")
	// TradeIDs finds a clearing ID by TradeKey.
	TradeIDs = NewArchive[spec.ClearingID]("trade_id")
	// PartyTrades lists the trades that involve a party, under PARTY/clearing ID.
	PartyTrades = NewArchive[spec.ClearingID]("party_trade")

	// Contracts holds the open contracts, by ID.
	Contracts = NewTable[*spec.Contract]("contract")
	// EndedContracts holds the rest.
	EndedContracts = NewArchive[*spec.Contract]("ended_contract")
)

// TradeKey identifies a trade as its source does.
func TradeKey(source spec.PartyCode, tradeID string) string { return string(source) + "/" + tradeID }

// OpenContract gives a new contract its ID, UTI and time, and books it.
func (tx *Tx) OpenContract(contract spec.Contract) *spec.Contract {
	contract.ID = spec.ContractID("C" + Serial(tx.Next("contract")))
	contract.UTI = tx.Rules().House.LEI + string(contract.ID)
	contract.Status, contract.RegisteredAt = spec.Novated, tx.Now
	if contract.Since == 0 {
		contract.Since = tx.Today()
	}
	Contracts.Put(tx, string(contract.ID), &contract)
	return &contract
}

// EndContract moves a contract out of memory with its final status.
func (tx *Tx) EndContract(contract spec.Contract, status spec.Status) *spec.Contract {
	contract.Status, contract.EndedAt = status, tx.Now
	Contracts.Delete(tx, string(contract.ID))
	EndedContracts.Put(tx, string(contract.ID), &contract)
	return &contract
}
