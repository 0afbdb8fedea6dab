package fund

import (
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Restate puts one stress test in place of each that was made from a date on,
// when that date's close was wrong. The sizes that were set on them and not yet
// called lapse, and the fund is sized again if the test calls for it.
func Restate(tx *book.Tx, since spec.Date, result Result) {
	last, before := result.Date, Contributions(tx.State)
	for _, day := range Days(tx.State) {
		if day.Date >= since {
			result.Date = day.Date
			Record(tx, result)
		}
	}
	changeSize(tx, tx.Today(), func() { sizeAgain(tx, since, last) })
	announce(tx, before, last)
	chargeConcentration(tx, last)
}

func sizeAgain(tx *book.Tx, since, last spec.Date) {
	var cause Cause
	for _, lapsed := range pendingSizes(tx.State) {
		if lapsed.SetOn >= since {
			pending.Delete(tx, lapsed.SetOn.String())
			if lapsed.Cause != Moved {
				cause = lapsed.Cause
			}
		}
	}
	if cause == "" {
		cause = causeOn(tx.State, last)
	}
	if cause != "" {
		pending.Put(tx, last.String(), size(tx, last, cause))
	}
}
