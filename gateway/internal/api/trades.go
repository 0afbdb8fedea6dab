package api

import (
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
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

// withContracts asks the store, from which the trades came, because the call's view can be behind it.
// One read covers both tables, so that a contract that is ending cannot fall between them.
func (c *call) withContracts(seen ...*spec.Trade) ([]ClearedTrade, error) {
	cleared := make([]ClearedTrade, len(seen))
	var keys []store.Key
	for i, trade := range seen {
		cleared[i] = ClearedTrade{tradeOf(trade), []Contract{}}
		for _, side := range spec.Sides() {
			if id := trade.Clearing(side).Contract; id != "" {
				cleared[i].Contracts = append(cleared[i].Contracts, Contract{ID: id, Holder: holderOf(trade, side), Provenance: trade.Provenance(side)})
				keys = append(keys, store.Key{Table: book.Contracts.Name(), ID: string(id)}, book.EndedContracts.Key(string(id)))
			}
		}
	}
	if len(keys) == 0 {
		return cleared, nil
	}
	rows, err := c.house.Archives().Get(c.ctx, keys...)
	if err != nil {
		return nil, err
	}
	var all []*Contract
	for _, trade := range cleared {
		for i := range trade.Contracts {
			if err := trade.Contracts[i].fill(rows[0], rows[1]); err != nil {
				return nil, err
			}
			rows, all = rows[2:], append(all, &trade.Contracts[i])
		}
	}
	return cleared, c.amend(all...)
}

// fill takes a contract's standing from whichever of its two rows there is.
func (c *Contract) fill(open, ended []byte) error {
	row := open
	if row == nil {
		row = ended
	}
	if row == nil {
		return fmt.Errorf("contract %s is missing from the store", c.ID)
	}
	var stored spec.Contract
	err := json.Unmarshal(row, &stored)
	c.Status, c.EndedAt, c.SettlementAmount = stored.Status, stored.EndedAt, stored.SettlementAmount
	return err
}
