package market

import (
	"fmt"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Screened is a member's contribution on its way to the writer. A long one has been tried on a copy of
// the state, so that the writer sees at most one quote of each item, however many were sent.
type Screened struct {
	member spec.PartyCode
	quotes []spec.Quote
	// tried is the answer on the copy, if there was one.
	tried *Receipt
	fault *spec.Reason
}

// Screen prepares a contribution off the writer.
func Screen(view *book.State, now time.Time, member spec.PartyCode, contribution spec.Contribution) Screened {
	const few = 128
	s := Screened{member: member, quotes: contribution.Quotes, fault: contribution.Fault}
	if len(s.quotes) > few && s.fault == nil && view.Rules() != nil {
		if receipt, fault := Contribute(book.Begin(view.Fork(), now, nil), member, s.quotes); fault == nil {
			s.tried = &receipt
		}
	}
	return s
}

// Contribute is the function of that name, for the quotes that have passed.
func (s Screened) Contribute(tx *book.Tx) (Receipt, *spec.Reason) {
	if s.fault != nil {
		return Receipt{}, s.fault
	}
	if s.tried == nil {
		return Contribute(tx, s.member, s.quotes)
	}
	if fault := checkContributor(tx.State, s.member); fault != nil {
		return Receipt{}, fault
	}
	receipt, screenedOut := Receipt{Refused: make([]Refusal, 0, len(s.tried.Refused))}, s.tried.Refused
	for index, quote := range s.quotes {
		if len(screenedOut) > 0 && screenedOut[0].Index == index {
			receipt.Refused, screenedOut = append(receipt.Refused, screenedOut[0]), screenedOut[1:]
		} else {
			receipt.take(tx, s.member, index, quote)
		}
	}
	return receipt, nil
}

// Hear is Contribute for a sender that waits for no answer, and is told only of refusals.
func (s Screened) Hear(tx *book.Tx) {
	const mostNamed = 20
	receipt, fault := s.Contribute(tx)
	if fault != nil {
		TellRefused(tx, s.member, fault.Text)
	} else if refused := len(receipt.Refused); refused > 0 {
		text := fmt.Sprintf("%d of %d quotes were refused", refused, len(s.quotes))
		for _, refusal := range receipt.Refused[:min(refused, mostNamed)] {
			text += ". " + refusal.Reason
		}
		TellRefused(tx, s.member, text)
	}
}
