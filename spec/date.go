package spec

import (
	"fmt"
	"time"
)

// Date is a calendar day with no zone. Dates compare with < and subtract to
// calendar days. The zero Date means "not stated".
type Date int32

const (
	secondsPerDay = 24 * 60 * 60
	// unixEpoch puts 1 January of year 1 at 1, so that no real date is zero.
	unixEpoch Date = 719163
)

// NewDate returns the given day, normalising overflow as time.Date does.
func NewDate(year int, month time.Month, day int) Date {
	return unixEpoch + Date(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix()/secondsPerDay)
}

// DateOf returns the day on which t falls in t's own zone.
func DateOf(t time.Time) Date { return NewDate(t.Date()) }

// ParseDate reads YYYY-MM-DD.
func ParseDate(text string) (Date, error) {
	t, err := time.Parse(time.DateOnly, text)
	if err != nil || t.Year() < 1 {
		return 0, fmt.Errorf("%q is not a date in the form YYYY-MM-DD", text)
	}
	return DateOf(t), nil
}

// Time returns midnight UTC at the start of the day.
func (d Date) Time() time.Time { return time.Unix(int64(d-unixEpoch)*secondsPerDay, 0).UTC() }

// At returns the instant at which the zone's clocks show that time on the day.
func (d Date) At(hour, minute int, zone *time.Location) time.Time {
	year, month, day := d.Time().Date()
	return time.Date(year, month, day, hour, minute, 0, 0, zone)
}

// Year returns the calendar year.
func (d Date) Year() int { return d.Time().Year() }

// Weekday returns the day of the week.
func (d Date) Weekday() time.Weekday { return time.Weekday(d % 7) }

// IsWeekend reports whether the day is a Saturday or a Sunday.
func (d Date) IsWeekend() bool { return d.Weekday() == time.Saturday || d.Weekday() == time.Sunday }

// AddDays moves by calendar days.
func (d Date) AddDays(days int) Date { return d + Date(days) }

// AddMonths moves by calendar months and stops at the end of a shorter month,
// so that a year after 29 February is 28 February.
func (d Date) AddMonths(months int) Date {
	year, month, day := d.Time().Date()
	month += time.Month(months)
	return min(NewDate(year, month, day), NewDate(year, month+1, 0))
}

// String returns YYYY-MM-DD, or nothing for the zero Date.
func (d Date) String() string { return string(d.AppendTo(make([]byte, 0, len(time.RFC3339)))) }

// AppendTo appends what String returns.
func (d Date) AppendTo(to []byte) []byte {
	if d == 0 {
		return to
	}
	// The time package has a quick way for this layout alone.
	const timeOfDay = len("T00:00:00Z")
	to = d.Time().AppendFormat(to, time.RFC3339)
	return to[:len(to)-timeOfDay]
}

// MarshalText implements encoding.TextMarshaler.
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *Date) UnmarshalText(text []byte) (err error) {
	if len(text) == 0 {
		*d = 0
		return nil
	}
	*d, err = ParseDate(string(text))
	return err
}
