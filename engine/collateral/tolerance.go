package collateral

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/tolerance"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

var (
	// mostTolerance caps the sum of all members' limits.
	mostTolerance = decimal.NewFromInt(500_000_000)
	// replenishAt is the percentage of its limit at which a member's use is called at the next day run.
	replenishAt = decimal.NewFromInt(75)
)

// ToleranceLimit returns the initial margin that the house forbears from a
// member, over all its accounts. It is zero unless the member has opted in.
func ToleranceLimit(s *book.State, member spec.PartyCode) decimal.Decimal {
	chosen := ChoicesOf(s, member)
	switch {
	case !chosen.Tolerance || isDefaulter(s, member):
		return decimal.Zero
	case chosen.LoweredLimit != nil:
		return decimal.Min(*chosen.LoweredLimit, SettingsOf(s).ToleranceLimit)
	default:
		return SettingsOf(s).ToleranceLimit
	}
}

// uncovered returns the initial margin for which an account has no collateral left.
func uncovered(s novation.Standing) decimal.Decimal {
	liabilities, collateral := plus(s.UnpaidLoss, s.InitialMargin), plus(s.Securities, s.Cash)
	if liabilities.LessThanOrEqual(collateral) {
		return noDollars
	}
	return decimal.Min(s.InitialMargin, liabilities.Sub(collateral))
}

// toleranceLeft returns the member's limit less what its other accounts need. Those in
// afresh are given, and the rest come from the sum, as far as it goes. It may be nil.
func (r Risk) toleranceLeft(s *book.State, account spec.AccountID, sum *tolerance.Sum, afresh []novation.Impact) decimal.Decimal {
	const rowsForAnAccount = 16
	left := ToleranceLimit(s, account.Member)
	if left.IsZero() {
		return left
	}
	given := []spec.AccountID{account}
	for _, other := range afresh {
		if other.Account.Member == account.Member && !slices.Contains(given, other.Account) {
			given, left = append(given, other.Account), excess(left, uncovered(other.After))
		}
	}
	left = excess(left, sum.Without(given))
	for other := range sum.Rest(s, account.Member) {
		if left.IsZero() {
			break
		}
		s.Allow(rowsForAnAccount) // The sum soon catches up, and to fail the trade would be worse than to be slow over it.
		if !slices.Contains(given, other) {
			left = excess(left, uncovered(r.secured(s, other)))
		}
	}
	return left
}

// sumFor returns what Totals has of a member's use of tolerance, on the writer's balances or the anticipated ones.
func (r Risk) sumFor(s *book.State, member spec.PartyCode) *tolerance.Sum {
	switch use := r.Tolerance; {
	case use == nil:
		return nil
	case s == use.Outcome:
		return use.Anticipated[member]
	case s == r.Anticipated(nil):
		return nil
	default:
		return use.Now[member]
	}
}

// changeTolerance makes a change, holds the limits to their total, and tells
// each member whose limit has moved.
func changeTolerance(tx *book.Tx, change func()) error {
	before := map[spec.PartyCode]decimal.Decimal{}
	for _, chosen := range choices.All(tx.State) {
		before[chosen.Member] = ToleranceLimit(tx.State, chosen.Member)
	}
	change()
	var total decimal.Decimal
	for _, chosen := range choices.All(tx.State) {
		limit := ToleranceLimit(tx.State, chosen.Member)
		if total = total.Add(limit); !limit.Equal(before[chosen.Member]) {
			tx.Tell(chosen.Member, spec.Event{Name: "tolerance limit", Text: fmt.Sprintf("The tolerance limit of %s is now %s.", chosen.Member, spec.Dollars(limit))})
		}
	}
	if total.GreaterThan(mostTolerance) {
		return spec.Conflict.Because("the members' tolerance limits would come to more than %s in all; the house must lower a limit first", spec.Dollars(mostTolerance))
	}
	return nil
}

func isDefaulter(s *book.State, member spec.PartyCode) bool {
	party := s.Party(member)
	return party != nil && party.Defaulter
}
