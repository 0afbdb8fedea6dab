// Package repricing works out who owes what when a price proves wrong after contracts have ended on it.
//
// An ended contract is never edited. Each correction adds an Amendment beside it,
// and pays what the contract should have come to less all that it has been paid.
// So a repeat pays nothing, and a correction back to the first price undoes the others.
package repricing

import (
	"context"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// The events that tell a member of one contract's amendment. Their reference is the correction's ID.
const (
	SettlementCorrected = "settlement corrected"
	ExpiryCompensated   = "expiry compensated"
)

// Request finds the price that an operator means, and judges the new one. It changes nothing.
type Request func(ctx context.Context, trial *book.Tx, archives store.Reader) (*Case, error)

// Case is one price that is to be put right, as a state has it.
type Case struct {
	// Name is what a sentence calls the price, and Cites what the register does.
	Name, Cites string
	Kind        correction.Kind
	// Entry is the statement's word for the payments, and Event the name of each contract's notice.
	Entry, Event string
	// Was is the price as it was last posted or corrected.
	Was, Now decimal.Decimal
	// Currency is that of every difference.
	Currency spec.Currency

	// Pair and Date are named by every contract that ended on the price, and none ended before Since.
	Pair  spec.Pair
	Date  spec.Date
	Since time.Time
	// EndedOn reports whether a notice of a contract's end is of one that the price concerns.
	EndedOn func(Ending) bool
	// Assess is given all of those, in order of ID.
	Assess func([]Ending) []Due
	// Open are the contracts that have the price and have yet to settle. Record must see to them.
	Open []Due
	// Record makes the new price the house's. now is an instant by which every timer has fired.
	Record func(tx *book.Tx, made correction.Correction, now time.Time)
}

// Due is what a contract comes to at the right price, beyond what it came to at first.
type Due struct {
	Contract *spec.Contract
	// Amount is rounded, and positive if the member receives.
	Amount decimal.Decimal
}

// Amendment is what one correction has paid on a contract that had ended.
type Amendment struct {
	Correction string          `json:"correction"`
	Price      decimal.Decimal `json:"price"`
	// Difference is positive if the member received it.
	Difference spec.Money `json:"difference"`
}

// Amendments are one contract's, oldest first.
type Amendments []Amendment

// Amended holds them by contract ID.
var Amended = book.NewLog[Amendments]("contract_amendment")

// Paid returns their sum.
func (all Amendments) Paid() (sum decimal.Decimal) {
	for _, a := range all {
		sum = sum.Add(a.Difference.Amount)
	}
	return sum
}

// Applied returns a contract with the rate and the settlement amount that it has come to. An option has neither.
func (all Amendments) Applied(c spec.Contract) *spec.Contract {
	if len(all) > 0 && c.Fixing != nil {
		c.Fixing = &spec.Fixing{Rate: all[len(all)-1].Price, Date: c.Fixing.Date, Source: c.Fixing.Source}
		c.SettlementAmount = new(c.SettlementAmount.Add(all.Paid()))
	}
	return &c
}
