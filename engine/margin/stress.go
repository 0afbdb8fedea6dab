package margin

import (
	"context"
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Shock is an instant move of the market.
type Shock struct {
	// Spot is the change in each currency's USD value, as a fraction: -0.3 is a fall of 30%.
	Spot map[spec.Currency]decimal.Decimal `json:"spot,omitempty"`
	// Volatility is the change in every volatility, as a fraction of itself.
	Volatility decimal.Decimal `json:"volatility,omitzero"`
}

// Stressed is an account's profit in USD under each shock; a loss is negative.
type Stressed struct {
	Account spec.AccountID    `json:"account"`
	Profits []decimal.Decimal `json:"profits"`
	// SubAccounts parts Profits by those that are margined alone. A net account has one, with no name.
	SubAccounts map[string][]float64 `json:"-"`
}

// Stress revalues every account that has contracts, in full, under each shock.
// It also returns how many shares the pool did, which may be nil.
func Stress(ctx context.Context, s *book.State, shocks []Shock, pool Pool) (accounts []Stressed, shared int, _ *spec.Reason) {
	return Inquiry{View: s}.stress(ctx, everyContract(s), shocks, pool)
}

func shockedTerms(s *book.State, shocks []Shock) (sharedTerms, *spec.Reason) {
	terms := sharedTerms{Basis: market.Basis.Value(s), Settings: SettingsOf(s), Shocks: shocks}
	return terms, checkShocks(terms.Basis, shocks)
}

func (q Inquiry) stress(ctx context.Context, contracts iter.Seq[*spec.Contract], shocks []Shock, pool Pool) (accounts []Stressed, shared int, _ *spec.Reason) {
	s := q.View
	terms, reason := shockedTerms(s, shocks)
	if reason != nil {
		return nil, 0, reason
	}
	b, m := new(Book), q.pausing(terms.model())
	b.gather(s, q.paced(contracts))
	if reason := b.checkValues(m); reason != nil {
		return nil, 0, reason
	}
	shared = b.shareOut(ctx, m, terms, pool)
	for _, account := range book.Accounts.All(s) {
		if a := b.accounts[account.ID]; a != nil {
			accounts = append(accounts, Stressed{account.ID, a.profits(len(shocks)), a.profitsBySubAccount(len(shocks))})
		}
	}
	return accounts, shared, nil
}

func (a *account) profits(scenarios int) (profits []decimal.Decimal) {
	sum := make(vector, scenarios)
	for _, p := range a.portfolios {
		sum = sum.plus(p.profits)
	}
	for _, profit := range sum {
		profits = append(profits, dollars(profit))
	}
	return profits
}

// checkValues refuses a book with a position that would be left out, since the loss would be understated.
func (b *Book) checkValues(m *model) *spec.Reason {
	for _, s := range b.shares(m) {
		for _, position := range s.Positions {
			if _, reason := m.value(position.Instrument); reason != nil {
				return reason
			}
		}
	}
	return nil
}

func checkShocks(basis *market.Snapshot, shocks []Shock) *spec.Reason {
	const mostShocks = 1000
	sound := func(move decimal.Decimal) bool { return move.InexactFloat64() >= -0.99 && move.InexactFloat64() <= 10 }
	if basis == nil {
		return spec.NoMarketData.Because("the house has no market to shock")
	}
	if len(shocks) == 0 || len(shocks) > mostShocks {
		return spec.Invalid.Because("there are %d shocks; give from 1 to %d", len(shocks), mostShocks)
	}
	for i, shock := range shocks {
		if !sound(shock.Volatility) {
			return spec.Invalid.Because("shock %d moves volatility by %s; a move is a fraction from -0.99 to 10", i+1, shock.Volatility)
		}
		for _, currency := range slices.Sorted(maps.Keys(shock.Spot)) {
			if _, quoted := basis.Currencies[currency]; !quoted || !sound(shock.Spot[currency]) {
				return spec.Invalid.Because("shock %d moves %.10q by %s; name a currency of the market other than USD, and a fraction from -0.99 to 10",
					i+1, currency, shock.Spot[currency])
			}
		}
	}
	return nil
}

// shock makes the shocks the model's scenarios. Interest rates stay as they are.
func (m *model) shock(shocks []Shock) {
	count := len(shocks)
	m.settings.Scenarios = count
	m.scratch, m.base, m.against, m.spare = make(vector, count), stillMoves(count), stillMoves(count), stillMoves(count)
	flat := func(moves vector) *termMoves { return &termMoves{years: []float64{1}, byTerm: []vector{moves}} }
	for _, currency := range append(slices.Collect(maps.Keys(m.basis.Currencies)), spec.USD) {
		spot := stillMoves(count)
		for i, shock := range shocks {
			spot.Gains[i] = shock.Spot[currency].InexactFloat64()
			spot.Logs[i] = math.Log1p(spot.Gains[i])
		}
		m.currencies[currency] = &currencyMoves{spot: spot, rates: flat(make(vector, count))}
	}
	factors := make(vector, count)
	for i, shock := range shocks {
		factors[i] = 1 + shock.Volatility.InexactFloat64()
	}
	for pair := range m.basis.Volatilities {
		m.volatilities[pair] = flat(factors)
	}
}
