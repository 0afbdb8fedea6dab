package fund

import (
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// StressStep is the step of the end of day that tests and sizes the fund, and accrues its interest.
const StressStep = "eod 7 stress tests"

// InterestIsHeldUp reports whether interest that is due by a date lacks the nights of a late step. A period is rounded and paid once.
func InterestIsHeldUp(s *book.State, date spec.Date) bool {
	since, late := schedule.LateSince(s, StressStep)
	return late && paymentDayOf(since) <= date
}

// PayInterest is the interest of OpenDay alone.
func PayInterest(tx *book.Tx, date spec.Date) {
	for member := range tx.PartiesIn(spec.RoleMember) {
		payInterest(tx, member.Code, date)
	}
}

// SizeLate is CloseDay without the interest, for a date that later days may have overtaken.
// Members get their full notice of a new size, counted from the last day that has ended.
func SizeLate(tx *book.Tx, date spec.Date) {
	if cause := causeOn(tx.State, date); cause != "" {
		before, next := Contributions(tx.State), size(tx, date, cause)
		for ended := date.AddHouseDays(1); ended < tx.Today(); ended = ended.AddHouseDays(1) {
			next.CalledOn = next.CalledOn.AddHouseDays(1)
		}
		changeSize(tx, date, func() { pending.Put(tx, date.String(), next) })
		announce(tx, before, date)
	}
	chargeConcentration(tx, date)
}

// AccrueOn is the interest of CloseDayOn alone.
func AccrueOn(tx *book.Tx, closing *book.State, date spec.Date) { accrue(tx, closing, date) }
