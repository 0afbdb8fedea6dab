package margin

import (
	"cmp"
	"context"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// Stress revalues the member's accounts, in full, under each shock.
func (q Inquiry) Stress(ctx context.Context, shocks []Shock) ([]Stressed, *spec.Reason) {
	accounts, _, reason := q.stress(ctx, q.View.ContractsOf(q.Member, ""), shocks, nil)
	return accounts, reason
}

// PairProfit is the profit in USD of one pair's contracts in an account, or in a client of a gross account.
type PairProfit struct {
	Account    spec.AccountID  `json:"account"`
	SubAccount string          `json:"sub_account,omitempty"`
	Pair       spec.Pair       `json:"pair"`
	Contracts  int             `json:"contracts"`
	Profit     decimal.Decimal `json:"profit"`
}

// StressByPair revalues the member's contracts under one shock. It goes by account and then by loss, and each profit is rounded alone.
func (q Inquiry) StressByPair(ctx context.Context, shock Shock) (profits []PairProfit, _ *spec.Reason) {
	s := q.View
	terms, reason := shockedTerms(s, []Shock{shock})
	if reason != nil {
		return nil, reason
	}
	m, byPair := q.pausing(terms.model()), map[spec.Pair][]*spec.Contract{}
	for contract := range q.paced(s.ContractsOf(q.Member, "")) {
		byPair[contract.Terms.Pair] = append(byPair[contract.Terms.Pair], contract)
	}
	for pair, contracts := range byPair {
		b := new(Book)
		b.gather(s, q.paced(slices.Values(contracts)))
		if reason := b.checkValues(m); reason != nil {
			return nil, reason
		}
		b.shareOut(ctx, m, terms, nil)
		counts := map[spec.Booking]int{}
		for _, contract := range contracts {
			counts[spec.Booking{Account: contract.Account, SubAccount: placeOf(contract, b.accounts[contract.Account].kind).subAccount}]++
		}
		for id, a := range b.accounts {
			for subAccount, profit := range a.profitsBySubAccount(1) {
				profits = append(profits, PairProfit{id, subAccount, pair, counts[spec.Booking{Account: id, SubAccount: subAccount}], dollars(profit[0])})
			}
		}
	}
	slices.SortFunc(profits, func(a, b PairProfit) int {
		return cmp.Or(cmp.Compare(a.Account.Name, b.Account.Name), cmp.Compare(a.SubAccount, b.SubAccount), a.Profit.Cmp(b.Profit), cmp.Compare(a.Pair.String(), b.Pair.String()))
	})
	return profits, nil
}
