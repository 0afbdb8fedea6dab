// Package margined keeps what each end of day's margin was worked out from, so
// that any two can be compared however long ago they were.
//
// A close is its market and settings, each account's charge, and pages of the
// terms of the contracts as they stood. The history of the market is not copied:
// package market can undo what has been done to it since.
package margined

import (
	"cmp"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Pages names the stored contracts of an end of day that is being made.
type Pages struct {
	Date spec.Date `json:"date"`
	// View is the record of the book that was first packed. It tells them from what an attempt that was cut short has left.
	View uint64 `json:"view"`
	// Last is the highest ID in them.
	Last spec.ContractID `json:"last,omitempty"`
}

// closed is the last row of an end of day. The others count only once it is stored.
type closed struct {
	Pages
	// Record is its own, and dates the history.
	Record   uint64           `json:"record"`
	Basis    *market.Snapshot `json:"basis,omitempty"`
	Settings margin.Settings  `json:"settings"`
	// FirstLate and LastLate number the contracts that registered while the run was concluding.
	// They are in no page, and count for an account if they came before its review.
	FirstLate uint64 `json:"first_late,omitempty"`
	LastLate  uint64 `json:"last_late,omitempty"`
}

type page struct {
	View   uint64 `json:"view"`
	Packed []byte `json:"packed"`
}

type span struct {
	First spec.Date `json:"first"`
	Last  spec.Date `json:"last"`
}

// Closes are keyed by date, charges by that and account, and pages by those and a number.
var (
	closes  = book.NewLog[closed]("margined_close")
	charges = book.NewLog[margin.Charge]("margined_account")
	pages   = book.NewLog[page]("margined_page")
	kept    = book.NewCell[span]("margined_dates")
)

func accountKey(date spec.Date, account spec.AccountID) string {
	return date.String() + "/" + account.String() + "/"
}

func lastContract(s *book.State) spec.ContractID {
	if last, found := book.Contracts.Floor(s, "\xff"); found {
		return last.ID
	}
	return ""
}

// KeepCharge stores what an account is charged, unless it has nothing to be charged on.
func (p *Pages) KeepCharge(tx *book.Tx, account spec.AccountID, charge margin.Charge) {
	if charge.Contracts > 0 || !charge.Margin.Total.IsZero() || !charge.StressLoss.IsZero() {
		charges.Put(tx, accountKey(p.Date, account), charge)
	}
}

// Close follows the last account's charge, with the run's market still in force.
func (p *Pages) Close(tx *book.Tx) {
	c := closed{Pages: *p, Record: tx.Number(), Basis: market.Basis.Value(tx.State), Settings: margin.SettingsOf(tx.State)}
	for _, first := range book.Contracts.From(tx.State, string(p.Last)+"\x00") {
		c.FirstLate, c.LastLate = numberOf(first.ID), numberOf(lastContract(tx.State))
		break
	}
	closes.Put(tx, p.Date.String(), c)
	kept.Set(tx, span{cmp.Or(kept.Value(tx.State).First, p.Date), p.Date})
}
