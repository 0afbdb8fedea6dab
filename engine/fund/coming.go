package fund

import (
	"slices"
	"time"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/coming"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Coming returns, for the cash forecast, the calls, repayments and interest of one member, or with none of all, up to a date.
// It plays the fund's mornings and evenings on a copy, with the stress losses and prices as they stand.
// Calls that have been made already are left out.
func Coming(view *book.State, now time.Time, member spec.PartyCode, last spec.Date) ([]coming.Payment, error) {
	r := rehearsal{view: view, tx: book.Begin(view.Fork(), now, nil)}
	r.members = slices.DeleteFunc(survivors(view), func(c contributor) bool { return member != "" && c.Member != member })
	for _, c := range r.members {
		if err := r.payCalls(c.Member, false); err != nil {
			return nil, err
		}
	}
	nextClose := schedule.NextTurn(view, StressStep)
	for date := min(nextClose, spec.BusinessDate(now)); nextClose != 0 && date <= last; date = date.AddHouseDays(1) {
		if coming.Morning(date).After(now) {
			if err := r.open(date); err != nil {
				return nil, err
			}
		}
		if date >= nextClose {
			r.tx.Again(date.EndOfDay())
			resize(r.tx, date)
			accrue(r.tx, r.tx.State, date)
		}
	}
	for _, a := range accruals.All(r.tx.State) {
		if a.PaidOn <= last && (member == "" || a.Member == member) {
			r.payments = append(r.payments, coming.Payment{
				Kind: "fund interest", Account: spec.HouseAccountOf(a.Member), Money: a.interest(view),
				Due: coming.Morning(a.PaidOn), Final: a.PaidOn < paymentDayOf(nextClose),
			})
		}
	}
	return r.payments, nil
}

type rehearsal struct {
	view     *book.State
	tx       *book.Tx
	members  []contributor
	payments []coming.Payment
}

func (r *rehearsal) open(date spec.Date) error {
	r.tx.Again(coming.Morning(date))
	bringSizesIntoForce(r.tx, date)
	for _, c := range r.members {
		held := slices.Collect(r.tx.Holdings(Purse(c.Member)))
		payment{Member: c.Member}.make(r.tx, date)
		r.noteRepaid(c.Member, held, r.tx.Now, r.isAnnounced(c.Member))
		if err := r.payCalls(c.Member, true); err != nil {
			return err
		}
	}
	return nil
}

// isAnnounced reports whether the morning's payment follows from a size that has really been set, and needs no exchange rate.
func (r *rehearsal) isAnnounced(member spec.PartyCode) bool {
	size := inForce.Value(r.tx.State)
	_, isSet := pending.Get(r.view, size.SetOn.String())
	_, shares := size.Allotments[member]
	return isSet && shares && contributorOf(r.view, member).Currency == spec.USD
}

// payCalls has a member meet its calls, so that the next morning starts from what it will then hold.
func (r *rehearsal) payCalls(member spec.PartyCode, areNew bool) error {
	calls, _ := contributorOf(r.tx.State, member).unpaid(r.tx.State)
	for _, call := range calls {
		if areNew {
			r.payments = append(r.payments, coming.Payment{
				Kind: call.Levy.Kind, Account: call.Account, Money: call.Neg(), Due: call.Due, ByBank: true, Final: r.isAnnounced(member),
			})
		}
		held := slices.Collect(r.tx.Holdings(Purse(member)))
		collateral.Calls.Put(r.tx, call.ID, call) // A copy cannot fetch it.
		if _, err := collateral.Confirm(r.tx, call.ID, ""); err != nil {
			return err
		}
		r.noteRepaid(member, held, call.Due, !areNew) // A switch gives back the old currency.
	}
	return nil
}

// noteRepaid records whatever has left a member's purse since it held some amounts.
func (r *rehearsal) noteRepaid(member spec.PartyCode, held []spec.Money, at time.Time, final bool) {
	for _, money := range held {
		if money.Amount = money.Amount.Sub(r.tx.Balance(Purse(member), money.Currency)); money.Amount.IsPositive() {
			r.payments = append(r.payments, coming.Payment{
				Kind: "fund repayment", Account: collateral.FundAccount(member), Money: money, Due: at, ByBank: true, Final: final,
			})
		}
	}
}
