// Package variation pays the daily change in each contract's value, with its
// price alignment, and unwinds what has been paid when a contract ends.
//
// A contract's mark is its value at the last end of day, to the cent, and so
// also the sum of all the variation margin that its member has received on it.
// An account's book.Variation purse is always minus the sum of its open
// contracts' marks.
package variation

import (
	"github.com/novate-fx/novate/engine/internal/markpage"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// MarkedOn returns the date of the last end of day, or zero before the first.
func MarkedOn(s *book.State) spec.Date { return markpage.InForce.Value(s) }

// Mark returns what the member has received on an open contract so far. It is
// negative if the member has paid.
func Mark(s *book.State, contract *spec.Contract) spec.Money { return MarksOf(s).Of(contract) }

// Marks gives the marks of many contracts, and is quickest if they come in order of ID. It is for one goroutine.
type Marks struct{ cursor markpage.Cursor }

// MarksOf returns the marks in force in a state.
func MarksOf(s *book.State) *Marks { return &Marks{markpage.Cursor{State: s}} }

// Of returns a contract's Mark.
func (m *Marks) Of(contract *spec.Contract) spec.Money {
	mark, marked := m.cursor.Find(contract.ID)
	if !marked {
		mark = contract.Carried
	}
	return spec.Money{Currency: contract.Terms.Pair.MarginCurrency(), Amount: mark}
}
