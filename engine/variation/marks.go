// Package variation pays the daily change in each contract's value, with its
// price alignment, and unwinds what has been paid when a contract ends.
//
// A contract's mark is its value at the last end of day, to the cent, and so
// also the sum of all the variation margin that its member has received on it.
// An account's book.Variation purse is always minus the sum of its open
// contracts' marks.
package variation

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// pageSize keeps the storing of one page too short for a registration to notice.
const pageSize = 1000

// page is a run of marks, in order of contract. Marks are kept apart from
// contracts so that a run can store a million of them a page at a time, unseen,
// and then bring them all into force by changing one row.
type page struct {
	Contracts []spec.ContractID `json:"contracts"`
	Marks     []decimal.Decimal `json:"marks"`
	Date      spec.Date         `json:"date"`
}

var (
	// pages is keyed by date and first contract.
	pages = book.NewTable[*page]("mark_page")
	// inForce is the date of the last end of day.
	inForce = book.NewCell[spec.Date]("mark_date")
)

func pageKey(date spec.Date, first spec.ContractID) string {
	return date.String() + "/" + string(first)
}

func (p *page) find(id spec.ContractID) (int, bool) { return slices.BinarySearch(p.Contracts, id) }

// MarkedOn returns the date of the last end of day, or zero before the first.
func MarkedOn(s *book.State) spec.Date { return inForce.Value(s) }

// Mark returns what the member has received on an open contract so far. It is
// negative if the member has paid.
func Mark(s *book.State, contract *spec.Contract) spec.Money {
	mark := spec.Money{Currency: contract.Terms.Pair.MarginCurrency(), Amount: contract.Carried}
	date := MarkedOn(s)
	if p, found := pages.Floor(s, pageKey(date, contract.ID)); found && p.Date == date {
		if at, marked := p.find(contract.ID); marked {
			mark.Amount = p.Marks[at]
		}
	}
	return mark
}

// dropPages deletes the pages of every date but one.
func dropPages(tx *book.Tx, except spec.Date) {
	var stale []string
	for key, p := range pages.All(tx.State) {
		if p.Date != except {
			stale = append(stale, key)
		}
	}
	for _, key := range stale {
		pages.Delete(tx, key)
	}
}
