package api

import (
	"cmp"
	"slices"
	"strings"

	"github.com/novate-fx/novate/spec"
)

// Trades is a page of trades, newest first.
type Trades struct {
	Trades []ClearedTrade `json:"trades"`
	// Contract is on the first page if id or search is the whole ID or UTI of one of the caller's contracts, which may have no trade.
	Contract *ValuedContract `json:"contract,omitempty"`
	// Next is the value of before with which to read on. It is absent on the
	// last page; any other page may be short, or even empty.
	Next spec.ClearingID `json:"next,omitempty"`
}

// TradesRequest selects a page of trades.
type TradesRequest struct {
	Before  spec.ClearingID `query:"before" help:"only trades that came before this CLEARING_ID"`
	Limit   int             `query:"limit" default:"100" min:"1" max:"1000" help:"the largest NUMBER to show"`
	Status  spec.Status     `query:"status" oneof:"PENDING PACKAGE,PENDING CONSENT,NOVATED,REJECTED,CANCELLED,SET ASIDE,FIXED,SETTLED,EXERCISED,EXPIRED,COMPRESSED,TRANSFERRED" help:"only trades with this STATUS, such as novated or rejected"`
	Product spec.Product    `query:"product" oneof:"NDF,NDO,SPOT,FORWARD,SWAP,OPTION" help:"only this PRODUCT, such as NDF"`
	Pair    spec.Pair       `query:"pair" help:"only this PAIR, such as USD/INR"`
	Member  spec.PartyCode  `query:"member" help:"only trades that the member with this CODE clears"`
	Source  spec.PartyCode  `query:"source" help:"only trades from the source with this CODE"`
	TradeID string          `query:"trade_id" help:"only trades with this ID at their source"`
	ID      string          `query:"id" help:"only trades that have this whole ID: a clearing ID, trade ID, UTI, contract ID, package ID or member's reference"`
	Search  string          `query:"search" help:"only trades with this TEXT as a whole ID, which come on the first page, or in their clearing ID, trade ID, UTI or reference"`
	From    spec.Date       `query:"from" help:"only trades submitted on or after this DATE"`
	To      spec.Date       `query:"to" help:"only trades submitted on or before this DATE"`
}

// matches takes the trade as the caller sees it, so that no filter can reveal the rest. It leaves ID to the index.
func (f TradesRequest) matches(seen *spec.Trade) bool {
	is := func(wanted, party spec.PartyCode) bool {
		return wanted == "" || strings.EqualFold(string(wanted), string(party))
	}
	terms := seen.Terms
	return cmp.Or(f.Status, seen.Status) == seen.Status && cmp.Or(f.Product, terms.Product) == terms.Product &&
		(cmp.Or(f.Pair, terms.Pair) == terms.Pair || f.Pair.Inverse() == terms.Pair) &&
		(is(f.Member, seen.Buying.Account.Member) || is(f.Member, seen.Selling.Account.Member)) &&
		is(f.Source, seen.Source) && cmp.Or(f.TradeID, seen.TradeID) == seen.TradeID &&
		f.From <= seen.SubmissionDate && (f.To == 0 || seen.SubmissionDate <= f.To) && f.finds(seen)
}

func (f TradesRequest) finds(seen *spec.Trade) bool {
	part := capitals(f.Search)
	return part == "" || slices.ContainsFunc([]string{string(seen.ID), seen.TradeID, seen.PriorUTI, seen.Buying.UTI, seen.Selling.UTI, seen.Buyer.Reference, seen.Seller.Reference},
		func(name string) bool { return strings.Contains(strings.ToUpper(name), part) })
}

// hasID takes a trade ID in its own letter case, as the check for duplicates does, and any other in either.
func hasID(seen *spec.Trade, id string) bool {
	ids := []string{string(seen.ID), seen.PriorUTI, seen.Buying.UTI, seen.Selling.UTI, string(seen.Buying.Contract), string(seen.Selling.Contract)}
	ids = append(ids, seen.Buyer.Reference, seen.Seller.Reference)
	if seen.Package != nil {
		ids = append(ids, seen.Package.ID)
	}
	return id == seen.TradeID || slices.ContainsFunc(ids, func(own string) bool { return strings.EqualFold(own, id) })
}

func getTrades(c *call, in TradesRequest) (page Trades, _ error) {
	named, err := c.contract(capitals(cmp.Or(in.ID, in.Search)))
	if err != nil {
		return Trades{}, err
	}
	if named != nil && !c.scope.has(named.Account.Member) {
		named = nil
	}
	found, next, err := c.pageOfTrades(in, named)
	if err == nil && named != nil && in.Before == "" {
		page.Contract = new(withoutValue(named))
		err = c.amend(&page.Contract.Contract)
	}
	if err != nil {
		return Trades{}, err
	}
	page.Next = next
	page.Trades, err = c.withContracts(found...)
	return page, err
}
