package defaults

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// overstated holds, by account, collateral that it seemed to have at the declaration. The next true-up takes it out.
var overstated = book.NewTable[decimal.Decimal]("overstated_collateral")

// NoteReversal keeps collateral that was credited by mistake at a time from being counted in a default's loss.
func NoteReversal(tx *book.Tx, account spec.AccountID, worth spec.Money, credited time.Time) {
	if d, failed := declared.Get(tx.State, string(account.Member)); failed && !credited.After(d.DeclaredAt) {
		before, _ := overstated.Get(tx.State, account.String())
		overstated.Put(tx, account.String(), before.Add(atSpot(tx.State, worth)))
	}
}

// restate takes in what corrections have done. A contribution that was spent and never came is a debt of the house account.
func (d *Default) restate(tx *trial) {
	for i := range d.Accounts {
		a := &d.Accounts[i]
		if amount, found := overstated.Get(tx.State, a.ID.String()); found {
			a.Collateral = positive(a.Collateral.Sub(amount))
			overstated.Delete(tx.Tx, a.ID.String())
		}
	}
	for _, money := range slices.Collect(tx.Holdings(fund.Purse(d.Member))) {
		if money.Amount.IsNegative() {
			tx.Post(book.Entry{Kind: "contribution owed", From: book.Cash(spec.HouseAccountOf(d.Member)), To: fund.Purse(d.Member), Money: money.Neg(), Reference: d.reference()})
		}
	}
}
