// Package novation holds the rules of registration: the checks in their order,
// novation, consent, packages, cancellation and operators' manual actions.
//
// It is a core with no I/O. A request and a book.Tx go in; rows and notices
// come out. checks.go is the place to start reading.
package novation

// Desk decides requests about trades. It holds no state of its own. It answers
// each request, refused or not, with a notice in the sender's outbox.
type Desk struct{ Risk Risk }
