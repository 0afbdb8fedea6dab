// Package tolerance sums the margin for which a member's accounts have no
// collateral, so that a trade's check need not look at each of them.
package tolerance

import (
	"iter"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Use holds the sums of the members that have opted in. It is never stored.
type Use struct {
	// Now is on the writer's balances, and Anticipated on those of Outcome.
	Now, Anticipated Sums
	Outcome          *book.State
}

// Sums are by member.
type Sums map[spec.PartyCode]*Sum

// Sum is what a member's accounts need, in USD. It takes them in by order of
// ID, some at a time. A nil Sum has taken in none.
type Sum struct {
	total decimal.Decimal
	// needs has no zero.
	needs map[spec.AccountID]decimal.Decimal
	// next is the name from which accounts are still to be taken in, unless the sum is whole.
	next  string
	whole bool
}

// Need says what one account needs.
type Need func(spec.AccountID) decimal.Decimal

// Extend takes in up to so many more accounts in all, and reports whether any is left.
func (sums Sums) Extend(s *book.State, most int, need Need) (more bool) {
	for member, u := range sums {
		for account := range u.Rest(s, member) {
			if most--; most < 0 {
				u.next = account.Name
				return true
			}
			u.set(account, need(account))
		}
		u.whole = true
	}
	return false
}

// Rest yields the member's accounts that have not been taken in.
func (u *Sum) Rest(s *book.State, member spec.PartyCode) iter.Seq[spec.AccountID] {
	return func(yield func(spec.AccountID) bool) {
		first := spec.AccountID{Member: member}
		if u != nil {
			if first.Name = u.next; u.whole {
				return
			}
		}
		for _, account := range book.Accounts.From(s, string(member)+"/"+first.Name) {
			if account.ID.Member != member || !yield(account.ID) {
				return
			}
		}
	}
}

// Update counts an account afresh, if it has been taken in.
func (u *Sum) Update(account spec.AccountID, need Need) {
	if u != nil && (u.whole || account.Name < u.next) {
		u.set(account, need(account))
	}
}

func (u *Sum) set(account spec.AccountID, amount decimal.Decimal) {
	if was, needed := u.needs[account]; needed {
		u.total = u.total.Sub(was)
		delete(u.needs, account)
	}
	if amount.IsZero() {
		return
	}
	if u.needs == nil {
		u.needs = map[spec.AccountID]decimal.Decimal{}
	}
	u.needs[account], u.total = amount, u.total.Add(amount)
}

// Without returns the sum, less what it has for some different accounts.
func (u *Sum) Without(accounts []spec.AccountID) (total decimal.Decimal) {
	if u == nil {
		return total
	}
	total = u.total
	for _, account := range accounts {
		total = total.Sub(u.needs[account])
	}
	return total
}
