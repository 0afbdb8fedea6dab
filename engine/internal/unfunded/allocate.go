package unfunded

import (
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/prorata"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// allocation works out the tranches of a state from those that are stored.
type allocation struct {
	s        *book.State
	tranches []tranche
	// fresh are the debts that no tranche has, and paid is by how much the others have fallen.
	fresh, paid amounts
	// gains may be held back for a debt in their own currency. Whatever they do
	// not meet falls on the reserve: any gain, and any cash that has just been released.
	gains, reserve amounts
}

// allocate reads each debt and gain. Unless they are few, that belongs off the writer: see IsLarge.
func allocate(s *book.State, date spec.Date, earlier []book.Balance) []tranche {
	a := allocation{s: s, tranches: tranchesOf(s), fresh: debtsOf(s), paid: amounts{}}
	if len(a.tranches) == 0 && len(a.fresh) == 0 {
		return nil
	}
	for _, t := range a.tranches {
		for _, debt := range t.Debts {
			if owed := a.fresh[nameOf(debt)]; owed.Equal(debt.Amount) {
				delete(a.fresh, nameOf(debt))
			} else if left := a.fresh.take(nameOf(debt), debt.Amount); !left.Equal(debt.Amount) {
				a.paid.add(nameOf(debt), debt.Amount.Sub(left))
			}
		}
	}
	if len(a.paid) == 0 && s.GainCount() == 0 && len(earlier) == 0 {
		return a.tranches
	}
	a.gains = amountsOf(gainsOf(s), earlier)
	a.reserve = maps.Clone(a.gains)
	for i := range a.tranches {
		a.release(&a.tranches[i])
	}
	a.tranches = slices.DeleteFunc(a.tranches, func(t tranche) bool { return len(t.Debts) == 0 })
	spent := a.limitToCash()
	for i := range slices.Backward(a.tranches) {
		a.passOn(&a.tranches[i], spent)
	}
	for _, debts := range byCurrency(a.fresh.list()) {
		// What no gain can bear stays fresh, and falls on the next gains.
		if holds, borne := a.place(total(debts)); borne.IsPositive() {
			a.tranches = append(a.tranches, tranche{date, share(borne, debts), holds})
		}
	}
	return a.tranches
}

// release frees a tranche's holds in the proportion that its debts have been
// paid. A debt that was paid with a gain is only as funded as that gain is, so
// the gain passes to those whom it releases.
func (a *allocation) release(t *tranche) {
	before, debts := total(t.Debts).Amount, amountsOf(t.Debts)
	var paid, fromGains decimal.Decimal
	for _, debt := range t.Debts {
		b := nameOf(debt)
		part := debts.take(b, a.paid.take(b, debt.Amount))
		paid, fromGains = paid.Add(part), fromGains.Add(a.gains.take(b, part))
	}
	if paid.IsZero() {
		return
	}
	holds := amounts{}
	for _, hold := range t.Holds {
		b := nameOf(hold)
		holds[b] = scale(hold.Money, before.Sub(paid), before)
		a.gains.add(b, scale(hold.Money, fromGains, before))
		a.reserve.add(b, hold.Amount.Sub(holds[b]))
	}
	t.Debts, t.Holds = debts.list(), holds.list()
}

// limitToCash lets no more be held back than an account has. It returns what is held already and is no longer there.
func (a *allocation) limitToCash() (spent amounts) {
	held, spent := amounts{}, amounts{}
	for _, t := range a.tranches {
		for _, hold := range t.Holds {
			held.add(nameOf(hold), hold.Amount)
		}
	}
	free := func(b balance) decimal.Decimal {
		return decimal.Max(a.s.Balance(b.purse, b.currency), decimal.Zero).Sub(held[b])
	}
	for b := range held {
		spent[b] = free(b).Neg()
	}
	for b := range a.reserve {
		a.reserve[b] = decimal.Min(a.reserve[b], free(b))
		a.gains[b] = decimal.Min(a.gains[b], a.reserve[b])
	}
	return spent
}

// passOn has a hold follow cash that has paid a loss, or been transferred. If
// nobody has gained it, the hold stays and counts against the account's other collateral.
func (a *allocation) passOn(t *tranche, spent amounts) {
	gone := amounts{}
	for _, hold := range t.Holds {
		gone[nameOf(hold)] = spent.take(nameOf(hold), hold.Amount)
	}
	for _, parts := range byCurrency(gone.list()) {
		moved, borne := a.place(total(parts))
		holds := amountsOf(t.Holds, moved)
		for _, part := range share(borne, parts) {
			holds.take(nameOf(part), part.Amount)
		}
		t.Holds = holds.list()
	}
}

// place holds gains back for an amount, and says how much of it they bear.
func (a *allocation) place(money spec.Money) (_ []book.Balance, borne decimal.Decimal) {
	holds := amounts{}
	hold := func(b balance, amount decimal.Decimal) {
		a.gains.take(b, amount)
		holds.add(b, a.reserve.take(b, amount))
	}
	gains := slices.DeleteFunc(a.gains.list(), func(gain book.Balance) bool { return gain.Currency != money.Currency })
	borne = decimal.Min(money.Amount, total(gains).Amount)
	for _, part := range share(borne, gains) {
		hold(nameOf(part), part.Amount)
	}
	rest := spec.Money{Currency: money.Currency, Amount: money.Amount.Sub(borne)}
	needed, reserve := inDollars(a.s, rest), a.reserve.list()
	var worth decimal.Decimal
	for _, cash := range reserve {
		worth = worth.Add(inDollars(a.s, cash.Money))
	}
	if used := decimal.Min(needed, worth); used.IsPositive() {
		for _, cash := range reserve {
			hold(nameOf(cash), scale(cash.Money, used, worth))
		}
		borne = borne.Add(scale(rest, used, needed))
	}
	return holds.list(), borne
}

// share divides an amount in proportion to balances of one currency, and leaves out those that get nothing.
func share(amount decimal.Decimal, among []book.Balance) []book.Balance {
	weights, parts := make([]decimal.Decimal, len(among)), amounts{}
	for i, b := range among {
		weights[i] = b.Amount
	}
	for i, part := range prorata.Share(amount, total(among).Currency, weights) {
		parts[nameOf(among[i])] = part
	}
	return parts.list()
}

// scale returns a fraction of an amount, rounded up, so that rounding never lets a cent go too soon.
func scale(money spec.Money, part, whole decimal.Decimal) decimal.Decimal {
	decimals := money.Currency.Decimals()
	scaled, remainder := money.Amount.Mul(part).QuoRem(whole, decimals)
	return scaled.Add(decimal.New(int64(remainder.Sign()), -decimals))
}

// total sums balances of one currency.
func total(balances []book.Balance) (sum spec.Money) {
	for _, b := range balances {
		sum = spec.Money{Currency: b.Currency, Amount: sum.Amount.Add(b.Amount)}
	}
	return sum
}

// byCurrency cuts a list into its currencies.
func byCurrency(list []book.Balance) (groups [][]book.Balance) {
	for i, b := range list {
		if i == 0 || b.Currency != list[i-1].Currency {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], b)
	}
	return groups
}
