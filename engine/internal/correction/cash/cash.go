// Package cash puts right what an operator has credited by mistake, and makes adjustments.
//
// A reversal is never refused because the money has gone. It overdraws the
// account, which is called, and whatever the money has paid for is held back.
package cash

import (
	"fmt"
	"strings"
	"time"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The kinds of correction.
const (
	depositReversed      correction.Kind = "deposit reversed"
	lodgementReversed    correction.Kind = "lodgement reversed"
	callReversed         correction.Kind = "call payment reversed"
	payInReversed        correction.Kind = "pay-in reversed"
	contributionReversed correction.Kind = "liquidity contribution reversed"
	adjustment           correction.Kind = "adjustment"
)

// Outcome is a correction, and what its maker should know has followed.
type Outcome struct {
	correction.Correction
	Warnings []string
	// IsRepeat says that the correction was made before, and nothing has changed now.
	IsRepeat bool
}

func repeatOf(earlier correction.Correction) Outcome {
	return Outcome{earlier, []string{fmt.Sprintf("This was done before, as %s on %s, so nothing has changed.", earlier.ID, earlier.Date)}, true}
}

// Act is one command in which an operator corrects something.
type Act struct {
	Tx     *book.Tx
	Risk   collateral.Risk
	By     spec.PartyCode
	Reason string
}

func (a Act) open(c correction.Correction) (*Outcome, error) {
	c.By, c.Reason = a.By, a.Reason
	c, err := correction.Open(a.Tx, c)
	return &Outcome{Correction: c}, err
}

// note adds a sentence that the member hears too, if it is noted before conclude.
func (o *Outcome) note(format string, details ...any) {
	o.Warnings = append(o.Warnings, fmt.Sprintf(format, details...))
}

func (o *Outcome) noteInterest(interest spec.Money) {
	if !interest.Amount.IsZero() {
		o.note("The interest of %s that it had earned is taken back.", interest)
	}
}

// holderOf returns the account that has what was credited to another: its backup, if it has since ported in a default.
func (a Act) holderOf(o *Outcome, credited spec.AccountID) spec.AccountID {
	backup, ported := defaults.PortedTo(a.Tx.State)[credited]
	if !ported {
		return credited
	}
	o.note("%s has ported to %s, so it is taken from there.", credited, backup)
	return backup
}

// restate keeps a wrong credit from counting as a defaulter's collateral, in the account that got it or the one that has it.
func (a Act) restate(credited, holder spec.AccountID, worth spec.Money, at time.Time) {
	if defaults.NoteReversal(a.Tx, credited, worth, at); holder != credited {
		defaults.NoteReversal(a.Tx, holder, worth, at)
	}
}

// conclude tells the member what an account has lost, and calls whatever that leaves it short.
func (a Act) conclude(o *Outcome, account spec.AccountID, lost spec.Money) Outcome {
	a.tell(o, account, lost)
	for _, call := range a.Risk.CallAfter(a.Tx, o.Correction, account) {
		o.note("%s is now short, and is called for %s as %s.", account, call.Money, call.ID)
	}
	return *o
}

func (a Act) tell(o *Outcome, account spec.AccountID, lost spec.Money) {
	if collateral.AwaitsWithdrawal(a.Tx.State, account) {
		o.note("The withdrawals that %s has asked for are checked again at 09:30, and refused if it cannot spare them.", account)
	}
	if a.Tx.Party(account.Member).Defaulter {
		o.note("%s is in default, so it is not called. The waterfall takes this in at its next true-up, unless the default is closed.", account.Member)
	}
	o.Tell(a.Tx, account, lost.Neg(), strings.Join(o.Warnings, " "))
}

// ReverseLodgement takes back securities that never reached the custodian.
func (a Act) ReverseLodgement(member spec.PartyCode, reference string) (Outcome, error) {
	subject := subjectOf(member, reference)
	if earlier, done := correction.Earlier(a.Tx, lodgementReversed, subject); done {
		return repeatOf(earlier), nil
	}
	m, found := collateral.Movements.Get(a.Tx, subject)
	switch {
	case !found:
		return Outcome{}, spec.NotFound.Because("no lodgement of %s has the reference %.60q", member, reference)
	case m.Status != collateral.Lodged && m.IsLodgement():
		return Outcome{}, spec.Conflict.Because("the lodgement %q is %s and has never been credited, so there is nothing to reverse", m.Reference, m.Status)
	case m.Status != collateral.Lodged:
		return Outcome{}, spec.Conflict.Because("the reference %q is that of a withdrawal; only a lodgement can be reversed", m.Reference)
	}
	o, err := a.open(correction.Correction{
		Kind: lodgementReversed, Cites: m.Reference, Subject: subject,
		Summary: fmt.Sprintf("The lodgement %q of %s nominal of %s in %s is reversed.", m.Reference, m.Amount, m.Asset, m.Account),
	})
	if err != nil {
		return Outcome{}, err
	}
	holder := a.holderOf(o, m.Account)
	losses := collateral.TakeBack(a.Tx, o.Correction, m, holder)
	own := losses[0]
	if own.Cash.Amount.IsPositive() {
		o.note("%s no longer holds them all, so %s is taken from its cash for the rest, at the listed price.", holder, own.Cash)
	}
	a.restate(m.Account, holder, own.Worth, m.At)
	a.conclude(o, holder, own.Cash)
	for _, loss := range losses[1:] {
		theirs := &Outcome{Correction: o.Correction} // Each member hears only of its own account.
		theirs.note("%s nominal is taken back from %s, to which it had been transferred.", loss.Nominal, loss.Account)
		defaults.NoteReversal(a.Tx, loss.Account, loss.Worth, m.At)
		o.Warnings = append(o.Warnings, a.conclude(theirs, loss.Account, loss.Cash).Warnings...)
	}
	return *o, nil
}

// subjectOf names something whose reference is its member's own.
func subjectOf(member spec.PartyCode, reference string) string {
	return string(member) + "/" + strings.ToUpper(strings.TrimSpace(reference))
}
