package delivery

import (
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// cutOff makes a liquidity event of each pay-in that has not come.
func (d *Day) cutOff(tx *book.Tx) {
	d.Stage = PayingOut
	for _, f := range d.where((*Funding).isPayIn) {
		f.Missed = f.Outstanding.Neg()
		event := d.event("liquidity event", f.money(f.Outstanding),
			fmt.Sprintf("%s has not paid in %s, which was due by %s. Its pay-outs are withheld until it does.", f.Member, f.money(f.Missed), d.deadline()))
		tx.Alert(event)
		tx.Tell(f.Member, event)
	}
}

// provide meets by mandatory swaps what the fund has not, and says what is still short.
func provide(swaps *swapDesk, timer book.Timer) {
	tx := swaps.tx
	stored, open := openDays.Get(tx.State, timer.Subject)
	if !open {
		return
	}
	d, barred := stored.whole(tx.State), inArrears(tx.State)
	var missed []Funding
	for _, f := range d.where(func(f *Funding) bool { return f.isPayIn() && d.spare(f.Currency, barred).IsNegative() }) {
		missed = append(missed, *f)
	}
	for _, f := range missed {
		if !d.isConfirmed(tx.State, &f) {
			d.roll(swaps, f.Member, f.Currency, barred)
		}
	}
	for _, currency := range d.currencies() {
		d.reportShortfall(tx, currency, barred)
	}
	d.store(tx)
	release(tx)
}

// roll moves a missed pay-in to the next business day. Members that are owed
// the currency take, for a day, one that is being withheld from the member that
// has not paid. So nobody has to find more cash, and the house stays flat.
func (d *Day) roll(swaps *swapDesk, member spec.PartyCode, currency spec.Currency, barred arrears) {
	swaps.place(need{
		member: member, currency: currency, date: d.Date, nearLegSettled: true, reason: "a missed pay-in",
		amount: decimal.Min(d.outstanding(member, currency), decimal.Zero).Abs(),
		most: func(provider spec.PartyCode, against spec.Currency) (lent, paid decimal.Decimal) {
			if barred[provider] {
				return lent, paid
			}
			return decimal.Min(d.outstanding(provider, currency), d.spare(currency, barred).Neg()),
				decimal.Min(d.outstanding(member, against), d.spare(against, barred))
		},
		bound: func(contract *spec.Contract) {
			for _, near := range legDues(contract.Terms.Pair, contract.Terms.Leg, contract.Side) {
				near.cause = swapped
				post(swaps.tx, contract, near, d.Date)
				d.add(contract.Account, swapped, near.Money)
			}
			at, _ := d.find(member, currency)
			d.Funding[at].RolledTo = max(d.Funding[at].RolledTo, contract.Terms.FinalDate())
		},
	})
}

func (d *Day) reportShortfall(tx *book.Tx, currency spec.Currency, barred arrears) {
	short := spec.Money{Currency: currency, Amount: d.spare(currency, barred)}
	if !short.Amount.IsNegative() {
		return
	}
	tx.Alert(d.event("liquidity shortfall", short,
		fmt.Sprintf("The fund and mandatory swaps leave the pay-outs of %s short by %s. They are made as cash comes in.", d.Date, short.Neg())))
	claims, _ := d.claims(currency, barred)
	for _, f := range claims {
		if owed := f.money(f.Outstanding); owed.Amount.IsPositive() {
			tx.Tell(f.Member, d.event("pay-out delayed", owed, fmt.Sprintf("The house still owes %s %s for %s, and pays it as cash comes in.", f.Member, owed, d.Date)))
		}
	}
}
