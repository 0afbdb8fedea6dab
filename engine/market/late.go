package market

import (
	"iter"
	"reflect"
	"time"

	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// arrival is a row that knows when it reached the writer.
type arrival interface{ arrivedAt() time.Time }

func (q contributed) arrivedAt() time.Time { return q.At }

func (l loaded) arrivedAt() time.Time { return l.At }

// arrivals is a table of latest prices. The scheduler may reach a day's close
// long after 22:00, so until then the table also keeps each row that a later day's replaces.
type arrivals[V arrival] struct {
	*book.Table[V]
	// replaced is keyed by the row's key, an @ and the business date on which it arrived.
	replaced *book.Table[V]
}

func newArrivals[V arrival](name string) arrivals[V] {
	return arrivals[V]{book.NewTable[V](name), book.NewTable[V](name + "_replaced")}
}

// Put adds or replaces a row.
func (a arrivals[V]) Put(tx *book.Tx, key string, row V) {
	if old, found := a.Get(tx.State, key); found && closeIsOverdue(tx) {
		if date := spec.BusinessDate(old.arrivedAt()); date < tx.Today() {
			a.replaced.Put(tx, key+"@"+date.String(), old)
		}
	}
	a.Table.Put(tx, key, row)
}

func closeIsOverdue(tx *book.Tx) bool {
	if !schedule.DayIsEnding(tx.State, tx.Now) {
		return false
	}
	_, fixed := CloseOn(tx.State, tx.Today().AddHouseDays(-1))
	return !fixed
}

// by yields the rows as they stood at the end of a business date whose close is not fixed yet.
func (a arrivals[V]) by(s *book.State, date spec.Date) iter.Seq2[string, V] {
	end := date.EndOfDay()
	inTime := func(row V) bool { return row.arrivedAt().Before(end) }
	return func(yield func(string, V) bool) {
		for key, row := range a.All(s) {
			if !inTime(row) {
				for _, old := range a.replaced.Under(s, key+"@") {
					if inTime(old) {
						row = old
					}
				}
			}
			if inTime(row) && !yield(key, row) {
				return
			}
		}
	}
}

func (a arrivals[V]) dropReplaced(tx *book.Tx) {
	for key := range a.replaced.All(tx.Freeze()) {
		a.replaced.Delete(tx, key)
	}
}

// LateHistoryTimer is the kind of timer that TakeInLateHistory handles. It sorts after every step of an end of day.
const LateHistoryTimer = "late history"

// lateDays holds history that came while a day was ending, by the business date on which it came and then its own.
var lateDays = book.NewTable[*Day]("market_late_history")

// putDay lays a row over the history, and reports whether that changes it. Margin,
// stress tests and fallback rates all read the history, so while a day is ending the row waits.
func putDay(tx *book.Tx, row *Day) bool {
	if !historyWaits(tx) {
		return mergeDay(tx, row)
	}
	key := tx.Today().String() + "/" + row.Date.String()
	waiting, _ := lateDays.Get(tx.State, key)
	lateDays.Put(tx, key, waiting.overlaid(row))
	tx.SetTimer(book.Timer{At: tx.Today().AddHouseDays(-1).EndOfDay(), Kind: LateHistoryTimer})
	return true
}

func historyWaits(tx *book.Tx) bool {
	return schedule.DayIsEnding(tx.State, tx.Now) || lateDays.Len(tx.State) > 0
}

// hasDay reports whether the history has a row for a date, or will have once the day has ended.
func hasDay(tx *book.Tx, date spec.Date) bool {
	_, held := History.Get(tx.State, date.String())
	_, waits := lateDays.Get(tx.State, tx.Today().String()+"/"+date.String())
	return held || waits || date == tx.Today().AddHouseDays(-1) && schedule.DayIsEnding(tx.State, tx.Now)
}

func mergeDay(tx *book.Tx, row *Day) (changed bool) {
	held, _ := History.Get(tx.State, row.Date.String())
	merged := held.overlaid(row)
	if changed = !reflect.DeepEqual(merged, held); changed {
		replaceDay(tx, row.Date, merged)
	}
	return changed
}

// TakeInLateHistory adds the history that has waited for an end of day to finish.
func TakeInLateHistory(tx *book.Tx, timer book.Timer) error {
	for key, row := range lateDays.Under(tx.Freeze(), spec.BusinessDate(timer.At).String()+"/") {
		mergeDay(tx, row)
		lateDays.Delete(tx, key)
	}
	trimHistory(tx)
	return nil
}
