package api

import (
	"iter"
	"net/http"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// GetAccounts is the route of accounts.
var GetAccounts = declare(http.MethodGet, "/v1/accounts", membersAndOperators.on(memberFilter).with(people.View),
	"Show each account's liabilities and cover", getAccounts)

// Accounts are a member's accounts, or for an operator everyone's.
type Accounts struct {
	Accounts []Account `json:"accounts"`
	// Synthetic says that the figures rest on a sandbox's generated market.
	Synthetic bool `json:"synthetic"`
	Page
}

// Account is one account as the registration check sees it. Amounts are in USD.
type Account struct {
	Member        spec.PartyCode   `json:"member"`
	Account       string           `json:"account"`
	Kind          spec.AccountKind `json:"kind"`
	Treatment     spec.Treatment   `json:"treatment"`
	OpenContracts int              `json:"open_contracts"`
	// SubAccounts are those through which parties clear.
	SubAccounts []string `json:"sub_accounts,omitempty"`
	// Liabilities are InitialMargin plus UnpaidLoss.
	InitialMargin decimal.Decimal `json:"initial_margin"`
	UnpaidLoss    decimal.Decimal `json:"unpaid_loss"`
	Liabilities   decimal.Decimal `json:"liabilities"`
	// Collateral is Cash plus Securities, after haircuts. Cover is Collateral plus Tolerance.
	Cash       decimal.Decimal `json:"cash"`
	Securities decimal.Decimal `json:"securities"`
	Collateral decimal.Decimal `json:"collateral"`
	Tolerance  decimal.Decimal `json:"tolerance"`
	Cover      decimal.Decimal `json:"cover"`
	// ToleranceLimit is the member's. Tolerance is what its other accounts leave of it.
	ToleranceLimit decimal.Decimal `json:"tolerance_limit"`
	ToleranceUsed  decimal.Decimal `json:"tolerance_used"`
	Buffer         decimal.Decimal `json:"buffer"`
	// HeldBack is the part of Cash that may not leave, because the losers have not paid for it.
	HeldBack decimal.Decimal `json:"held_back"`
	// CallsOutstanding are in their own currencies.
	CallsOutstanding map[spec.Currency]decimal.Decimal `json:"calls_outstanding"`
	// PercentUsed is Liabilities as a percentage of Cover. It is absent if there are some and no cover.
	PercentUsed *decimal.Decimal `json:"percent_used,omitempty"`
	// Headroom is Cover less Liabilities, and is negative if the account is short.
	Headroom decimal.Decimal `json:"headroom"`
	// Unvalued says what the figures leave out for want of market data.
	Unvalued *spec.Reason `json:"unvalued,omitempty"`
}

func getAccounts(c *call, in PagingByMember) (Accounts, error) {
	all := Accounts{Synthetic: c.view.Rules().Sandbox}
	risk, held := collateral.RiskIn(c.view, c.scope.member()), collateral.HeldBack(c.view)
	all.Accounts, all.Page = pageOrAll(in.Paging, "accounts", mapped(c.positionsAfter(risk, in.After), func(position collateral.Position) Account {
		account := accountOf(c.view, risk, position)
		account.HeldBack = risk.HeldValue(c.view, held[position.Account])
		return account
	}))
	return all, nil
}

// positionsAfter works out a member's positions together, since its accounts share its tolerance.
func (c *call) positionsAfter(risk collateral.Risk, after string) iter.Seq2[string, collateral.Position] {
	first, _, _ := strings.Cut(after, "/")
	return func(yield func(string, collateral.Position) bool) {
		for member := range c.scope.members(c.view) {
			if string(member.Code) < first {
				continue
			}
			for _, position := range risk.Positions(c.view, member.Code) {
				if key := position.Account.String(); key > after && !yield(key, position) {
					return
				}
			}
		}
	}
}

// inSubAccounts finds, by account, the parties that clear through its sub-accounts.
var inSubAccounts = book.NewIndex(book.Parties, func(terms []string, party *spec.Party) []string {
	for _, booking := range party.Clearers {
		if booking.SubAccount != "" {
			terms = append(terms, booking.Account.String())
		}
	}
	return terms
})

func subAccountsOf(view *book.State, account spec.AccountID) (names []string) {
	for party := range inSubAccounts.Under(view, account.String(), "") {
		for _, booking := range party.Clearers {
			if booking.Account == account {
				names = append(names, booking.SubAccount)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func accountOf(s *book.State, risk collateral.Risk, p collateral.Position) Account {
	id := p.Account
	account, _ := s.Account(id)
	return Account{
		Member: id.Member, Account: id.Name, Kind: account.Kind, Treatment: account.Treatment, OpenContracts: risk.OpenContracts(id),
		SubAccounts:   subAccountsOf(s, id),
		InitialMargin: p.InitialMargin, UnpaidLoss: p.UnpaidLoss, Liabilities: p.Liabilities(),
		Cash: p.Cash, Securities: p.Securities, Collateral: p.Cash.Add(p.Securities), Tolerance: p.Tolerance, Cover: p.Cover(),
		ToleranceLimit: collateral.ToleranceLimit(s, id.Member), ToleranceUsed: p.ToleranceUsed, Buffer: p.Buffer,
		CallsOutstanding: collateral.Owed(s, id), PercentUsed: p.PercentUsed(),
		Headroom: p.Cover().Sub(p.Liabilities()), Unvalued: risk.Unvalued(s, id),
	}
}
