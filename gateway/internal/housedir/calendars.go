package housedir

import (
	"slices"

	"github.com/novate-fx/novate/spec"
)

// mergeCalendar returns the live calendar with what has changed between was and now in the files.
func mergeCalendar(live, was, now spec.Calendar) spec.Calendar {
	calendar := mergeFields(lessHolidays(live), lessHolidays(was), lessHolidays(now))
	// A list that comes out late must not reopen a year that an operator has since made final.
	if from := calendar.ProvisionalFrom; was.ProvisionalFrom != 0 && was.ProvisionalFrom < from && (live.ProvisionalFrom == 0 || live.ProvisionalFrom > from) {
		calendar.ProvisionalFrom = live.ProvisionalFrom
	}
	var dates []spec.Date
	for _, holiday := range slices.Concat(live.Holidays, was.Holidays, now.Holidays) {
		dates = append(dates, holiday.Date)
	}
	slices.Sort(dates)
	for _, date := range slices.Compact(dates) {
		inForce, _ := live.Holiday(date)
		before, _ := was.Holiday(date)
		after, _ := now.Holiday(date)
		isProvisional := calendar.IsProvisional(date)
		if holiday := mergeHoliday(inForce, before, after, isProvisional); holiday != (spec.Holiday{}) {
			holiday.Guessed = holiday.Guessed && isProvisional
			calendar.Holidays = append(calendar.Holidays, holiday)
		}
	}
	return calendar
}

// sameCalendar keeps the holidays from same, which would encode thousands of them at each start.
func sameCalendar(a, b spec.Calendar) bool {
	return slices.Equal(a.Holidays, b.Holidays) && same(lessHolidays(a), lessHolidays(b))
}

func lessHolidays(calendar spec.Calendar) spec.Calendar {
	calendar.Holidays = nil
	return calendar
}

// mergeHoliday decides one date, on which the zero Holiday means a business day.
// No guess overrules an operator, whether it is made, dropped or taken as known.
func mergeHoliday(live, was, now spec.Holiday, isProvisional bool) spec.Holiday {
	switch {
	case was == now, now.Guessed && !isProvisional:
		return live
	case live == was:
		return now
	case now.Guessed, was.Guessed && (now == spec.Holiday{} || now.Name == was.Name):
		return live
	}
	return now
}
