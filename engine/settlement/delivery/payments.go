package delivery

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/receipts"
	"github.com/novate-fx/novate/engine/internal/unfunded"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Payment is cash that has passed between a member's bank and the house's.
type Payment struct {
	Member spec.PartyCode
	// Money is positive.
	spec.Money
	// Reference is the bank's. It names the payment among its member's, so that a repeat moves nothing.
	Reference string
}

// references holds what each one was used for, under MEMBER/REFERENCE.
var references = book.NewArchive[string]("delivery_reference")

func (p Payment) key() string {
	return string(p.Member) + "/" + strings.ToUpper(strings.TrimSpace(p.Reference))
}

const contributionPurpose = "a contribution to the liquidity fund"

func payInPurpose(date spec.Date) string { return "the pay-in of " + date.String() }

func (p Payment) receipt() receipts.Receipt {
	return receipts.Receipt{Account: spec.HouseAccountOf(p.Member), Money: p.Money, Route: receipts.Confirmation, Name: fmt.Sprintf("pay-in %q", p.Reference)}
}

// once carries out a payment unless its reference has done so before.
func (p Payment) once(tx *book.Tx, purpose string, carryOut func() error) error {
	reference := strings.TrimSpace(p.Reference)
	switch err := checkMember(tx.State, p.Member, p.Currency); {
	case err != nil:
		return err
	case !p.Amount.IsPositive() || !p.Currency.Round(p.Amount).Equal(p.Amount):
		return spec.Invalid.Because("the amount is %s; it must be above zero, in steps of %s", p.Amount, decimal.New(1, -p.Currency.Decimals()))
	}
	if err := spec.CheckLine("reference", p.Reference, spec.LongestReference); err != nil {
		return err
	}
	key, use := p.key(), p.String()+" as "+purpose
	switch earlier, used := references.Get(tx, key); {
	case !used:
		references.Put(tx, key, use)
		return tx.Try(func(*book.Tx) error { return carryOut() })
	case earlier != use:
		return spec.Conflict.Because("the reference %q has been used for %s; give this payment one of its own", reference, earlier)
	default:
		return nil
	}
}

// Confirm records a member's pay-in for a date, on time or late. It must be for all that is outstanding.
func Confirm(tx *book.Tx, date spec.Date, p Payment, by spec.PartyCode) error {
	return p.once(tx, payInPurpose(date), func() error {
		stored, _ := openDays.Get(tx.State, date.String())
		day := stored.draft()
		at, found := day.find(p.Member, p.Currency)
		if !found || !day.Funding[at].isPayIn() || day.isConfirmed(tx.State, &day.Funding[at]) {
			return spec.Conflict.Because("%s has no pay-in of %s outstanding for %s; it has been paid or rolled, or is not in that day's final funding",
				p.Member, p.Currency, date)
		}
		f := &day.Funding[at]
		if owed := f.money(f.Outstanding.Neg()); !owed.Amount.Equal(p.Amount) {
			return spec.Conflict.Because("the amount is %s; it must be the %s that %s owes for %s", p.Money, owed, p.Member, date)
		}
		f.Reference, f.ConfirmedBy = p.Reference, by
		p.receipt().Check(tx)
		p.receipt().Record(tx)
		if isLarge(tx.State) {
			confirmed.Put(tx, day.keyOf(f), payInID{date, p.Member, p.Currency})
		} else {
			day.payIn(tx, f)
		}
		openDays.Put(tx, date.String(), *day) // A day with pages is large, and none of them has changed.
		release(tx)
		return nil
	})
}

func (d *Day) payIn(tx *book.Tx, f *Funding) {
	paid := f.money(f.Outstanding)
	d.pay(tx, f, f.Outstanding)
	event := d.event("pay-in confirmed", paid, fmt.Sprintf("The bank of %s has paid in %s for %s.", f.Member, paid.Neg(), d.Date))
	tx.Tell(f.Member, event)
	if !f.Missed.IsZero() {
		event.Name = "late pay-in"
		tx.Alert(event)
	}
}

// confirmInSandbox plays the members' banks. One that is switched off looks again the next morning.
func (d *Day) confirmInSandbox(tx *book.Tx) {
	for _, f := range d.where((*Funding).isPayIn) {
		if collateral.ChoicesOf(tx.State, f.Member).BankOff {
			tx.SetTimer(d.timer(bankTimer, tx.Today().AddHouseDays(1).At(sandboxHour, 0, centralEurope)))
		} else {
			d.payIn(tx, f)
		}
	}
}

