package holidays

import (
	"cmp"
	"errors"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// action is what a row of an operator's file does. The last three act on the whole year of its date.
type action string

const (
	addHoliday      action = "add"
	removeHoliday   action = "remove"
	replaceYear     action = "replace"
	markProvisional action = "provisional"
	markFinal       action = "final"
)

type change struct {
	row    *sheet.Row
	action action
	spec.Holiday
}

// Overlay returns the calendars with an operator's CSV file applied, and never
// changes base. The columns are centre, date, name and action. The action is
// add (the default) or remove for a holiday; or, for the date's whole year,
// replace (keep only this file's holidays), provisional or final. The order of
// the rows does not matter. A year that the file lists becomes covered.
func Overlay(base []spec.Calendar, name string, csv []byte) ([]spec.Calendar, error) {
	table, err := sheet.Read(name, csv, sheet.Required("centre", "center"), sheet.Required("date"), sheet.Optional("name"), sheet.Optional("action"))
	if err != nil {
		return nil, err
	}
	// Under any other heading, a removal would be taken for a new holiday.
	for _, row := range table.Rows {
		for _, column := range table.Others {
			if _, err := parseAction(row.Text(column)); err == nil && !table.Has("action") {
				row.Fail(column, "this looks like an action; call the column action")
			}
		}
	}
	changes := readChanges(table)
	if err := table.Err(); err != nil {
		return nil, err
	}
	calendars := slices.Clone(base)
	for _, centre := range slices.Sorted(maps.Keys(changes)) {
		at := slices.IndexFunc(calendars, func(c spec.Calendar) bool { return c.Centre == centre })
		if at < 0 {
			at, calendars = len(calendars), append(calendars, spec.Calendar{Centre: centre})
		}
		calendars[at] = apply(calendars[at], changes[centre])
	}
	if err := table.Err(); err != nil {
		return nil, err
	}
	return calendars, nil
}

func readChanges(table *sheet.Table) map[spec.Centre][]change {
	changes := map[spec.Centre][]change{}
	for _, row := range table.Rows {
		centre := sheet.Parse(row, "centre", parseCentre)
		holiday := spec.Holiday{Date: row.Date("date"), Name: cmp.Or(row.Text("name"), "Holiday")}
		changes[centre] = append(changes[centre], change{row, cmp.Or(sheet.Parse(row, "action", parseAction), addHoliday), holiday})
	}
	return changes
}

var centreCode = regexp.MustCompile(`^(?:[A-Z]{2}[A-Z0-9]{2}|` + string(spec.CentreWMR) + `)$`)

func parseCentre(text string) (spec.Centre, error) {
	if code := strings.ToUpper(text); centreCode.MatchString(code) {
		return spec.Centre(code), nil
	}
	return "", errors.New("write a four-character business centre such as USNY, or WMR")
}

func parseAction(text string) (action, error) {
	switch a := action(strings.ToLower(text)); a {
	case addHoliday, removeHoliday, replaceYear, markProvisional, markFinal:
		return a, nil
	}
	return "", errors.New("write add, remove, replace, provisional or final, or leave it blank to add a holiday")
}

func only(changes []change, actions ...action) []change {
	kept := slices.DeleteFunc(slices.Clone(changes), func(c change) bool { return !slices.Contains(actions, c.action) })
	slices.SortStableFunc(kept, func(a, b change) int { return cmp.Compare(a.Date, b.Date) })
	return kept
}

// apply leaves any objection on the row that caused it.
func apply(calendar spec.Calendar, changes []change) spec.Calendar {
	closed := closures{}
	for _, holiday := range calendar.Holidays {
		closed[holiday.Date] = holiday.Name
	}
	for _, c := range only(changes, replaceYear) {
		maps.DeleteFunc(closed, func(d spec.Date, _ string) bool { return d.Year() == c.Date.Year() })
	}
	added := closures{}
	for _, c := range only(changes, addHoliday) {
		added.add(c.Name, days{c.Date})
	}
	for _, c := range only(changes, removeHoliday) {
		if _, isHoliday := calendar.Holiday(c.Date); !isHoliday {
			c.row.Fail("date", "%s has no holiday on that day to remove; correct the date or delete the row", calendar.Centre)
		} else if added[c.Date] != "" {
			c.row.Fail("date", "the file both adds and removes this holiday; delete one of the rows")
		}
		delete(closed, c.Date)
	}
	maps.Copy(closed, added)
	calendar = extend(calendar, only(changes, addHoliday, replaceYear))
	return closed.fill(markYears(calendar, changes))
}

// extend covers the listed years. Coverage has no gaps, so one would pass a year off as having no holidays.
func extend(calendar spec.Calendar, listed []change) spec.Calendar {
	if calendar.LastYear == 0 && len(listed) > 0 {
		calendar.FirstYear, calendar.LastYear = listed[0].Date.Year(), listed[0].Date.Year()
	}
	gap := func(c change, year int) {
		c.row.Fail("date", "%s has no list for %d, which would leave a gap; list that year too, or correct the date", calendar.Centre, year)
	}
	for _, c := range listed {
		if c.Date.Year() > calendar.LastYear+1 {
			gap(c, calendar.LastYear+1)
		}
		calendar.LastYear = max(calendar.LastYear, c.Date.Year())
	}
	for _, c := range slices.Backward(listed) {
		if c.Date.Year() < calendar.FirstYear-1 {
			gap(c, calendar.FirstYear-1)
		}
		calendar.FirstYear = min(calendar.FirstYear, c.Date.Year())
	}
	return calendar
}

// markYears moves the first provisional year. Every year after that one is provisional too.
func markYears(calendar spec.Calendar, changes []change) spec.Calendar {
	for _, c := range only(changes, markFinal) {
		if c.Date.Year() == calendar.ProvisionalFrom {
			calendar.ProvisionalFrom++
		}
	}
	if calendar.ProvisionalFrom > calendar.LastYear {
		calendar.ProvisionalFrom = 0
	}
	for _, c := range only(changes, markProvisional) {
		if !calendar.IsProvisional(c.Date) {
			calendar.ProvisionalFrom = c.Date.Year()
		}
	}
	for _, c := range only(changes, markFinal, markProvisional) {
		if !calendar.Covers(c.Date) {
			c.row.Fail("date", "%s has no list for that year; add the year's holidays too", calendar.Centre)
		} else if c.action == markFinal && calendar.IsProvisional(c.Date) {
			c.row.Fail("date", "the year cannot be final while %d is provisional; mark that year final too", calendar.ProvisionalFrom)
		}
	}
	return calendar
}
