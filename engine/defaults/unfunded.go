package defaults

import (
	"context"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// The rule's limits on unfunded contributions.
const (
	mostDefaults = 3
	withinMonths = 6
)

// leastFall is how far the fund must have fallen before they can be called.
var leastFall = decimal.New(25, -2)

// unfundedPurse holds what a member has paid on the call and the waterfall has
// not used. It is negative while the waterfall counts on a call that is unpaid.
func (d *Default) unfundedPurse(member spec.PartyCode) book.Purse {
	return book.Purse(string(member) + "/F:unfunded for " + string(d.Member))
}

// called returns the unfunded contribution that a member has paid or has still to pay.
func (d *Default) called(s *book.State, member spec.PartyCode) decimal.Decimal {
	purse := d.unfundedPurse(member)
	called := s.Balance(purse, spec.USD).Add(amountOf(d.Charges, Charge{Layer: Unfunded, Member: member}))
	for _, demand := range fund.Unpaid(s, d.reference()) {
		if demand.To == purse {
			called = called.Add(demand.USD)
		}
	}
	return called
}

// fall returns the part of the fund that the open defaults have used, of what it was before the first of them.
func fall(s *book.State) decimal.Decimal {
	var used, size decimal.Decimal
	for _, d := range all(s) {
		if !d.IsOpen() {
			continue
		}
		own, _ := totalOf(d.Charges, OwnContribution)
		survivors, _ := totalOf(d.Charges, Contributions)
		if used = decimal.Sum(used, own, survivors); size.IsZero() {
			size = d.fundSize()
		}
	}
	if size.IsZero() {
		return decimal.Zero
	}
	part, _ := decimal.Min(used, size).QuoRem(size, spec.MaxFractionDigits)
	return part
}

func (d *Default) fundSize() (size decimal.Decimal) {
	for _, stake := range d.Stakes {
		size = size.Add(stake.Contribution)
	}
	return size
}

// CallUnfunded calls each survivor for the part of its contribution by which the
// fund has fallen, less what it has been called for already.
func (k Desk) CallUnfunded(ctx context.Context, by, member spec.PartyCode) error {
	cause := journal.Cause{By: by, Action: "call unfunded contributions", Note: string(member)}
	return k.change(ctx, cause, member, k.callUnfunded)
}

func (k Desk) callUnfunded(tx *trial, d *Default) error {
	part := fall(tx.State)
	if part.LessThan(leastFall) {
		return spec.Conflict.Because("the fund has fallen by %s%%; unfunded contributions can be called from %s%%", part.Shift(2).Truncate(2), leastFall.Shift(2))
	}
	if err := d.checkUnfundedLimit(tx); err != nil {
		return err
	}
	d.callUnfunded(tx, part)
	d.trueUp(tx)
	if _, total := tx.unfundedCalls(); k.usd != nil && !k.usd.Equal(total) {
		return spec.Conflict.Because("the calls now come to %s, and not the total of %s that was given; nobody has been called", spec.Dollars(total), spec.Dollars(*k.usd))
	}
	return nil
}

func (d *Default) checkUnfundedLimit(tx *trial) error {
	recent := 0
	for _, other := range declared.All(tx.State) {
		if other.UnfundedOn != 0 && other.UnfundedOn.AddMonths(withinMonths) > tx.Today() {
			recent++
		}
	}
	if d.UnfundedOn == 0 && recent >= mostDefaults {
		return spec.Conflict.Because("unfunded contributions have been called for %d defaults in the last %d months, which is the most", recent, withinMonths)
	}
	return nil
}

func (d *Default) callUnfunded(tx *trial, part decimal.Decimal) {
	for _, stake := range d.Stakes {
		amount := spec.USD.Round(stake.Contribution.Mul(part)).Sub(d.called(tx.State, stake.Member))
		if tx.Party(stake.Member).Defaulter || !amount.IsPositive() {
			continue
		}
		tx.call(fund.Demand{
			Member: stake.Member, USD: amount, To: d.unfundedPurse(stake.Member),
			Kind: "unfunded contribution", Reference: d.reference(), Due: dueIn(tx, 1),
		})
		if d.UnfundedOn == 0 {
			d.UnfundedOn = tx.Today()
		}
	}
}

// dueIn returns 09:00 in London, some business days on.
func dueIn(tx *trial, days int) time.Time {
	const hour = 9
	return tx.Today().AddHouseDays(days).At(hour, 0, spec.London).UTC()
}
