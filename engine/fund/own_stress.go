package fund

import (
	"context"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/spec"
)

// Impact is what a scenario does to some contracts, in USD.
type Impact struct {
	// Profit is negative for a loss.
	Profit decimal.Decimal `json:"profit"`
	// Margin is the initial margin that stands against a stress loss.
	Margin decimal.Decimal `json:"margin"`
	// BeyondMargin counts each account alone, so that neither its profit nor its spare margin covers another.
	BeyondMargin decimal.Decimal `json:"beyond_margin"`
}

func (i Impact) plus(other Impact) Impact {
	return Impact{i.Profit.Add(other.Profit), i.Margin.Add(other.Margin), i.BeyondMargin.Add(other.BeyondMargin)}
}

// AccountImpact is of an account, or of one client of a gross account.
type AccountImpact struct {
	Account    spec.AccountID `json:"account"`
	SubAccount string         `json:"sub_account,omitempty"`
	Impact
}

// StressMember tries scenarios on a member's open contracts, as the daily test
// would, and stores nothing. It gives each scenario's accounts to a function, with their sum. The list is then used again.
func StressMember(ctx context.Context, q margin.Inquiry, scenarios []Scenario, each func(scenario int, sum Impact, accounts []AccountImpact)) *spec.Reason {
	s := q.View
	stressed, reason := q.Stress(ctx, shocksOf(scenarios, market.Basis.Value(s)))
	if reason != nil {
		return reason
	}
	risk := q.Book()
	var accounts []AccountImpact
	var profits [][]float64
	for _, account := range stressed {
		if reason := risk.Unvalued(s, account.Account); reason != nil {
			return reason
		}
		held := risk.AgainstStress(s, account.Account)
		for _, subAccount := range slices.Sorted(maps.Keys(account.SubAccounts)) {
			accounts = append(accounts, AccountImpact{account.Account, subAccount, Impact{Margin: held[subAccount]}})
			profits = append(profits, account.SubAccounts[subAccount])
		}
	}
	for scenario := range scenarios {
		var sum Impact
		for i := range accounts {
			a := &accounts[i].Impact
			*a = impactOf(profits[i][scenario], a.Margin)
			sum = sum.plus(*a)
		}
		each(scenario, sum, accounts)
	}
	return nil
}

func impactOf(profit float64, held decimal.Decimal) Impact {
	loss := spec.MoneyOf(spec.USD, -profit).Amount
	return Impact{loss.Neg(), held, decimal.Max(decimal.Zero, loss.Sub(held))}
}

// ByPair parts the accounts' profits under a scenario by pair. An account's worst pair takes the cents that rounding leaves.
func ByPair(ctx context.Context, q margin.Inquiry, scenario Scenario, accounts []AccountImpact) ([]margin.PairProfit, *spec.Reason) {
	pairs, reason := q.StressByPair(ctx, shocksOf([]Scenario{scenario}, market.Basis.Value(q.View))[0])
	left := map[spec.Booking]decimal.Decimal{}
	for _, a := range accounts {
		left[spec.Booking{Account: a.Account, SubAccount: a.SubAccount}] = a.Profit
	}
	for _, p := range pairs {
		at := spec.Booking{Account: p.Account, SubAccount: p.SubAccount}
		left[at] = left[at].Sub(p.Profit)
	}
	for i, p := range pairs {
		at := spec.Booking{Account: p.Account, SubAccount: p.SubAccount}
		pairs[i].Profit, left[at] = p.Profit.Add(left[at]), decimal.Zero
	}
	return pairs, reason
}
