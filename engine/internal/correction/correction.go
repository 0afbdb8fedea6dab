// Package correction is the register of mistakes that have been put right.
//
// Nothing is edited: a correction makes new entries, which cite it and what was wrong.
// Open one, Post its entries, Tell those affected, and end the command with letters.OnCalls.
// Only Earlier reads an archive, so the rest may be done on a copy, or spread over
// the batches of bulk work. No correction may be made Alongside such work.
package correction

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Kind says what a correction puts right, in a few words of lower case.
type Kind string

// EventName is that of the event which tells of a correction.
const EventName = "correction"

const idPrefix = "CORR"

// Correction is one mistake put right. Every member that it affects sees it.
type Correction struct {
	// ID, At and Date are set by Open.
	ID   string    `json:"id"`
	At   time.Time `json:"at"`
	Date spec.Date `json:"date"`
	Kind Kind      `json:"kind"`
	// Cites names what was wrong, such as a deposit's reference or a call's ID.
	Cites string `json:"cites"`
	// Summary is one sentence of the house's, and Reason is the operator's.
	Summary string         `json:"summary"`
	Reason  string         `json:"reason"`
	By      spec.PartyCode `json:"by"`
	// Subject, if it is set, is what Earlier finds the correction by.
	Subject string `json:"subject,omitempty"`
	// Terms tell a repeat from another use of the subject. No member sees either.
	Terms string `json:"terms,omitempty"`
}

// Leg is one side of one of a correction's entries, or a change to a holding of securities.
type Leg struct {
	// Account is empty for a purse of the house's, and Purse for securities.
	Account spec.AccountID `json:"account,omitzero"`
	Purse   book.Purse     `json:"purse,omitempty"`
	// Entry is the statement's word for it.
	Entry string `json:"entry"`
	// Asset is a currency or an ISIN. Amount is positive if the purse or account gets it.
	Asset  string          `json:"asset"`
	Amount decimal.Decimal `json:"amount"`
	// Cites is the correction's, or a part of that, such as one contract.
	Cites string `json:"cites"`
	// Correction is its ID, and Place sorts its legs.
	Correction string `json:"correction"`
	Place      string `json:"place"`
}

var (
	corrections = book.NewArchive[Correction]("correction")
	// bySubject has the ID of the latest correction of each kind and subject.
	bySubject = book.NewArchive[string]("correction_subject")
	// byMember has a correction's ID under each member that it affects.
	byMember = book.NewLog[string]("member_correction")
	// legs is keyed by ID and place.
	legs = book.NewLog[Leg]("correction_leg")
)

// CheckReason returns an operator's reason as a correction would keep it.
func CheckReason(reason string) (string, error) {
	reason = strings.TrimSpace(reason)
	return reason, spec.CheckLine("reason", reason, spec.LongestReason)
}

// Open numbers a correction, enters it in the register, and tells the operators.
func Open(tx *book.Tx, c Correction) (_ Correction, err error) {
	if c.Reason, err = CheckReason(c.Reason); err != nil {
		return Correction{}, err
	}
	c.ID, c.At, c.Date = idPrefix+book.Serial(tx.Next("correction")), tx.Now, tx.Today()
	corrections.Put(tx, c.ID, c)
	if c.Subject != "" {
		bySubject.Put(tx, string(c.Kind)+"/"+c.Subject, c.ID)
	}
	tx.Alert(c.event(""))
	return c, nil
}

// Earlier returns the latest correction of a kind that had a subject.
func Earlier(tx *book.Tx, kind Kind, subject string) (_ Correction, found bool) {
	id, found := bySubject.Get(tx, string(kind)+"/"+subject)
	if !found {
		return Correction{}, false
	}
	return corrections.Get(tx, id)
}

// Post makes an entry that cites the correction. The entry's own Reference, if it has one, stands for Cites.
func (c Correction) Post(tx *book.Tx, entry book.Entry) {
	if entry.Amount.IsZero() {
		return
	}
	cites := cmp.Or(entry.Reference, c.Cites)
	entry.Reference = c.ID + " of " + cites
	tx.Post(entry)
	noteOverdraft(tx, entry)
	for _, side := range []book.Balance{{Purse: entry.From, Money: entry.Neg()}, {Purse: entry.To, Money: entry.Money}} {
		c.keep(tx, Leg{Account: accountOf(side.Purse), Purse: side.Purse, Entry: entry.Kind, Asset: string(side.Currency), Amount: side.Amount, Cites: cites})
	}
}

// NoteSecurities records a change that the caller has made to an account's holding.
func (c Correction) NoteSecurities(tx *book.Tx, account spec.AccountID, isin string, nominal decimal.Decimal) {
	c.keep(tx, Leg{Account: account, Entry: string(c.Kind), Asset: isin, Amount: nominal, Cites: c.Cites})
}

func (c Correction) keep(tx *book.Tx, leg Leg) {
	leg.Correction = c.ID
	leg.Place = string(leg.Account.Member) + "," + book.Serial(tx.Next("correction leg"))
	legs.Put(tx, c.ID+"/"+leg.Place, leg)
	c.affects(tx, leg.Account.Member)
}

func (c Correction) affects(tx *book.Tx, member spec.PartyCode) {
	if member != "" {
		byMember.Put(tx, string(member)+"/"+c.ID, c.ID)
	}
}

func accountOf(purse book.Purse) spec.AccountID {
	if purse.Member() == "" {
		return spec.AccountID{}
	}
	account, _, _ := strings.Cut(string(purse), ":")
	_, name, _ := strings.Cut(account, "/")
	return spec.AccountID{Member: purse.Member(), Name: name}
}

// Tell says to an account's member what the correction means for it. Money, which may be
// zero, is positive if the account receives it, and outcome is whole sentences.
func (c Correction) Tell(tx *book.Tx, account spec.AccountID, money spec.Money, outcome string) {
	event := c.event(outcome)
	if event.Account = account; !money.Amount.IsZero() {
		event.Money = &money
	}
	c.affects(tx, account.Member)
	tx.Tell(account.Member, event)
}

func (c Correction) event(outcome string) spec.Event {
	text := fmt.Sprintf("%s The reason is: %s.", strings.TrimSpace(c.Summary+" "+outcome), strings.TrimSuffix(c.Reason, "."))
	return spec.Event{Name: EventName, Date: c.Date, Reference: c.ID, Text: text}
}
