// Package markpage stores each end of day's marks.
//
// Marks are kept apart from contracts so that a run can store a million of them
// a page at a time, unseen, and then bring them all into force by changing one row.
package markpage

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/minor"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Size keeps the storing of one page too short for a registration to notice.
const Size = 1000

// Page is a run of marks, in order of contract.
type Page struct {
	Contracts []spec.ContractID `json:"contracts"`
	Marks     Amounts           `json:"marks"`
	Date      spec.Date         `json:"date"`
}

// Amounts are stored as decimals are, only sooner.
type Amounts []decimal.Decimal

// MarshalJSON implements json.Marshaler.
func (all Amounts) MarshalJSON() ([]byte, error) {
	const usualLength = 14
	text := append(make([]byte, 0, usualLength*len(all)), '[')
	for i, amount := range all {
		if i > 0 {
			text = append(text, ',')
		}
		text = append(minor.AppendDecimal(append(text, '"'), amount), '"')
	}
	return append(text, ']'), nil
}

var (
	// Pages is keyed by Key.
	Pages = book.NewTable[*Page]("mark_page")
	// InForce is the date of the last end of day.
	InForce = book.NewCell[spec.Date]("mark_date")
)

// Key returns the key of a date's page that starts with a contract.
func Key(date spec.Date, first spec.ContractID) string { return date.String() + "/" + string(first) }

// Find returns a contract's place in the page.
func (p *Page) Find(id spec.ContractID) (int, bool) { return slices.BinarySearch(p.Contracts, id) }

// Cursor reads the marks in force, and is quickest if they are asked for in order of ID. It is for one goroutine.
type Cursor struct {
	State *book.State
	// page is the last that was read, and next is the place in it after the last mark.
	page *Page
	next int
}

// Find returns the mark that the last end of day gave a contract, if it gave one. The contract may have ended since.
func (c *Cursor) Find(id spec.ContractID) (mark decimal.Decimal, marked bool) {
	const nearby = 8
	for at := c.next; c.page != nil && at < min(c.next+nearby, len(c.page.Contracts)); at++ {
		if c.page.Contracts[at] == id {
			c.next = at + 1
			return c.page.Marks[at], true
		}
	}
	if p := c.page; p == nil || id < p.Contracts[0] || id > p.Contracts[len(p.Contracts)-1] {
		date := InForce.Value(c.State)
		if date == 0 {
			return mark, false
		}
		if p, _ = Pages.Floor(c.State, Key(date, id)); p == nil || p.Date != date {
			return mark, false
		}
		c.page, c.next = p, 0
	}
	at, marked := c.page.Find(id)
	if marked {
		mark, c.next = c.page.Marks[at], at+1
	}
	return mark, marked
}

// Drop deletes the pages of every date but one.
func Drop(tx *book.Tx, except spec.Date) {
	var stale []string
	for key, p := range Pages.All(tx.State) {
		if p.Date != except {
			stale = append(stale, key)
		}
	}
	for _, key := range stale {
		Pages.Delete(tx, key)
	}
}
