package defaults

import (
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/internal/followup"
	"github.com/novate-fx/novate/engine/internal/unfunded"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// capitalPurse is the house's own money. Its balance is minus what defaults have cost it.
const capitalPurse book.Purse = "house:capital"

// EndOfDay follows an end of day's payments, before any call is made on them. It reads no archive.
func EndOfDay(tx *book.Tx, payments []variation.Payment, risk *margin.Book) {
	endOfDay(&trial{Tx: tx, direct: true}, payments, risk)
}

// PlanEndOfDay is EndOfDay on a copy of the state. It returns what the writer must then do, in order.
func PlanEndOfDay(copied *book.Tx, payments []variation.Payment, risk *margin.Book) (tasks []followup.Task, _ error) {
	t := &trial{Tx: copied, noted: len(copied.Changes())}
	endOfDay(t, payments, risk)
	t.note()
	for _, next := range t.tasks {
		tasks = append(tasks, next.Task)
	}
	return tasks, t.err
}

func endOfDay(tx *trial, payments []variation.Payment, risk *margin.Book) {
	for _, d := range all(tx.State) {
		if d.IsOpen() {
			d.countGains(tx.State, payments)
			d.noteMargins(tx.State, risk)
			d.voidAuctions(tx, "it was not awarded by the end of day")
			d.store(tx)
		}
	}
	trueUpAll(tx)
}

// trueUpAll goes through the defaults in order, so the earlier has first call on the fund.
func trueUpAll(tx *trial) {
	for _, d := range all(tx.State) {
		d.trueUp(tx)
		d.store(tx)
	}
}

// trueUp works the waterfall out afresh, and posts what has changed.
func (d *Default) trueUp(tx *trial) {
	d.restate(tx)
	delivery.Forfeit(tx.Tx, d.Member, d.reference())
	d.passOn(tx)
	own, shortfall := d.closeOut(tx)
	charges := d.limits(tx.State)
	uncovered := pour(shortfall, charges)
	// Gains are cut only once unfunded contributions are spent, so their call cannot wait for an operator.
	if cut, _ := totalOf(charges, Haircuts); d.IsOpen() && cut.Add(uncovered).IsPositive() && d.checkUnfundedLimit(tx) == nil {
		d.callUnfunded(tx, decimal.NewFromInt(1))
		charges = d.limits(tx.State)
		uncovered = pour(shortfall, charges)
	}
	borne, _ := totalOf(own, OwnMargin)
	d.charge(tx, append(own, charges...))
	if uncovered.GreaterThan(d.Uncovered) {
		tx.Alert(d.event("default loss uncovered", "The waterfall leaves %s of the loss on %s uncovered.", spec.Dollars(uncovered), d.Member))
	}
	d.Loss, d.Uncovered = borne.Add(shortfall), uncovered
	if !d.IsOpen() {
		d.handBack(tx)
	}
}

// passOn empties the accounts whose money belongs in others.
func (d *Default) passOn(tx *trial) {
	for i := range d.Accounts {
		switch a := &d.Accounts[i]; {
		case a.Status == Ported:
			collateral.Port(tx.Tx, a.ID, a.Backup, d.reference())
		case a.isHedged():
			d.shareOut(tx, a)
		}
	}
}

// closeOut has the waterfall make good each account that is short. It returns
// what the accounts have borne themselves, and the sum that they could not.
func (d *Default) closeOut(tx *trial) (own []Charge, shortfall decimal.Decimal) {
	for i := range d.Accounts {
		a := &d.Accounts[i]
		if a.Status == Ported || a.isHedged() {
			continue
		}
		if isOverdrawn(tx.State, a.ID) {
			d.exchange(tx, a.ID)
		}
		if d.leftIn(tx.State, a).IsNegative() || a.Support.IsPositive() {
			d.liquidate(tx, a.ID)
		}
		left := d.leftIn(tx.State, a)
		short := positive(left.Neg())
		if !d.IsOpen() {
			short = decimal.Min(short, a.Support)
		}
		d.support(tx, a, short)
		borne := decimal.Min(a.Collateral, positive(a.Collateral.Sub(left).Sub(a.Returned)))
		own, shortfall = append(own, Charge{Layer: OwnMargin, Member: d.Member, Account: a.ID, Limit: a.Collateral, Amount: borne}), shortfall.Add(short)
	}
	if shortfall.IsPositive() {
		d.liquidate(tx, spec.HouseAccountOf(d.Member))
	}
	return own, shortfall
}

// leftIn returns what an account would be worth if the waterfall had not touched it.
func (d *Default) leftIn(s *book.State, a *Account) decimal.Decimal {
	left := worth(s, a.ID).Sub(a.Support)
	if a.isHouse() {
		left = left.Add(amountOf(d.Charges, d.houseSurplus()))
	}
	return left
}

// charge replaces the charges that stand, posts the differences, and tells each survivor whose share has changed.
func (d *Default) charge(tx *trial, charges []Charge) {
	before := d.Charges
	d.Charges = charges
	was, now := amountsOf(before), amountsOf(charges)
	for _, c := range before {
		d.collect(tx, c, decimal.Min(decimal.Zero, now[c.payer()].Sub(c.Amount)))
	}
	cuts := map[spec.AccountID]decimal.Decimal{}
	for _, c := range charges {
		d.collect(tx, c, positive(c.Amount.Sub(was[c.payer()])))
		if c.Layer == Haircuts && c.Amount.IsPositive() {
			cuts[c.Account] = c.Amount
		}
	}
	unfunded.SetHaircuts(tx.Tx, d.Member, cuts)
	d.tellOfShares(tx, sharesOf(before), sharesOf(charges))
}

func (d *Default) tellOfShares(tx *trial, before, after map[spec.PartyCode]decimal.Decimal) {
	for party := range tx.PartiesIn(spec.RoleMember) {
		if was, now := before[party.Code], after[party.Code]; isSurvivor(party) && !was.Equal(now) {
			event := d.event("default loss shared", "The share of %s in the loss on %s is now %s. Its statement says how that arose.", party.Code, d.Member, spec.Dollars(now))
			event.Money, event.Date = new(spec.Dollars(was.Sub(now))), tx.Today()
			tx.Tell(party.Code, event)
		}
	}
}

// collect moves an amount from a charge's payer to the pool, or back if it is negative.
func (d *Default) collect(tx *trial, c Charge, amount decimal.Decimal) {
	if amount.IsZero() {
		return
	}
	switch kind := "default loss: " + string(c.Layer); c.Layer {
	case OwnMargin: // The loss was paid out of the account as it arose.
	case OwnContribution, Contributions:
		fund.Draw(tx.Tx, c.Member, amount, d.pool(), kind, d.reference())
	case HouseCapital:
		d.post(tx, kind, capitalPurse, d.pool(), amount)
	case Unfunded:
		d.post(tx, kind, d.unfundedPurse(c.Member), d.pool(), amount)
	case HouseSurplus, Haircuts:
		d.post(tx, kind, book.Cash(c.Account), d.pool(), amount)
	}
}

func sharesOf(charges []Charge) map[spec.PartyCode]decimal.Decimal {
	shares := map[spec.PartyCode]decimal.Decimal{}
	for _, c := range charges {
		shares[c.Member] = shares[c.Member].Add(c.Amount)
	}
	return shares
}
