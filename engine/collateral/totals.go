package collateral

import (
	"cmp"
	"context"
	"math"
	"strings"
	"sync/atomic"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/tolerance"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// Totals keeps the sums over a member's accounts that a command needs: its use of tolerance, and its
// deliveries. It is a registrar.Follower for the engine, and comes after the one that publishes the margin book.
type Totals struct {
	Risk  Risk
	House *registrar.Registrar

	catchingUp atomic.Bool
}

// accountsAtOnce is how many accounts one command adds to the sums of tolerance.
const accountsAtOnce = 256

// Restore implements registrar.Follower.
func (t *Totals) Restore(s *book.State) error {
	restoreDeliveries(s)
	t.Risk.Tolerance = nil
	t.Risk.sumTolerance(s, nil, math.MaxInt)
	return nil
}

// Follow implements registrar.Follower.
func (t *Totals) Follow(s *book.State, changes []book.Change) {
	followDeliveries(s, changes)
	if t.Risk.sumTolerance(s, changes, accountsAtOnce) && t.catchingUp.CompareAndSwap(false, true) {
		go t.catchUp()
	}
}

// catchUp finishes the sums between other commands, so that no trade has to.
func (t *Totals) catchUp() {
	defer t.catchingUp.Store(false)
	for more := true; more; {
		command := registrar.Command{Cause: journal.Cause{Action: "count tolerance"}, Alongside: true, Decide: func(tx *book.Tx) error {
			tx.Then(func() { more = t.Risk.sumTolerance(tx.State, nil, accountsAtOnce) })
			return nil
		}}
		if t.House.Do(context.Background(), command) != nil {
			return
		}
	}
}

// sumTolerance takes in a command's changes and some more accounts, and reports whether any is left.
func (r Risk) sumTolerance(s *book.State, changes []book.Change, most int) (more bool) {
	if choices.Len(s) == 0 {
		return false
	}
	if r.Tolerance == nil || changesAllCover(changes) {
		r.Tolerance = &tolerance.Use{Now: optedIn(s)}
	}
	use := r.Tolerance
	if len(use.Now) == 0 {
		return false
	}
	if outcome := r.Anticipated(nil); outcome != use.Outcome {
		use.Outcome, use.Anticipated = outcome, optedIn(s)
	}
	touched := accountsIn(changes)
	if use.Outcome != nil {
		more = r.bringUpToDate(use.Outcome, use.Anticipated, touched, most)
	}
	return r.bringUpToDate(s, use.Now, touched, most) || more
}

func (r Risk) bringUpToDate(s *book.State, sums tolerance.Sums, touched map[spec.AccountID]bool, most int) (more bool) {
	need := func(account spec.AccountID) decimal.Decimal { return uncovered(r.secured(s, account)) }
	for account := range touched {
		sums[account.Member].Update(account, need)
	}
	return sums.Extend(s, most, need)
}

func optedIn(s *book.State) tolerance.Sums {
	sums := tolerance.Sums{}
	for _, chosen := range choices.All(s) {
		if chosen.Tolerance {
			sums[chosen.Member] = new(tolerance.Sum)
		}
	}
	return sums
}

// changesAllCover reports whether the sums must start afresh, because the changes do not say which accounts they concern.
func changesAllCover(changes []book.Change) bool {
	for before, after := range choices.Changed(changes) {
		if before.Tolerance != after.Tolerance {
			return true
		}
	}
	for before, after := range holdings.Changed(changes) {
		if cmp.Or(before.account, after.account) == (spec.AccountID{}) {
			return true
		}
	}
	for range Securities.Changed(changes) {
		return true
	}
	for range settings.Changed(changes) {
		return true
	}
	return false
}

// accountsIn returns the accounts whose contracts, balances or securities have changed.
func accountsIn(changes []book.Change) map[spec.AccountID]bool {
	touched := map[spec.AccountID]bool{}
	for before, after := range book.Contracts.Changed(changes) {
		for _, contract := range [...]*spec.Contract{before, after} {
			if contract != nil {
				touched[contract.Account] = true
			}
		}
	}
	for before, after := range book.Balances.Changed(changes) {
		purse := cmp.Or(before.Purse, after.Purse)
		if account, isVariation := strings.CutSuffix(string(purse), ":variation"); isVariation {
			purse = book.Purse(account + ":cash")
		}
		if account, isCash := purse.CashAccount(); isCash {
			touched[account] = true
		}
	}
	for before, after := range holdings.Changed(changes) {
		touched[cmp.Or(before.account, after.account)] = true
	}
	return touched
}
