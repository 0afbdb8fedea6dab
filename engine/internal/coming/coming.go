// Package coming is how a part of the engine tells the cash forecast what it is going to pay or collect.
package coming

import (
	"time"

	"github.com/novate-fx/novate/spec"
)

// Payment is an amount that has yet to be paid. It is positive if the member receives it.
type Payment struct {
	// Kind is the ledger's word for it.
	Kind    string
	Account spec.AccountID
	spec.Money
	Due       time.Time
	Reference string
	// ByBank is false if only the account's cash moves.
	ByBank bool
	// Final is set once nothing is left to accrue or to be decided.
	Final bool
}

// Morning returns when a date's fees, interest and fund payments are made.
func Morning(date spec.Date) time.Time { return date.At(8, 0, spec.London).UTC() }
