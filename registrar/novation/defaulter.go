package novation

import (
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// RejectWaiting rejects every trade that waits and has a defaulter on either
// side, and so the rest of its package.
func RejectWaiting(tx *book.Tx, defaulter spec.PartyCode) { RejectWaitingFrom(tx, defaulter, "") }

// RejectWaitingFrom is RejectWaiting for the trades from an ID on.
func RejectWaitingFrom(tx *book.Tx, defaulter spec.PartyCode, first spec.ClearingID) {
	for id := range pending.From(tx.Freeze(), string(first)) {
		RejectIfWaiting(tx, spec.ClearingID(id), defaulter)
	}
}

// RejectIfWaiting is RejectWaiting for one trade.
func RejectIfWaiting(tx *book.Tx, id spec.ClearingID, defaulter spec.PartyCode) {
	r, waits := pending.Get(tx.State, string(id))
	if !waits {
		return // It may have gone with its package.
	}
	// A part of a package has not been booked to its accounts yet.
	_ = findMembers(tx.State, &r)
	if sides := r.sidesOf(defaulter, ""); len(sides) > 0 {
		withdraw(tx, &r)
		r.Checks.Reached = spec.CounterpartyStage
		fail(tx, []*registration{&r}, &refusal{inDefault(sides[0], defaulter), &r})
	}
}

func inDefault(side spec.Side, member spec.PartyCode) *spec.Reason {
	return spec.MemberInDefault.Because("the %s's member %s is in default, and can take on no trade", sideName(side), member)
}

// Hedge registers a trade that the house has made for one of a defaulter's
// accounts. It skips every check but those without which the house could not
// carry the contracts. As with any trade by hand, a repeat books nothing.
func (d Desk) Hedge(tx *book.Tx, m Manual, account spec.AccountID, submission spec.Submission) (spec.ClearingID, error) {
	return m.present(tx, spec.Part{Submission: submission}, func(r *registration) error {
		toAccount := func(tx *book.Tx, r *registration) *spec.Reason { return bookHedge(tx, r, account) }
		return m.register(tx, []*registration{r}, toAccount, checkEligibility, d.checkMarketData)
	})
}

func bookHedge(tx *book.Tx, r *registration, account spec.AccountID) *spec.Reason {
	if reason := findMembers(tx.State, r); reason != nil {
		return reason
	}
	sides := r.sidesOf(account.Member, "")
	if len(sides) != 1 {
		return spec.Invalid.Because("the hedge is between %s and %s; it must have %s on one side and another member on the other",
			r.Buying.Account.Member, r.Selling.Account.Member, account.Member)
	}
	r.Clearing(sides[0]).Booking = spec.Booking{Account: account}
	return checkCounterparty(tx, r, sides[0].Opposite(), ProductToApprove(tx.State, r.Terms))
}
