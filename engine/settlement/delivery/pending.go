package delivery

import (
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Pending returns, oldest first, each day that is not complete and each on which
// the book as it stands will pay: one member's part, or with no member the whole.
// Every payment is on one day only, the day on which it will be netted.
func Pending(s *book.State, now time.Time, member spec.PartyCode) (days []Day) {
	return PendingOn(s, now, member, contractsOf(s, member))
}

// PendingOn is Pending with only some of the contracts. A day is whole if they include all that pay by then.
func PendingOn(s *book.State, now time.Time, member spec.PartyCode, contracts iter.Seq[*spec.Contract]) (days []Day) {
	for _, open := range openDays.All(s) {
		days = append(days, open.whole(s).seenBy(s, member))
	}
	next := nextToNet(s, now)
	toCome := map[spec.Date]*Day{next: newDay(s, next)}
	for contract := range contracts {
		for _, d := range withMargin(s, contract, duesOf(contract)) {
			date := d.nettedOn(s, contract, next)
			if toCome[date] == nil {
				toCome[date] = newDay(s, date)
				toCome[date].Funding = nil // What has been netted so far is the next day's alone.
			}
			toCome[date].add(contract.Account, d.cause, d.Money)
		}
	}
	for _, date := range slices.Sorted(maps.Keys(toCome)) {
		days = append(days, toCome[date].seenBy(s, member))
	}
	return days
}

// nextToNet returns the first date whose funding is not final.
func nextToNet(s *book.State, now time.Time) spec.Date {
	if last := netted.Value(s); last != 0 {
		return last.AddHouseDays(1)
	}
	today := spec.BusinessDate(now)
	if now.Before(today.At(finalHour, 0, centralEurope)) {
		return today
	}
	return today.AddHouseDays(1)
}

// nettedOn returns a payment's own date or, if it is too late for that, the first on which its pair can settle.
func (d due) nettedOn(s *book.State, contract *spec.Contract, next spec.Date) spec.Date {
	// Past the end of a calendar no day can settle.
	const mostHolidays = 10
	date := max(d.date, next, contract.Since)
	for tried := 0; date != d.date && tried < mostHolidays && !canSettle(s, contract.Terms.Pair, date); tried++ {
		date = date.AddHouseDays(1)
	}
	return date
}
