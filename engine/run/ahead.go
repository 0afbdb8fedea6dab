package run

import (
	"slices"
	"time"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// NextEndOfDay returns the first date whose variation margin has yet to be paid.
func NextEndOfDay(s *book.State) spec.Date { return schedule.NextTurn(s, endOfDayStep) }

// CallingToday returns the business day's runs, after an instant, that would call something new
// if nothing changed: the next day run, the last, and the end of day. Each has only its time, date and occasion.
// An earlier end of day that is still to run comes first, as if it ran at once.
func CallingToday(s *book.State, now time.Time) (runs []Result) {
	today := spec.BusinessDate(now)
	for _, minute := range TimetableOf(s).Minutes {
		if at := today.At(0, minute, spec.London); canCall(minute) && at.After(now) {
			runs = append(runs, Result{At: at, Run: collateral.Run{Date: today, Occasion: collateral.Day}})
		}
	}
	if last := len(runs) - 1; last >= 0 {
		runs[last].Occasion = collateral.LastDay
		runs = slices.Delete(runs, min(1, last), last)
	}
	if late := NextEndOfDay(s); late != 0 && late < today {
		runs = slices.Insert(runs, 0, Result{At: now, Run: collateral.Run{Date: late, Occasion: collateral.EndOfDay}})
	}
	return append(runs, Result{At: today.EndOfDay(), Run: collateral.Run{Date: today, Occasion: collateral.EndOfDay}})
}
