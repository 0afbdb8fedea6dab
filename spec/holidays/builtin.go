// Package holidays holds the calendars with which a house starts, and loads an
// operator's corrections over them.
package holidays

import (
	"maps"
	"slices"
	"sync"

	"github.com/novate-fx/novate/spec"
)

// Centres whose holidays follow from statute cover the rule years. Those that
// depend on the moon or on a yearly decree cover the table years.
const (
	firstRuleYear, lastRuleYear   = 2000, 2060
	firstTableYear, lastTableYear = 2024, 2032
)

// Builtin returns the built-in calendars in order of centre. The caller may change them.
func Builtin() []spec.Calendar {
	calendars := slices.Clone(builtin())
	for i := range calendars {
		calendars[i].Holidays = slices.Clone(calendars[i].Holidays)
	}
	return calendars
}

var builtin = sync.OnceValue(func() []spec.Calendar {
	// A year is provisional until its official list is in these tables.
	return []spec.Calendar{
		byRule("AUSY", sydney(), 0),
		byRule("BRBD", brazil(), 0),
		byRule("CHZU", zurich(), 0),
		byRule("CLSA", santiago(), 0),
		byTable("CNBE", beijing(), 2027),
		byRule("COBO", bogota(), 0),
		byRule("EUTA", target(), 0),
		byRule("GBLO", london(), 0),
		byTable("IDJA", jakarta(), 2027),
		byTable("INMU", mumbai(), 2027),
		byRule("JPTO", tokyo(), 2028), // The equinoxes are gazetted in February of the year before.
		byTable("KRSE", seoul(), 2027),
		byTable("MYKL", kualaLumpur(), 2027),
		byRule("PELI", lima(), 0),
		byTable("PHMA", manila(), 2027),
		byTable("RUMO", moscow(), 2027),
		byTable("SGSI", singapore(), 2028),
		byTable("TWTA", taipei(), 2027),
		byRule("USNY", newYork(), 0),
		byRule(spec.CentreWMR, closingSpot(), 0),
	}
})

func byRule(centre spec.Centre, closed closures, provisionalFrom int) spec.Calendar {
	return closed.fill(spec.Calendar{Centre: centre, FirstYear: firstRuleYear, LastYear: lastRuleYear, ProvisionalFrom: provisionalFrom})
}

func byTable(centre spec.Centre, closed closures, provisionalFrom int) spec.Calendar {
	return closed.fill(spec.Calendar{Centre: centre, FirstYear: firstTableYear, LastYear: lastTableYear, ProvisionalFrom: provisionalFrom})
}

// closures names a centre's holidays, those at weekends included.
type closures map[spec.Date]string

// add keeps the first name that a date is given.
func (c closures) add(name string, lists ...days) {
	for _, d := range slices.Concat(lists...) {
		if c[d] == "" {
			c[d] = name
		}
	}
}

// makeUp closes the first free weekday after each of the lost days.
func (c closures) makeUp(lost days) {
	for _, d := range slices.Sorted(slices.Values(lost)) {
		name := c[d]
		for d.IsWeekend() || c[d] != "" {
			d++
		}
		c[d] = name + " (day in lieu)"
	}
}

func (c closures) all() days { return slices.Sorted(maps.Keys(c)) }

// fill gives the calendar the weekday holidays in its years.
func (c closures) fill(calendar spec.Calendar) spec.Calendar {
	calendar.Holidays = nil
	for _, d := range c.all() {
		if calendar.Covers(d) && !d.IsWeekend() {
			calendar.Holidays = append(calendar.Holidays, spec.Holiday{Date: d, Name: c[d]})
		}
	}
	return calendar
}
