package api

import (
	"net/http"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// The routes of trades.
var (
	GetTrades = declare(http.MethodGet, "/v1/trades", anyParty.on(narrowed).with(people.View),
		"List the caller's trades, newest first", getTrades)
	GetTrade = declare(http.MethodGet, "/v1/trades/{clearing_id}", anyParty.on(namedTrade).with(people.View),
		"Show one trade and its contracts", getTrade)
)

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
	spec.Provenance
	Status  spec.Status `json:"status"`
	EndedAt time.Time   `json:"ended_at,omitzero"`
	// SettlementAmount is null until the contract is fixed, and then positive if the member receives.
	SettlementAmount *decimal.Decimal `json:"settlement_amount"`
	// OriginalSettlementAmount is what it settled at, if Corrections have been made since. They are oldest first.
	OriginalSettlementAmount *decimal.Decimal `json:"original_settlement_amount,omitempty"`
	Corrections              []Amendment      `json:"corrections,omitempty"`
}

// ClearedTrade is a trade with its contracts as they stand now.
type ClearedTrade struct {
	Trade
	Contracts []Contract `json:"contracts"`
}

func getTrade(c *call, _ ByTrade) (ClearedTrade, error) {
	cleared, err := c.withContracts(c.named.trade)
	if err != nil {
		return ClearedTrade{}, err
	}
	return cleared[0], nil
}

// tradeAfter answers an action with the trade as it then stands.
func (c *call) tradeAfter(id spec.ClearingID, err error) (ClearedTrade, error) {
	if err == nil {
		err = c.findTrade(string(id))
	}
	if err != nil {
		return ClearedTrade{}, err
	}
	return getTrade(c, ByTrade{})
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

// withContracts shows trades with their contracts as they stand in the store.
func (c *call) withContracts(seen ...*spec.Trade) ([]ClearedTrade, error) {
	var ids []spec.ContractID
	for _, trade := range seen {
		ids = append(ids, trade.Buying.Contract, trade.Selling.Contract)
	}
	contracts, err := c.storedContracts(slices.DeleteFunc(ids, func(id spec.ContractID) bool { return id == "" }))
	if err == nil {
		err = c.keepOwnSteps(seen, contracts)
	}
	if err != nil {
		return nil, err
	}
	cleared := make([]ClearedTrade, len(seen))
	var all []*Contract
	for i, trade := range seen {
		cleared[i] = ClearedTrade{tradeOf(trade), []Contract{}}
		for _, side := range spec.Sides() {
			if stored := contracts[trade.Clearing(side).Contract]; stored != nil {
				cleared[i].Contracts = append(cleared[i].Contracts, Contract{
					ID: stored.ID, Holder: holderOf(trade, side), Provenance: trade.Provenance(side),
					Status: stored.Status, EndedAt: stored.EndedAt, SettlementAmount: stored.SettlementAmount,
				})
			}
		}
		for at := range cleared[i].Contracts {
			all = append(all, &cleared[i].Contracts[at])
		}
	}
	return cleared, c.amend(all...)
}
