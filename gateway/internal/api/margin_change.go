package api

import (
	"cmp"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The routes that say why initial margin changed.
var (
	GetMarginChange = declare(http.MethodGet, "/v1/margin/change", membersAndOperators.on(namedAccount).with(people.View),
		"Say why an account's initial margin changed between two closes, or since one", getMarginChange)
	GetMarginChangeContracts = declare(http.MethodGet, "/v1/margin/change/contracts", membersAndOperators.on(namedAccount).with(people.View),
		"List what each new or ended contract did to an account's initial margin, largest first", getMarginChangeContracts)
)

const toNow = "now"

// MarginChangeRequest names an account and two moments.
type MarginChangeRequest struct {
	Account string    `query:"account"`
	From    spec.Date `query:"from" help:"from the close of this DATE (default the last before the other)"`
	To      string    `query:"to" help:"to the close of this DATE, or now (default now)"`
}

// MarginChange is in USD. A cause is positive if it raised margin, and the causes add up to after less before.
type MarginChange struct {
	Account spec.AccountID `json:"account"`
	From    spec.Date      `json:"from"`
	// To is a date, or "now".
	To     string          `json:"to"`
	Before decimal.Decimal `json:"before"`
	After  decimal.Decimal `json:"after"`
	Causes []margin.Cause  `json:"causes"`
	// Pairs add up to each cause that is no add-on.
	Pairs        []margin.PairCause `json:"pairs"`
	BeforeByPart margin.Breakdown   `json:"before_by_part"`
	AfterByPart  margin.Breakdown   `json:"after_by_part"`
	// Unvalued says what some step leaves out for want of market data.
	Unvalued *spec.Reason `json:"unvalued,omitempty"`
}

func getMarginChange(c *call, in MarginChangeRequest) (answer MarginChange, _ error) {
	err := c.compareMargin(in, func(change *margin.Change, from, to spec.Date) error {
		answer = MarginChange{
			c.named.account, from, toNow, change.Before.Total, change.After.Total, change.Causes, change.Pairs, change.Before, change.After, change.Unvalued,
		}
		if to != 0 {
			answer.To = to.String()
		}
		return nil
	})
	return answer, err
}

// compareMargin keeps the turn until the change has been read, since that revalues too.
func (c *call) compareMargin(in MarginChangeRequest, read func(_ *margin.Change, from, to spec.Date) error) (err error) {
	var to spec.Date
	if in.To != "" && !strings.EqualFold(in.To, toNow) {
		if to, err = spec.ParseDate(in.To); err != nil {
			return spec.Invalid.Because("the parameter to: %.40q must be now, or a date in the form YYYY-MM-DD", in.To)
		}
	}
	failure, err := inMarginTurn(c, func() error {
		change, from, err := c.house.MarginChange(c.ctx, c.view, c.named.account, in.From, to)
		if err != nil {
			return err
		}
		return read(change, from, to)
	})
	return cmp.Or(err, failure)
}

// MarginChangeContractsRequest selects a page of the contracts behind a change.
type MarginChangeContractsRequest struct {
	MarginChangeRequest
	Pair spec.Pair `query:"pair" help:"only contracts in this PAIR"`
	Onward
}

// MarginChangeContracts is a page of contracts. They add up to the pairs of new trades and of ended contracts.
type MarginChangeContracts struct {
	Contracts []MarginChangeContract `json:"contracts"`
	// Count is how many there are on all pages.
	Count int `json:"count"`
	// Next is the value of after with which to read on. It is absent on the last page.
	Next string `json:"next,omitempty"`
}

// MarginChangeContract is a contract's part of a cause, in USD.
type MarginChangeContract struct {
	Contract   spec.ContractID `json:"contract_id"`
	ClearingID spec.ClearingID `json:"clearing_id,omitempty"`
	margin.PairCause
	// Event says what happened to the contract between the two moments.
	Event          string          `json:"event"`
	SubAccount     string          `json:"sub_account,omitempty"`
	Product        spec.Product    `json:"product"`
	Side           spec.Side       `json:"side"`
	BaseAmount     decimal.Decimal `json:"base_amount"`
	SettlementDate spec.Date       `json:"settlement_date"`
}

func getMarginChangeContracts(c *call, in MarginChangeContractsRequest) (answer MarginChangeContracts, _ error) {
	skip, err := strconv.ParseUint(cmp.Or(in.After, "0"), 10, 31)
	if err != nil {
		return answer, spec.Invalid.Because("after is %.60q; it must be the cursor that the last page gave", in.After)
	}
	if in.Pair != (spec.Pair{}) {
		in.Pair = spec.MarketPair(in.Pair.Base, in.Pair.Quote)
	}
	var page []margin.ContractCause
	if err := c.compareMargin(in.MarginChangeRequest, func(change *margin.Change, _, _ spec.Date) (err error) {
		page, answer.Count, err = change.Contracts(in.Pair, int(skip), in.Limit)
		return err
	}); err != nil {
		return answer, err
	}
	if shown := int(skip) + len(page); shown < answer.Count {
		answer.Next = strconv.Itoa(shown)
	}
	answer.Contracts, err = c.describeCauses(page)
	return answer, err
}

func (c *call) describeCauses(causes []margin.ContractCause) ([]MarginChangeContract, error) {
	var endedIDs []string
	for _, cause := range causes {
		if _, open := book.Contracts.Get(c.view, string(cause.Contract)); !open {
			endedIDs = append(endedIDs, string(cause.Contract))
		}
	}
	ended, err := book.EndedContracts.ReadAll(c.ctx, c.house.Archives(), endedIDs)
	if err != nil {
		return nil, err
	}
	rows := make([]MarginChangeContract, len(causes))
	for i, cause := range causes {
		contract, open := book.Contracts.Get(c.view, string(cause.Contract))
		if !open {
			contract, ended = ended[0], ended[1:]
		}
		if contract == nil {
			return nil, fmt.Errorf("contract %s is missing from the store", cause.Contract)
		}
		rows[i] = MarginChangeContract{
			contract.ID, contract.Trade, cause.PairCause, cmp.Or(cause.Event, strings.ToLower(string(contract.Status))),
			contract.SubAccount, contract.Terms.Product, contract.Side, contract.Terms.BaseAmount, contract.Terms.SettlementDate,
		}
	}
	return rows, nil
}
