package market

import (
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Update is the market that a margin run will value on.
type Update struct {
	// Snapshot is nil if the house has no market yet.
	Snapshot *Snapshot
	// Close is the day's row of history. It is nil except at end of day.
	Close *Day
	// Warnings name each quote that is missing, stale or was left out.
	Warnings []string
}

// Prepare returns the market for a run at an instant of a business date. It
// changes nothing, and whatever it returns can be built.
func Prepare(s *book.State, date spec.Date, at time.Time, endOfDay bool) Update {
	previous := Basis.Value(s)
	if previous == nil {
		return Update{Warnings: []string{"the house has no market data"}}
	}
	next := *previous
	if endOfDay && previous.Synthetic {
		next = *NextSandbox(previous)
	}
	next.AsOf, next.At = date, at
	if next.Synthetic && next.Overnight == nil {
		next.Overnight = map[spec.Currency]float64{spec.USD: 0.0362, spec.EUR: 0.0193}
	}
	update := Update{Snapshot: &next}
	if endOfDay {
		update.Close = next.Close()
	}
	return update
}

// Apply makes the update the basis. Applying it to two states puts the same
// rows, by address, in both, which is how a margin.Book knows that it is current.
func (u Update) Apply(tx *book.Tx) {
	if u.Snapshot != nil {
		Basis.Set(tx, u.Snapshot)
	}
	if u.Close != nil {
		History.Put(tx, u.Close.Date.String(), u.Close)
	}
}
