package market

import (
	"context"
	"slices"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// formerDay is what the history had for a date before a command changed it. Day is nil if it had no row.
type formerDay struct {
	Date spec.Date `json:"date"`
	Day  *Day      `json:"day,omitempty"`
}

// formerDays are in the order of the changes. A day's own close needs none, since no earlier run reads so far.
var formerDays = book.NewLog[formerDay]("market_former_day")

// replaceDay puts a row in the history, or drops it for nil, and keeps the old one for HistoryAt.
func replaceDay(tx *book.Tx, date spec.Date, day *Day) {
	if Basis.Value(tx.State) != nil {
		was, _ := History.Get(tx.State, date.String())
		tx.Allow(1) // The change itself is counted.
		formerDays.Put(tx, book.Serial(tx.Number())+"/"+book.Serial(uint64(len(tx.Changes()))), formerDay{date, was})
	}
	if day == nil {
		History.Delete(tx, date.String())
	} else {
		History.Put(tx, date.String(), day)
	}
}

// HistoryAt is HistoryTo as of an earlier journal record, without the loads, corrections and trimming
// since. The last date must be no later than that of the record's basis.
func HistoryAt(ctx context.Context, view *book.State, archives store.Reader, record uint64, last spec.Date) ([]*Day, error) {
	undone := map[spec.Date]*Day{}
	for former, err := range formerDays.Scan(ctx, archives, book.Span{From: book.Serial(record + 1)}) {
		if err != nil {
			return nil, err
		}
		if _, seen := undone[former.Date]; !seen && former.Date <= last {
			undone[former.Date] = former.Day
		}
	}
	days := slices.DeleteFunc(HistoryTo(view, last), func(day *Day) bool {
		_, changed := undone[day.Date]
		return changed
	})
	for _, day := range undone {
		if day != nil {
			days = append(days, day)
		}
	}
	slices.SortFunc(days, func(a, b *Day) int { return int(a.Date - b.Date) })
	return days, nil
}
