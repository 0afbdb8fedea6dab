package delivery

import (
	"iter"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Pending is an amount that will be part of a day's funding, which is not final yet.
type Pending struct {
	// Date is the day on which it will be netted, and Contract is nil if it has left its contract already.
	Date     spec.Date
	Contract *spec.Contract
	Currency spec.Currency
	// Share has the amount under its cause, and as Outstanding.
	Share
}

// CutOffOn returns when a date's pay-ins are due, unless downtime puts that off.
func CutOffOn(date spec.Date) time.Time { return date.At(cutOffHour, 0, centralEurope).UTC() }

// PendingOn yields each amount that some contracts have yet to put into a day's funding, and all that one member,
// or with none any, has apart from its contracts. margin says what a contract will have received by its last day.
func PendingOn(s *book.State, now time.Time, member spec.PartyCode, contracts []*spec.Contract, margin func(*spec.Contract, spec.Date) spec.Money) iter.Seq[Pending] {
	next := nextToNet(s, now)
	return func(yield func(Pending) bool) {
		more := true
		add := func(date spec.Date, contract *spec.Contract, account spec.AccountID, why cause, money spec.Money) {
			if more && concerns(member, account.Member) {
				p := Pending{date, contract, money.Currency, Share{Account: account}}
				p.add(why, money.Amount)
				more = yield(p)
			}
		}
		for _, sum := range subtotals.All(s) {
			add(next, nil, sum.Account, sum.Cause, sum.Money)
		}
		for _, owed := range deferrals.All(s) {
			add(max(owed.Date, next), nil, owed.Account, premium, owed.Money)
			add(max(owed.Date, next), nil, owed.Account, returned, owed.Neg())
		}
		for _, contract := range contracts {
			dues := duesOf(contract)
			for i, d := range dues {
				date := d.nettedOn(s, contract, next)
				add(date, contract, contract.Account, d.cause, d.Money)
				switch {
				case d.cause == premium && date >= contract.Terms.ValuationDate && next <= contract.Terms.ValuationDate:
					add(date, contract, contract.Account, returned, d.Neg()) // It will be deferred, and margined in full.
				case i == len(dues)-1 && endsBy(contract, d.date):
					add(date, contract, contract.Account, returned, margin(contract, date).Neg())
				}
			}
		}
	}
}

// nextToNet returns the first date whose funding is not final.
func nextToNet(s *book.State, now time.Time) spec.Date {
	if last := netted.Value(s); last != 0 {
		return last.AddHouseDays(1)
	}
	today := spec.BusinessDate(now)
	if now.Before(today.At(finalHour, 0, centralEurope)) {
		return today
	}
	return today.AddHouseDays(1)
}

// nettedOn returns a payment's own date or, if it is too late for that, the first on which its pair can settle.
func (d due) nettedOn(s *book.State, contract *spec.Contract, next spec.Date) spec.Date {
	// Past the end of a calendar no day can settle.
	const mostHolidays = 10
	date := max(d.date, next, contract.Since)
	for tried := 0; date != d.date && tried < mostHolidays && !canSettle(s, contract.Terms.Pair, date); tried++ {
		date = date.AddHouseDays(1)
	}
	return date
}

// Unpaid is what is left of an account's share in a final day's funding.
type Unpaid struct {
	Date     spec.Date
	CutOff   time.Time
	Currency spec.Currency
	Status   Status
	Share
	// ToCash is the part of Outstanding that would go to the account's cash, or come from it, and not cross the bank.
	ToCash decimal.Decimal
}

// UnpaidOf returns all that one member, or with none any, has still to pay or receive on the days that are final.
// It pays them on a copy, to see what the house would retain.
func UnpaidOf(view *book.State, member spec.PartyCode) (all []Unpaid) {
	if openDays.Len(view) == 0 {
		return nil
	}
	tx, barred := book.Begin(view.Fork(), view.At, nil), inArrears(view)
	for _, stored := range openDays.All(view) {
		day := stored.whole(view)
		for _, payIns := range []bool{true, false} {
			for _, f := range day.where(func(f *Funding) bool { return concerns(member, f.Member) && f.isOpen() && f.isPayIn() == payIns }) {
				all = append(all, day.tryPaying(tx, f, barred)...)
			}
		}
	}
	return all
}

func (d *Day) tryPaying(tx *book.Tx, f *Funding, barred arrears) (shares []Unpaid) {
	for _, share := range f.Accounts {
		before := tx.Balance(book.Cash(share.Account), f.Currency)
		if f.PaidAt.IsZero() {
			before = before.Add(share.Ahead) // That comes from the bank.
		}
		shares = append(shares, Unpaid{d.Date, d.CutOff, f.Currency, f.status(barred), share, before.Neg()})
	}
	d.pay(tx, f, f.Outstanding)
	for i := range shares {
		shares[i].ToCash = shares[i].ToCash.Add(tx.Balance(book.Cash(shares[i].Account), f.Currency))
	}
	return shares
}
