// Package handover books the passage of contracts to another account, for
// transfers, ports and auctions. The marks of all the contracts go in one
// command, with their risk; the contracts themselves can follow in batches.
package handover

import (
	"cmp"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/lineage"
	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Contract ends old, and opens moved and kept, which may be nil. It passes on
// any standing instruction, tells the members, and returns the ID of moved.
func Contract(tx *book.Tx, old, moved, kept *spec.Contract, reference string) spec.ContractID {
	id, today := string(old.ID), tx.Today()
	tx.ConcludeContract(*old, spec.Transferred, spec.Event{Name: "transferred", Date: today, Text: "Contract " + id + " has ended in " + reference + "."})
	var successors []spec.ContractID
	if kept != nil {
		rest := tx.BegetContract(*kept, spec.Event{Name: "left by transfer", Date: today, Text: "This contract is what is left of " + id + " after " + reference + "."})
		successors = append(successors, rest.ID)
	}
	born := tx.BegetContract(*moved, spec.Event{Name: "born of transfer", Date: today, Text: "This contract comes of " + id + ", by " + reference + "."})
	settlement.Bequeath(tx, old.ID, born)
	lineage.Moved(tx, old.ID, reference, append(successors, born.ID))
	return born.ID
}

// Marks sums the variation margin paid so far on contracts that change account.
type Marks map[route]decimal.Decimal

type route struct {
	from, to spec.AccountID
	currency spec.Currency
}

func (r route) compare(other route) int {
	return cmp.Or(cmp.Compare(r.from.String(), other.from.String()), cmp.Compare(r.to.String(), other.to.String()), cmp.Compare(r.currency, other.currency))
}

// Add counts the mark that moved carries from old.
func (m Marks) Add(old, moved *spec.Contract) {
	if old.Account != moved.Account && !moved.Carried.IsZero() {
		at := route{old.Account, moved.Account, old.Terms.Pair.MarginCurrency()}
		m[at] = m[at].Add(moved.Carried)
	}
}

// Entries returns the entries that move the record of the marks. No cash moves.
func (m Marks) Entries(reference string) (entries []book.Entry) {
	for _, at := range slices.SortedFunc(maps.Keys(m), route.compare) {
		entries = append(entries, book.Entry{
			Kind: "variation transferred", From: book.Variation(at.to), To: book.Variation(at.from),
			Money: spec.Money{Currency: at.currency, Amount: m[at]}, Reference: reference,
		})
	}
	return entries
}

// Post makes the Entries.
func (m Marks) Post(tx *book.Tx, reference string) {
	for _, entry := range m.Entries(reference) {
		tx.Post(entry)
	}
}
