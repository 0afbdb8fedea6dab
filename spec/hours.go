package spec

import (
	"time"
	_ "time/tzdata" // The binary must know the zones on a machine that has none.
)

// The zones in which the rulebook states its times.
var (
	London  = mustZone("Europe/London")
	NewYork = mustZone("America/New_York")
	Tokyo   = mustZone("Asia/Tokyo")
)

// London hours of the service week and day.
const (
	sundayOpeningHour   = 20
	saturdayClosingHour = 1
	endOfDayHour        = 22
)

func mustZone(name string) *time.Location {
	zone, err := time.LoadLocation(name)
	if err != nil {
		panic(err)
	}
	return zone
}

// IsOpen reports whether the service accepts and cancels trades: from Sunday
// 20:00 to Saturday 01:00 London time, but not on 25 December or 1 January.
func IsOpen(now time.Time) bool {
	local := now.In(London)
	switch day := DateOf(local); {
	case day.isServiceHoliday():
		return false
	case day.Weekday() == time.Saturday:
		return local.Hour() < saturdayClosingHour
	case day.Weekday() == time.Sunday:
		return local.Hour() >= sundayOpeningHour
	default:
		return true
	}
}

// BusinessDate returns the submission date of a trade that arrives now. It
// rolls to the next business day at 22:00 London time.
func BusinessDate(now time.Time) Date {
	local := now.In(London)
	day := DateOf(local)
	if local.Hour() >= endOfDayHour || !day.IsHouseDay() {
		return day.AddHouseDays(1)
	}
	return day
}

// EndOfDay returns the instant at which the business day ends.
func (d Date) EndOfDay() time.Time { return d.At(endOfDayHour, 0, London) }

// IsHouseDay reports whether the day is a business day of the house itself:
// any weekday but 25 December and 1 January.
func (d Date) IsHouseDay() bool { return !d.IsWeekend() && !d.isServiceHoliday() }

// AddHouseDays moves by business days of the house, backwards if negative.
func (d Date) AddHouseDays(days int) Date {
	step := 1
	if days < 0 {
		step = -1
	}
	for days != 0 {
		if d = d.AddDays(step); d.IsHouseDay() {
			days -= step
		}
	}
	return d
}

func (d Date) isServiceHoliday() bool {
	_, month, day := d.Time().Date()
	return month == time.December && day == 25 || month == time.January && day == 1
}
