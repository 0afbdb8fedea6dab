package spec_test

import (
	"testing"
	"time"

	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/holidays"
	"github.com/novate-fx/novate/spec/spectest"
)

var (
	date      = spectest.Date
	dec       = spectest.Decimal
	calendars = spec.CalendarsOf(holidays.Builtin())
)

func expect[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func codeOf(reason *spec.Reason) spec.Code {
	if reason == nil {
		return ""
	}
	return reason.Code
}

func TestDatesAgreeWithTheStandardLibrary(t *testing.T) {
	d := date("1960-01-01")
	for day := time.Date(1960, 1, 1, 0, 0, 0, 0, time.UTC); day.Year() <= 2101; day, d = day.AddDate(0, 0, 1), d.AddDays(1) {
		if spec.DateOf(day) != d || d.Weekday() != day.Weekday() || d.String() != day.Format(time.DateOnly) {
			t.Fatalf("%v is %s, a %s", day, d, d.Weekday())
		}
	}
}

func TestParseDateRefuses(t *testing.T) {
	for _, text := range []string{"", "2026-02-29", "2100-02-29", "2026-13-01", "2026-6-1", "20260601", "0000-01-01"} {
		if d, err := spec.ParseDate(text); err == nil {
			t.Errorf("%q was read as %s", text, d)
		}
	}
}

func TestAddMonthsStopsAtMonthEnd(t *testing.T) {
	for _, c := range []struct {
		from   string
		months int
		want   string
	}{
		{"2028-02-29", 24, "2030-02-28"},
		{"2028-02-29", 48, "2032-02-29"},
		{"2028-01-31", 1, "2028-02-29"},
		{"2026-02-28", 24, "2028-02-28"},
		{"2027-01-31", -2, "2026-11-30"},
	} {
		expect(t, c.from, date(c.from).AddMonths(c.months), date(c.want))
	}
}

func TestOpeningHoursAndTheDateRoll(t *testing.T) {
	for _, c := range []struct {
		now       string
		open      bool
		submitted string
	}{
		// In winter London is on UTC.
		{"2026-01-11T19:59:59Z", false, "2026-01-12"},
		{"2026-01-11T20:00:00Z", true, "2026-01-12"},
		{"2026-01-11T22:00:00Z", true, "2026-01-12"},
		{"2026-01-12T21:59:59.999Z", true, "2026-01-12"},
		{"2026-01-12T22:00:00Z", true, "2026-01-13"},
		{"2026-01-16T22:00:00Z", true, "2026-01-19"},
		{"2026-01-17T00:59:59Z", true, "2026-01-19"},
		{"2026-01-17T01:00:00Z", false, "2026-01-19"},
		// The clocks go forward on 29 March.
		{"2026-03-27T21:59:59Z", true, "2026-03-27"},
		{"2026-03-28T00:59:59Z", true, "2026-03-30"},
		{"2026-03-29T18:59:59Z", false, "2026-03-30"},
		{"2026-03-29T19:00:00Z", true, "2026-03-30"},
		{"2026-03-30T20:59:59Z", true, "2026-03-30"},
		{"2026-03-30T21:00:00Z", true, "2026-03-31"},
		// They go back on 25 October.
		{"2026-10-23T21:00:00Z", true, "2026-10-26"},
		{"2026-10-23T23:59:59Z", true, "2026-10-26"},
		{"2026-10-24T00:00:00Z", false, "2026-10-26"},
		{"2026-10-25T19:59:59Z", false, "2026-10-26"},
		{"2026-10-25T20:00:00Z", true, "2026-10-26"},
		{"2026-10-26T21:59:59Z", true, "2026-10-26"},
		{"2026-10-26T22:00:00Z", true, "2026-10-27"},
		// The two closed days, a bank holiday that is not one of them, and a leap day.
		{"2025-12-24T23:59:59Z", true, "2025-12-26"},
		{"2025-12-25T00:00:00Z", false, "2025-12-26"},
		{"2025-12-26T00:00:00Z", true, "2025-12-26"},
		{"2027-01-01T12:00:00Z", false, "2027-01-04"},
		{"2026-04-03T12:00:00Z", true, "2026-04-03"},
		{"2028-02-28T22:00:00Z", true, "2028-02-29"},
		{"2028-02-29T22:00:00Z", true, "2028-03-01"},
		// The caller's zone does not count.
		{"2026-06-16T05:59:59+09:00", true, "2026-06-15"},
	} {
		expect(t, c.now+" open", spec.IsOpen(spectest.Time(c.now)), c.open)
		expect(t, c.now, spec.BusinessDate(spectest.Time(c.now)), date(c.submitted))
	}
}

func TestInstantsFollowTheirOwnZones(t *testing.T) {
	for want, got := range map[string]time.Time{
		"2026-03-27T22:00:00Z": date("2026-03-27").EndOfDay(),
		"2026-03-30T21:00:00Z": date("2026-03-30").EndOfDay(),
		"2026-03-06T15:00:00Z": spec.NewYorkCut.On(date("2026-03-06")),
		"2026-03-09T14:00:00Z": spec.NewYorkCut.On(date("2026-03-09")),
		"2026-03-09T06:00:00Z": spec.TokyoCut.On(date("2026-03-09")),
	} {
		expect(t, "instant", got.UTC().Format(time.RFC3339), want)
	}
}

func TestBusinessDays(t *testing.T) {
	expect(t, "back over Christmas", date("2026-12-28").AddHouseDays(-1), date("2026-12-24"))
	back, _ := calendars.AddBusinessDays(date("2026-04-07"), -1, "GBLO", "USNY")
	expect(t, "back over Easter", back, date("2026-04-02"))
	_, reason := calendars.AddBusinessDays(date("2032-12-31"), 1, "INMU")
	expect(t, "past the last year", codeOf(reason), spec.CalendarNotCovered)
	expect(t, "unknown centre", codeOf(calendars.CheckBusinessDay("d", date("2026-06-15"), "XXXX")), spec.CalendarNotCovered)
	// Thanksgiving, on the 26th, may be the first day but not the second. Easter Monday is neither.
	for from, want := range map[string]string{"2026-11-24": "2026-11-27", "2026-11-25": "2026-11-27", "2026-04-02": "2026-04-08"} {
		spot, _ := calendars.SpotDate(date(from), "EUTA", "USNY")
		expect(t, "spot from "+from, spot, date(want))
	}
}
