package repricing

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/rounding"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Plan is all that a correction would do.
type Plan struct {
	*Case
	Changes []Change
	// Differences are in order of account.
	Differences []Difference
	// Rounding is what the house takes, or bears if it is negative.
	Rounding decimal.Decimal
}

// Change is one ended contract's part.
type Change struct {
	// Contract is as it ended.
	Contract *spec.Contract  `json:"contract"`
	Earlier  Amendments      `json:"earlier,omitempty"`
	Amount   decimal.Decimal `json:"amount"`
}

// Difference is one account's part. Its amounts are positive if the account receives.
type Difference struct {
	Account spec.AccountID `json:"account"`
	// Amount is paid at once, on Contracts that have ended.
	Contracts int             `json:"contracts"`
	Amount    decimal.Decimal `json:"amount"`
	// AtSettlement is the change in the settlement amounts of OpenContracts.
	OpenContracts int             `json:"open_contracts,omitempty"`
	AtSettlement  decimal.Decimal `json:"at_settlement,omitzero"`
}

// Plan sets what has been found against what has been paid. ported gives the account that now stands for one whose member has failed.
func (s *Search) Plan(ctx context.Context, c *Case, ported map[spec.AccountID]spec.AccountID) (*Plan, error) {
	changes, err := s.changes(ctx, c)
	if err != nil {
		return nil, err
	}
	p, places := &Plan{Case: c, Changes: changes}, map[spec.AccountID]int{}
	of := func(contract *spec.Contract) *Difference {
		account := cmp.Or(ported[contract.Account], contract.Account)
		if _, known := places[account]; !known {
			places[account], p.Differences = len(p.Differences), append(p.Differences, Difference{Account: account})
		}
		return &p.Differences[places[account]]
	}
	for _, change := range changes {
		d := of(change.Contract)
		d.Contracts, d.Amount, p.Rounding = d.Contracts+1, d.Amount.Add(change.Amount), p.Rounding.Sub(change.Amount)
	}
	for _, due := range c.Open {
		d := of(due.Contract)
		d.OpenContracts, d.AtSettlement = d.OpenContracts+1, d.AtSettlement.Add(due.Amount)
	}
	slices.SortFunc(p.Differences, func(a, b Difference) int { return cmp.Compare(a.Account.String(), b.Account.String()) })
	if bound := rounding.Bound(c.Currency, len(changes)); p.Rounding.Abs().GreaterThan(bound) {
		return nil, spec.Conflict.Because("at %s the members' differences on %s are %s out of balance, and rounding explains at most %s; run novate verify",
			c.Now, c.Name, p.Money(p.Rounding.Abs()), p.Money(bound))
	}
	return p, nil
}

// changes has each contract whose amount or rate is to change.
func (s *Search) changes(ctx context.Context, c *Case) (changes []Change, _ error) {
	const atOnce = 256
	for some := range slices.Chunk(c.Assess(s.found), atOnce) {
		ids := make([]string, len(some))
		for i, due := range some {
			ids[i] = string(due.Contract.ID)
		}
		earlier, err := Amended.ReadAll(ctx, s.From, ids)
		if err != nil {
			return nil, err
		}
		for i, due := range some {
			amount, fixing := due.Amount.Sub(earlier[i].Paid()), earlier[i].Applied(*due.Contract).Fixing
			if !amount.IsZero() || fixing != nil && !fixing.Rate.Equal(c.Now) {
				changes = append(changes, Change{due.Contract, earlier[i], amount})
			}
		}
	}
	return changes, nil
}

// Money returns an amount in the currency of the differences.
func (c *Case) Money(amount decimal.Decimal) spec.Money {
	return spec.Money{Currency: c.Currency, Amount: amount}
}

// IsEmpty reports whether all is as the correction would leave it.
func (p *Plan) IsEmpty() bool { return p.Was.Equal(p.Now) && len(p.Differences) == 0 }

// Summary says in a sentence what is corrected.
func (p *Plan) Summary() string {
	if p.Was.Equal(p.Now) {
		return fmt.Sprintf("The %s is %s, for contracts that have settled too.", p.Name, p.Now)
	}
	return fmt.Sprintf("The %s is corrected from %s to %s.", p.Name, p.Was, p.Now)
}

// Warnings name the accounts that cannot simply pay or be paid.
func (p *Plan) Warnings(view *book.State) (warnings []string) {
	const mostNamed = 20
	for _, d := range p.Differences {
		left := view.Balance(book.Cash(d.Account), p.Currency).Add(d.Amount)
		switch overdrawn := d.Amount.IsNegative() && left.IsNegative(); {
		case d.Amount.IsZero():
		case view.Party(d.Account.Member).Defaulter:
			warnings = append(warnings, fmt.Sprintf(
				"%s is in default and is not called. The difference of %s goes to %s all the same, and whatever that cannot pay is held back from those who gain.",
				d.Account.Member, p.Money(d.Amount), d.Account))
		case overdrawn:
			warnings = append(warnings, fmt.Sprintf(
				"It overdraws %s by %s, which is called. Until that is paid, as much is held back from those who gain.", d.Account, p.Money(left.Neg())))
		}
	}
	if more := len(warnings) - mostNamed; more > 0 {
		return append(warnings[:mostNamed], fmt.Sprintf("So it is with %d more accounts.", more))
	}
	return warnings
}
