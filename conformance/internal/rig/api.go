package rig

import (
	"context"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// The types here are an outsider's reading of the API. They share nothing with
// the server's, so that a renamed field breaks a test.

// Account is one account's standing. Amounts are in USD, and none is negative.
type Account struct {
	Member        spec.PartyCode  `json:"member"`
	Name          string          `json:"account"`
	OpenContracts int             `json:"open_contracts"`
	InitialMargin decimal.Decimal `json:"initial_margin"`
	Liabilities   decimal.Decimal `json:"liabilities"`
	Collateral    decimal.Decimal `json:"collateral"`
}

// Trade is a trade, with those of its contracts that the reader may see.
type Trade struct {
	ClearingID spec.ClearingID `json:"clearing_id"`
	Status     spec.Status     `json:"status"`
	Contracts  []Contract      `json:"contracts"`
}

// Contract is one member's side of a trade.
type Contract struct {
	Member  spec.PartyCode `json:"member"`
	Account string         `json:"account"`
	UTI     string         `json:"uti"`
}

// Accounts returns the accounts that a party may see.
func (h *House) Accounts(ctx context.Context, party spec.PartyCode) ([]Account, error) {
	answer, err := Get[struct{ Accounts []Account }](ctx, h, party, "/v1/accounts")
	return answer.Accounts, err
}

// HouseAccount returns the account that holds a member's own business.
func (h *House) HouseAccount(ctx context.Context, member spec.PartyCode) (Account, error) {
	accounts, err := h.Accounts(ctx, member)
	if err != nil {
		return Account{}, err
	}
	for _, account := range accounts {
		if account.Member == member && account.Name == spec.HouseAccount {
			return account, nil
		}
	}
	return Account{}, fmt.Errorf("%s sees no house account of its own", member)
}

// Trade returns a trade as a party sees it.
func (h *House) Trade(ctx context.Context, party spec.PartyCode, id spec.ClearingID) (Trade, error) {
	return Get[Trade](ctx, h, party, "/v1/trades/"+string(id))
}
