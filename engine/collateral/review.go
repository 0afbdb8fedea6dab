// Package collateral is what covers an account's liabilities, and the calls
// that the house makes when it does not.
package collateral

import (
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

// Occasion says what a margin run may call.
type Occasion string

// The occasions. A night run calls nothing.
const (
	Night    Occasion = "night"
	Day      Occasion = "day"
	LastDay  Occasion = "last day"
	EndOfDay Occasion = "end of day"
)

// Run is the margin run that is being concluded.
type Run struct {
	Number   uint64    `json:"number"`
	Occasion Occasion  `json:"occasion"`
	Date     spec.Date `json:"date"`
	// Warnings say what was wrong with the market that the run used.
	Warnings []string `json:"warnings,omitempty"`
}

// Position is an account's liabilities and cover after a run, in USD.
type Position struct {
	Account spec.AccountID `json:"account"`
	novation.Standing
}

// Review concludes a run, whose market and payments are already in tx. It
// returns every account's position, in order.
func Review(tx *book.Tx, _ Run, risk *margin.Book) (positions []Position) {
	for _, account := range book.Accounts.All(tx.State) {
		positions = append(positions, Position{account.ID, risk.Standing(tx.State, account.ID)})
	}
	return positions
}
