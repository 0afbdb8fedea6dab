package fixing

import (
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// DueOn returns what an open contract comes to, if it is fixed and settles on a date.
func DueOn(s *book.State, c *spec.Contract, date spec.Date) (_ Settlement, due bool) {
	if c.Fixing == nil || !settlesOn(s, c.Terms.SettlementDate, date) {
		return Settlement{}, false
	}
	return settlementOf(s, c), true
}

// SettlesAt returns when a date's non-deliverables settle. It is before the first day run, which then calls for whatever that leaves short.
func SettlesAt(date spec.Date) time.Time { return date.At(7, 0, spec.London) }
