package api

import (
	"encoding/json"
	"fmt"

	"github.com/novate-fx/novate/gateway/internal/ownside"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// storedContracts asks the store, from which the trades came, because the call's view can be behind it.
// One read covers both tables, so that a contract that is ending cannot fall between them.
func (c *call) storedContracts(ids []spec.ContractID) (map[spec.ContractID]*spec.Contract, error) {
	if len(ids) == 0 {
		return nil, nil
	}
	var keys []store.Key
	for _, id := range ids {
		keys = append(keys, store.Key{Table: book.Contracts.Name(), ID: string(id)}, book.EndedContracts.Key(string(id)))
	}
	rows, err := c.house.Archives().Get(c.ctx, keys...)
	if err != nil {
		return nil, err
	}
	contracts := make(map[spec.ContractID]*spec.Contract, len(ids))
	for i, id := range ids {
		row := rows[2*i]
		if row == nil {
			row = rows[2*i+1]
		}
		if row == nil {
			return nil, fmt.Errorf("contract %s is missing from the store", id)
		}
		contracts[id] = new(spec.Contract)
		if err := json.Unmarshal(row, contracts[id]); err != nil {
			return nil, err
		}
	}
	return contracts, nil
}

// keepOwnSteps gives each trade of which the caller clears one side the timeline of that side's contract.
func (c *call) keepOwnSteps(seen []*spec.Trade, contracts map[spec.ContractID]*spec.Contract) error {
	var replaced []string
	own := map[*spec.Trade]*spec.Contract{}
	for _, trade := range seen {
		side, isOneSided := ownside.Of(trade, c.scope.member())
		if contract := contracts[trade.Clearing(side).Contract]; isOneSided && contract != nil {
			if own[trade] = contract; contract.Status.IsReplaced() || contract.Status == spec.Exercised {
				replaced = append(replaced, string(contract.ID))
			}
		}
	}
	records, err := c.house.ReplacedIn(c.ctx, replaced...)
	if err != nil {
		return err
	}
	replacedIn := map[spec.ContractID]uint64{}
	for i, id := range replaced {
		replacedIn[spec.ContractID(id)] = records[i]
	}
	for trade, contract := range own {
		trade.Timeline = ownside.Timeline(trade.Timeline, contract, replacedIn[contract.ID])
	}
	return nil
}
