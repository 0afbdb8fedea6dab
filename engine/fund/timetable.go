package fund

import (
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Found opens a sandbox's fund with the contributions already paid in.
func Found(tx *book.Tx) {
	if len(survivors(tx.State)) == 0 {
		return
	}
	opening := size(tx, tx.Today(), Opening)
	opening.CalledOn = opening.SetOn
	changeSize(tx, opening.SetOn, func() { opening.takeEffect(tx) })
	for _, c := range survivors(tx.State) {
		tx.Post(book.Entry{Kind: contributionKind, From: book.Bank, To: Purse(c.Member), Money: spec.Dollars(c.Required), Reference: string(Opening)})
	}
}

// OpenDay makes a business day's repayments, calls and payments of interest.
//
// Deprecated: It pays every member in one command. The house uses OpenDayInBatches.
func OpenDay(tx *book.Tx, date spec.Date) {
	bringSizesIntoForce(tx, date)
	for _, p := range paymentsOf(tx.State) {
		p.make(tx, date)
	}
}

func bringSizesIntoForce(tx *book.Tx, date spec.Date) {
	for _, next := range pendingSizes(tx.State) {
		if next.CalledOn <= date {
			next.takeEffect(tx)
		}
	}
}

// CloseDay follows a business day's stress test: it sizes the fund if that is
// due, sets the default fund additional margin, and accrues interest.
func CloseDay(tx *book.Tx, date spec.Date) { CloseDayOn(tx, tx.State, date) }

// CloseDayOn is CloseDay with interest on the contributions of another state, for an end of day that runs late.
func CloseDayOn(tx *book.Tx, closing *book.State, date spec.Date) {
	resize(tx, date)
	chargeConcentration(tx, date)
	accrue(tx, closing, date)
}
