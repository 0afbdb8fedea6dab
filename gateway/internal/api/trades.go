package api

import (
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

func tradeRoutes() []Route {
	return []Route{
		route(http.MethodGet, "/v1/trades", anyParty, "List the caller's trades, newest first", getTrades),
		route(http.MethodGet, "/v1/trades/{clearing_id}", anyParty, "Show one trade and its contracts", getTrade),
	}
}

// Trade is a trade as one party may see it.
type Trade struct {
	ClearingID spec.ClearingID `json:"clearing_id"`
	Status     spec.Status     `json:"status"`
	Reason     *spec.Reason    `json:"reason,omitempty"`
	Source     spec.PartyCode  `json:"source"`
	spec.Submission
	ExecutedOn     spec.PartyCode `json:"executed_on,omitempty"`
	SubmissionDate spec.Date      `json:"submission_date"`
	RegisteredAt   time.Time      `json:"registered_at,omitzero"`
	CutOff         time.Time      `json:"cut_off,omitzero"`
	// Sides are those that the caller may see, whether or not the trade registered.
	Sides    []Side      `json:"sides"`
	Timeline []spec.Step `json:"timeline"`
}

// Holder says where a side or a contract is booked. A source sees only the member.
type Holder struct {
	Side       spec.Side      `json:"side"`
	Member     spec.PartyCode `json:"member"`
	Account    string         `json:"account,omitempty"`
	SubAccount string         `json:"sub_account,omitempty"`
	UTI        string         `json:"uti,omitempty"`
}

// Side is who executed one side of a trade, and who clears it.
type Side struct {
	Holder
	Party   spec.PartyCode `json:"party"`
	Consent spec.Consent   `json:"consent,omitempty"`
	// Detail explains a rejection with figures that only this side's member may see.
	Detail string `json:"detail,omitempty"`
}

// Contract is one member's contract with the house.
type Contract struct {
	ID spec.ContractID `json:"contract_id"`
	Holder
	Status  spec.Status `json:"status"`
	EndedAt time.Time   `json:"ended_at,omitzero"`
	// SettlementAmount is null until the contract is fixed, and then positive if the member receives.
	SettlementAmount *decimal.Decimal `json:"settlement_amount"`
}

// ClearedTrade is a trade with its contracts as they stand now.
type ClearedTrade struct {
	Trade
	Contracts []Contract `json:"contracts"`
}

type tradeRequest struct {
	ClearingID spec.ClearingID `path:"clearing_id"`
}

func getTrade(c *call, in tradeRequest) (ClearedTrade, error) {
	seen, err := c.ownTrade(in.ClearingID)
	if err != nil {
		return ClearedTrade{}, err
	}
	return c.withContracts(seen)
}

// ownTrade returns a trade as the caller may see it.
func (c *call) ownTrade(id spec.ClearingID) (*spec.Trade, error) {
	trade, found, err := book.Trades.Read(c.ctx, c.house.Archives(), string(id))
	if err != nil {
		return nil, err
	}
	// Another party's trade looks just like one that does not exist.
	if !found || !c.isOperator() && !trade.Involves(c.party.Code) {
		return nil, spec.NotFound.Because("%s has no trade with the clearing ID %.40q", c.party.Code, id)
	}
	return c.see(trade), nil
}

// see hides what the caller may not know.
func (c *call) see(trade *spec.Trade) *spec.Trade {
	if c.isOperator() {
		return trade
	}
	return trade.SeenBy(c.party.Code)
}

func tradeOf(seen *spec.Trade) Trade {
	trade := Trade{
		ClearingID: seen.ID, Status: seen.Status, Reason: seen.Reason, Source: seen.Source, Submission: seen.Submission,
		ExecutedOn: seen.ExecutedOn, SubmissionDate: seen.SubmissionDate, RegisteredAt: seen.RegisteredAt, CutOff: seen.CutOff,
		Sides: []Side{}, Timeline: seen.Timeline,
	}
	for _, side := range spec.Sides() {
		if clearing := seen.Clearing(side); clearing.Party != "" {
			trade.Sides = append(trade.Sides, Side{holderOf(seen, side), clearing.Party, clearing.Consent, clearing.Private})
		}
	}
	return trade
}

func holderOf(seen *spec.Trade, side spec.Side) Holder {
	clearing := seen.Clearing(side)
	return Holder{side, clearing.Account.Member, clearing.Account.Name, clearing.SubAccount, clearing.UTI}
}

func (c *call) withContracts(seen *spec.Trade) (ClearedTrade, error) {
	cleared := ClearedTrade{Trade: tradeOf(seen), Contracts: []Contract{}}
	for _, side := range spec.Sides() {
		id := seen.Clearing(side).Contract
		if id == "" {
			continue
		}
		contract, err := c.contract(id)
		if err != nil {
			return ClearedTrade{}, err
		}
		cleared.Contracts = append(cleared.Contracts, Contract{id, holderOf(seen, side), contract.Status, contract.EndedAt, contract.SettlementAmount})
	}
	return cleared, nil
}

// contract asks the store, from which the trade came, because the view of open
// contracts can be a commit behind it. One read covers both tables, so that a
// contract that is ending cannot fall between them.
func (c *call) contract(id spec.ContractID) (contract spec.Contract, err error) {
	rows, err := c.house.Archives().Get(c.ctx, store.Key{Table: book.Contracts.Name(), ID: string(id)}, book.EndedContracts.Key(string(id)))
	if err != nil {
		return contract, err
	}
	for _, row := range rows {
		if row != nil {
			err = json.Unmarshal(row, &contract)
			return contract, err
		}
	}
	return contract, fmt.Errorf("contract %s is missing from the store", id)
}
