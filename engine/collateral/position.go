package collateral

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

// Position is an account's liabilities and cover, in USD after haircuts.
type Position struct {
	Account spec.AccountID `json:"account"`
	novation.Standing
	// CashUsed, SecuritiesUsed and ToleranceUsed say what covers the liabilities.
	CashUsed       decimal.Decimal `json:"cash_used"`
	SecuritiesUsed decimal.Decimal `json:"securities_used"`
	ToleranceUsed  decimal.Decimal `json:"tolerance_used"`
	// Buffer is the MER buffer: collateral that is called, and kept, beyond the liabilities.
	Buffer decimal.Decimal `json:"buffer"`
}

// PercentUsed returns liabilities as a percentage of cover, or nil if there are some and there is no cover.
func (p Position) PercentUsed() *decimal.Decimal {
	switch {
	case p.Liabilities().IsZero():
		return new(decimal.Zero)
	case p.Cover().IsPositive():
		return new(p.Liabilities().Mul(hundred).DivRound(p.Cover(), 2))
	default:
		return nil
	}
}

// Positions returns the position of each of a member's accounts, in order. If
// they need more tolerance than the member has, the earlier ones get it.
func (r Risk) Positions(s *book.State, member spec.PartyCode) (positions []Position) {
	spare := ToleranceLimit(s, member)
	for _, account := range book.Accounts.Under(s, string(member)+"/") {
		p := r.position(s, account.ID)
		p.ToleranceUsed = decimal.Min(spare, uncovered(p.Standing))
		spare = spare.Sub(p.ToleranceUsed)
		positions = append(positions, p)
	}
	for i := range positions {
		positions[i].Tolerance = positions[i].ToleranceUsed.Add(spare)
	}
	return positions
}

// position leaves tolerance out. Cash goes to the loss first, since nothing else can.
func (r Risk) position(s *book.State, account spec.AccountID) Position {
	p := Position{Account: account, Standing: r.secured(s, account), Buffer: bufferOf(s, account).Amount}
	forSecurities := p.InitialMargin
	if !ChoicesOf(s, account.Member).SecuritiesFirst {
		forSecurities = excess(p.InitialMargin, excess(p.Cash, p.UnpaidLoss))
	}
	p.SecuritiesUsed = decimal.Min(p.Securities, forSecurities)
	p.CashUsed = decimal.Min(excess(p.Cash, decimal.Zero), p.Liabilities().Sub(p.SecuritiesUsed))
	return p
}

// SecuritiesUsed returns the USD value, after haircuts, of the securities that cover an account's margin.
func (r Risk) SecuritiesUsed(s *book.State, account spec.AccountID) decimal.Decimal {
	return r.position(s, account).SecuritiesUsed
}

// Use is one asset of an account, and how much of it covers liabilities.
type Use struct {
	// Asset is a currency or an ISIN, and Amount a balance or a nominal amount. A debit balance is negative.
	Asset  string          `json:"asset"`
	Amount decimal.Decimal `json:"amount"`
	// Value and Used are in USD after haircuts.
	Value decimal.Decimal `json:"value"`
	Used  decimal.Decimal `json:"used"`
}

// Distribution returns an account's assets in the order in which each kind is
// used: USD and then other cash by currency, and securities by ISIN.
func (r Risk) Distribution(s *book.State, account spec.AccountID) []Use {
	var cash, securities []Use
	p := r.position(s, account)
	for money := range s.Holdings(book.Cash(account)) {
		use, at := Use{Asset: string(money.Currency), Amount: money.Amount, Value: r.cashValue(s, money)}, len(cash)
		if money.Currency == spec.USD {
			at = 0
		}
		cash = slices.Insert(cash, at, use)
	}
	for _, held := range holdings.Under(s, under(account)) {
		securities = append(securities, Use{Asset: held.ISIN, Amount: held.Nominal, Value: r.securityValue(s, held)})
	}
	return slices.Concat(spread(cash, p.CashUsed), spread(securities, p.SecuritiesUsed))
}

func spread(uses []Use, used decimal.Decimal) []Use {
	for i := range uses {
		uses[i].Used = decimal.Min(used, excess(uses[i].Value, decimal.Zero))
		used = used.Sub(uses[i].Used)
	}
	return uses
}