// pay moves cash for a net amount: all that is outstanding, which clears every
// account's share, or part of a pay-out, which goes to the accounts that are owed.
// It returns what has gone to the member's bank.
func (d *Day) pay(tx *book.Tx, f *Funding, amount decimal.Decimal) (sent decimal.Decimal) {
	whole, sent := amount.Equal(f.Outstanding), amount
	f.Outstanding, d.Held[f.Currency] = f.Outstanding.Sub(amount), d.Held[f.Currency].Sub(amount)
	for i := range f.Accounts {
		share := &f.Accounts[i]
		part, kind := share.Outstanding, "pay-out"
		if !whole {
			part = decimal.Min(amount, positive(part))
			amount = amount.Sub(part)
		}
		if part.IsNegative() {
			kind = "pay-in"
		}
		share.Outstanding = share.Outstanding.Sub(part)
		if whole && f.PaidAt.IsZero() {
			d.creditAhead(tx, *share)
		}
		kept := d.retain(tx, share.Account, f.money(decimal.Min(part, sent)))
		sent = sent.Sub(kept)
		tx.Post(book.Entry{Kind: kind, From: Purse(share.Account), To: SettlementBank, Money: f.money(part.Sub(kept)), Reference: "funding " + d.Date.String()})
		if tx.Party(f.Member).Defaulter {
			d.stepIn(tx, share.Account, f.money(part))
		}
	}
	if whole {
		f.PaidAt = tx.Now
	}
	return sent
}

// take moves cash into the settlement account from another of the house's, or back if it is negative.
func (d *Day) take(tx *book.Tx, kind string, bank book.Purse, money spec.Money) {
	d.Held[money.Currency] = d.Held[money.Currency].Add(money.Amount)
	tx.Post(book.Entry{Kind: kind, From: SettlementBank, To: bank, Money: money, Reference: "funding " + d.Date.String()})
}

// arrears are the members to which nothing may be paid.
type arrears map[spec.PartyCode]bool

// inArrears returns the members that have missed a pay-in on any day. One whose
// pay-in was rolled stays among them until it has paid on the later day.
func inArrears(s *book.State) arrears {
	members := arrears{}
	for _, day := range openDays.All(s) {
		for _, f := range day.Funding {
			if day.Stage == PayingOut && f.isPayIn() || f.isRolling(s) {
				members[f.Member] = true
			}
		}
	}
	return members
}

func (f *Funding) isRolling(s *book.State) bool {
	next, _ := openDays.Get(s, f.RolledTo.String())
	return f.RolledTo > netted.Value(s) || next.Stage == PayingIn
}

// payAll makes every pay-out that can be made. Each day pays from its own
// cash, and the fund has back what it can before it lends again.
func payAll(tx *book.Tx) {
	if openDays.Len(tx.State) == 0 {
		return
	}
	var days []*Day
	for _, stored := range openDays.All(tx.Freeze()) {
		day := stored.whole(tx.State)
		day.payInForDefaulters(tx)
		if day.Stage == PayingIn && len(day.where((*Funding).isPayIn)) == 0 {
			day.Stage = PayingOut
			day.store(tx)
		}
		if day.Stage == PayingOut {
			days = append(days, day)
		}
	}
	barred := inArrears(tx.State)
	unfunded.SetLate(tx, barred)
	for _, day := range days {
		day.restoreFund(tx, barred)
	}
	for _, day := range days {
		day.drawOnFund(tx, barred)
		day.payOut(tx, barred)
		day.conclude(tx)
	}
}

// claims returns the pay-outs in a currency that may be made, and the cash that they need.
func (d *Day) claims(currency spec.Currency, barred arrears) (claims []*Funding, total decimal.Decimal) {
	claims = d.where(func(f *Funding) bool { return f.Currency == currency && f.isOpen() && !barred[f.Member] })
	for _, f := range claims {
		total = total.Add(f.Outstanding)
		for _, share := range f.Accounts {
			if f.PaidAt.IsZero() {
				total = total.Add(share.Ahead)
			}
		}
	}
	return claims, total
}

// spare returns the cash that no claim needs. It is negative if the day is short.
func (d *Day) spare(currency spec.Currency, barred arrears) decimal.Decimal {
	_, total := d.claims(currency, barred)
	return d.Held[currency].Sub(total)
}

// payOut shares what is held in proportion to the claims, if it does not meet them all.
func (d *Day) payOut(tx *book.Tx, barred arrears) {
	for _, currency := range d.currencies() {
		claims, total := d.claims(currency, barred)
		held := d.Held[currency]
		for _, f := range claims {
			paid := f.money(f.Outstanding)
			if held.LessThan(total) {
				paid.Amount, _ = f.Outstanding.Mul(held).QuoRem(total, currency.Decimals())
			}
			if paid.Amount = d.pay(tx, f, paid.Amount); paid.Amount.IsPositive() {
				tx.Tell(f.Member, d.event("pay-out", paid, fmt.Sprintf("%s has been paid to %s for %s.", paid, f.Member, d.Date)))
			}
		}
	}
}

// conclude stores the day, and takes it out of memory once nobody owes or is owed anything for it.
func (d *Day) conclude(tx *book.Tx) {
	d.noteArrears(tx)
	if len(d.Drawn) > 0 || slices.ContainsFunc(d.Funding, func(f Funding) bool { return f.isOpen() || f.isRolling(tx.State) }) {
		d.store(tx)
		return
	}
	for _, currency := range d.currencies() {
		d.take(tx, "rounding", book.Bank, spec.Money{Currency: currency, Amount: d.Held[currency].Neg()})
	}
	for _, timer := range d.deadlines() {
		tx.ClearTimer(timer)
	}
	dropAdvances(tx, d.Date)
	d.Stage, d.Held = Complete, nil
	d.archive(tx)
}

func positive(amount decimal.Decimal) decimal.Decimal { return decimal.Max(amount, decimal.Zero) }
