package cash

import (
	"context"
	"fmt"
	"time"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/engine/internal/overnight"
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/engine/treasury"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Call is one whose payment is to be reversed, as it was read before the command.
type Call struct {
	id       string
	closedAt time.Time
	past     overnight.Past
}

// ReadCall is for outside a command.
func ReadCall(ctx context.Context, archives store.Reader, id string) (_ Call, err error) {
	call, found, err := collateral.Calls.Read(ctx, archives, id)
	switch {
	case err != nil:
		return Call{}, err
	case !found:
		return Call{}, spec.NotFound.Because("there is no call %.40q; an ID looks like CALL000000000001", id)
	}
	read := Call{id: id, closedAt: call.ClosedAt}
	if call.Status == collateral.Paid {
		read.past, err = overnight.ReadPast(ctx, archives, spec.BusinessDate(call.ClosedAt), call.Currency)
	}
	return read, err
}

// ReverseCall takes back the payment of a call, for margin or for the default fund. It is then owed again.
func (a Act) ReverseCall(read Call) (Outcome, error) {
	call, _ := collateral.Calls.Get(a.Tx, read.id)
	switch earlier, done := correction.Earlier(a.Tx, callReversed, read.id); {
	case call.Status != collateral.Paid && done:
		return repeatOf(earlier), nil
	case call.Status != collateral.Paid:
		return Outcome{}, spec.Conflict.Because("call %s is %s; only the payment of one that is PAID can be reversed", read.id, call.Status)
	case !call.ClosedAt.Equal(read.closedAt):
		return Outcome{}, spec.Conflict.Because("call %s has been confirmed since this was asked; look at it again", read.id)
	}
	o, err := a.open(correction.Correction{
		Kind: callReversed, Cites: call.ID, Subject: call.ID,
		Summary: fmt.Sprintf("The payment of %s on call %s of %s is reversed.", call.Money, call.ID, call.Account),
	})
	if err != nil {
		return Outcome{}, err
	}
	holder := a.holderOf(o, call.Account)
	if again := collateral.Reopen(a.Tx, o.Correction, call, holder); again.Status != collateral.Cancelled {
		o.note("The call is owed again by %s, and is %s.", again.Due.In(spec.London).Format("15:04 London time on 2006-01-02"), again.Status)
	}
	switch member := call.Account.Member; {
	case call.Levy == nil:
		o.noteInterest(treasury.TakeBackInterest(a.Tx, o.Correction, call.Account, call.Money, read.past))
		a.restate(call.Account, holder, call.Money, call.ClosedAt)
	case call.Levy.To == fund.Purse(member) && !a.Tx.Party(member).Defaulter:
		o.noteInterest(fund.TakeBackInterest(a.Tx, o.Correction, member, call.Money, read.past))
	}
	if holder != call.Account { // The defaulter's call is cancelled, so the backup needs one of its own.
		return a.conclude(o, holder, call.Money), nil
	}
	a.tell(o, holder, call.Money)
	return *o, nil
}

// ReversePayIn takes back the confirmation of a member's pay-in for a date.
func (a Act) ReversePayIn(member spec.PartyCode, date spec.Date, reference string) (Outcome, error) {
	o, p, err := a.openPayment(payInReversed, member, date, reference, "pay-in for "+date.String())
	switch {
	case err != nil:
		return Outcome{}, err
	case o.IsRepeat:
		return *o, nil
	case delivery.ReversePayIn(a.Tx, o.Correction, date, p):
		o.note("Nothing has been paid out with it, and the pay-in is due again.")
		a.tell(o, spec.HouseAccountOf(member), p.Money)
		return *o, nil
	}
	o.note("The day's pay-outs have been made with it, so the amount is taken from the cash of %s.", spec.HouseAccountOf(member))
	return a.conclude(o, spec.HouseAccountOf(member), p.Money), nil
}

// ReverseContribution takes back a member's contribution to the liquidity fund.
func (a Act) ReverseContribution(member spec.PartyCode, reference string) (Outcome, error) {
	o, p, err := a.openPayment(contributionReversed, member, 0, reference, "contribution to the liquidity fund")
	switch {
	case err != nil:
		return Outcome{}, err
	case o.IsRepeat:
		return *o, nil
	}
	owed, lent := delivery.ReverseContribution(a.Tx, o.Correction, p)
	if lent.Amount.IsPositive() {
		o.note("The fund has lent %s more than it had, which the house must find until the late pay-ins come.", lent)
	}
	if owed.Amount.IsZero() {
		o.Tell(a.Tx, spec.AccountID{Member: member, Name: "Q"}, p.Neg(), "")
		return *o, nil
	}
	o.note("%s of it has left the fund, and is taken from the cash of %s.", owed, spec.HouseAccountOf(member))
	return a.conclude(o, spec.HouseAccountOf(member), p.Money), nil
}

func (a Act) openPayment(kind correction.Kind, member spec.PartyCode, date spec.Date, reference, what string) (*Outcome, delivery.Payment, error) {
	subject := subjectOf(member, reference)
	if earlier, done := correction.Earlier(a.Tx, kind, subject); done {
		return new(repeatOf(earlier)), delivery.Payment{}, nil
	}
	p, err := delivery.Recorded(a.Tx, member, date, reference)
	if err != nil {
		return nil, p, err
	}
	o, err := a.open(correction.Correction{
		Kind: kind, Cites: p.Reference, Subject: subject,
		Summary: fmt.Sprintf("The payment %q of %s, as the %s of %s, is reversed.", p.Reference, p.Money, what, member),
	})
	return o, p, err
}
