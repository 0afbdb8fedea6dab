package margin

import (
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/prorata"
	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Estimate is the liabilities of one sub-account of a house account, in USD. Nobody is called on it.
type Estimate struct {
	Account spec.AccountID `json:"account"`
	// SubAccount is empty for the member's own contracts.
	SubAccount string `json:"sub_account"`
	// Parties are those whose trades are booked to it.
	Parties   []spec.PartyCode `json:"parties"`
	Contracts int              `json:"open_contracts"`
	// These three are what its contracts would need if the account held no others.
	InitialMargin decimal.Decimal `json:"initial_margin"`
	UnpaidLoss    decimal.Decimal `json:"unpaid_loss"`
	Alone         decimal.Decimal `json:"liabilities_alone"`
	// Share is its part of the account's real liabilities, in proportion to Alone.
	Share decimal.Decimal `json:"share"`
}

// Estimates parts the liabilities of one of the member's house accounts among its own business, its dealers and its branches.
func (q Inquiry) Estimates(id spec.AccountID) ([]Estimate, *spec.Reason) {
	s, whole := q.View, Published(q.View, q.Member)
	if reason := whole.find(s, id).gaps.reason(); reason != nil {
		return nil, reason
	}
	parties, held := partiesBySubAccount(s, id), map[string][]*spec.Contract{}
	for name := range parties {
		held[name] = nil
	}
	for contract := range q.paced(s.ContractsIn(id, "")) {
		held[contract.SubAccount] = append(held[contract.SubAccount], contract)
	}
	m, terms := q.pausing(whole.model), whole.model.termsOf(s, id).ofContracts()
	var estimates []Estimate
	var weights []decimal.Decimal
	for _, name := range slices.Sorted(maps.Keys(held)) {
		b := new(Book)
		b.gather(s, q.paced(slices.Values(held[name])))
		b.revalue(m)
		a := b.find(s, id)
		if reason := a.gaps.reason(); reason != nil {
			return nil, reason
		}
		alone := a.standing(terms, m.marks(s, held[name]))
		weights = append(weights, alone.Liabilities())
		estimates = append(estimates, Estimate{
			Account: id, SubAccount: name, Parties: append([]spec.PartyCode{}, parties[name]...), Contracts: len(held[name]),
			InitialMargin: alone.InitialMargin, UnpaidLoss: alone.UnpaidLoss, Alone: alone.Liabilities(),
		})
	}
	if decimal.Sum(decimal.Zero, weights...).IsZero() {
		weights[0] = decimal.NewFromInt(1) // What the house has set on the account is then the member's own.
	}
	for i, share := range prorata.Share(whole.Standing(s, id).Liabilities(), spec.USD, weights) {
		estimates[i].Share = share
	}
	return estimates, nil
}

// partiesBySubAccount always has the member's own, which has no name.
func partiesBySubAccount(s *book.State, id spec.AccountID) map[string][]spec.PartyCode {
	parties := map[string][]spec.PartyCode{"": nil}
	if id.Name == spec.HouseAccount {
		parties[""] = []spec.PartyCode{id.Member}
	}
	for _, role := range []spec.Role{spec.RoleBranch, spec.RoleDealer} {
		for party := range s.PartiesIn(role) {
			for _, booking := range party.Clearers {
				if booking.Account == id {
					parties[booking.SubAccount] = append(parties[booking.SubAccount], party.Code)
				}
			}
		}
	}
	return parties
}

// marks returns the USD value of the variation margin that has been received on some contracts.
func (m *model) marks(s *book.State, contracts []*spec.Contract) (received float64) {
	marks, sums := variation.MarksOf(s), map[spec.Currency]decimal.Decimal{}
	for _, contract := range contracts {
		mark := marks.Of(contract)
		sums[mark.Currency] = sums[mark.Currency].Add(mark.Amount)
	}
	for _, currency := range slices.Sorted(maps.Keys(sums)) {
		if unit, reason := m.value(pricing.Instrument{Currency: currency, Date: m.today()}); reason == nil {
			received += unit * pricing.Float(sums[currency])
		}
	}
	return received
}

// ofContracts leaves out what the house has set on the account, which no contract draws.
func (a accountTerms) ofContracts() accountTerms {
	return accountTerms{grade: a.grade, multiplier: a.multiplier}
}
