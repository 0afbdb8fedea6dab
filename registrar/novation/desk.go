// Package novation holds the rules of registration: the checks in their order,
// novation, consent, packages, cancellation and operators' manual actions.
//
// It is a core with no I/O. A request and a book.Tx go in; rows and notices
// come out. checks.go is the place to start reading.
package novation

import (
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Desk decides requests about trades. It holds no state of its own. It answers
// each request, refused or not, with a notice in the sender's outbox.
type Desk struct {
	Risk    Risk
	Cashier Cashier
	// Restrictions returns those that new contracts would break. Nil restricts nothing.
	Restrictions func(s *book.State, now time.Time, contracts []*spec.Contract) []Restriction
}

// Restriction is a payment that a member in a settlement event may only reduce.
type Restriction struct {
	Member   spec.PartyCode
	Currency spec.Currency
	Date     spec.Date
	// Text has the figures, which only the member may see.
	Text string
}

// Cashier makes the payments that are due when an open contract is about to end early.
type Cashier interface {
	// Refund returns what has been paid on a contract that is cancelled.
	Refund(*book.Tx, *spec.Contract)
	// Terminate pays for a contract that is set aside.
	Terminate(*book.Tx, *spec.Contract) *spec.Reason
}
