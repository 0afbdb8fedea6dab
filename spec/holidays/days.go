package holidays

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rickar/cal/v2"

	"github.com/novate-fx/novate/spec"
)

// days are the dates of a holiday in all years. Methods return new lists.
type days []spec.Date

func yearly(date func(year int) spec.Date) days {
	var all days
	for year := firstRuleYear; year <= lastRuleYear; year++ {
		if d := date(year); d != 0 {
			all = append(all, d)
		}
	}
	return all
}

func every(month time.Month, day int) days {
	return yearly(func(year int) spec.Date { return spec.NewDate(year, month, day) })
}

// observed returns the days on which one of the library's holidays is kept.
func observed(holiday *cal.Holiday) days {
	return yearly(func(year int) spec.Date {
		if _, kept := holiday.Calc(year); !kept.IsZero() {
			return spec.DateOf(kept)
		}
		return 0
	})
}

func easter(offset int) days {
	return observed(&cal.Holiday{Offset: offset, Func: cal.CalcEasterOffset})
}

// nth counts from the end of the month if n is negative.
func nth(n int, weekday time.Weekday, month time.Month) days {
	return observed(&cal.Holiday{Month: month, Weekday: weekday, Offset: n, Func: cal.CalcWeekdayOffset})
}

// dated reads a list of dates, in which 2024-02-12+4 adds the next four days.
// The lists are constants, so a fault in one panics.
func dated(list string) days {
	var all days
	for entry := range strings.FieldsSeq(list) {
		first, err := spec.ParseDate(entry[:len(time.DateOnly)])
		more := 0
		if rest := entry[len(time.DateOnly):]; err == nil && rest != "" {
			_, err = fmt.Sscanf(rest, "+%d", &more)
		}
		if err != nil {
			panic(err)
		}
		all = append(all, days{first}.span(0, more)...)
	}
	return all
}

func (ds days) moved(move func(spec.Date) int) days {
	all := make(days, len(ds))
	for i, d := range ds {
		all[i] = d.AddDays(move(d))
	}
	return all
}

func (ds days) plus(offset int) days { return ds.moved(func(spec.Date) int { return offset }) }

// span returns the days from one offset to another, both included.
func (ds days) span(from, to int) days {
	var all days
	for offset := from; offset <= to; offset++ {
		all = append(all, ds.plus(offset)...)
	}
	return all
}

// shifts say how many days a holiday moves when it falls on a day of the week.
type shifts map[time.Weekday]int

func (ds days) shifted(by shifts) days {
	return ds.moved(func(d spec.Date) int { return by[d.Weekday()] })
}

func (ds days) where(keep func(spec.Date) bool) days {
	return slices.DeleteFunc(slices.Clone(ds), func(d spec.Date) bool { return !keep(d) })
}

func (ds days) on(weekdays ...time.Weekday) days {
	return ds.where(func(d spec.Date) bool { return slices.Contains(weekdays, d.Weekday()) })
}

func (ds days) atWeekends() days { return ds.where(spec.Date.IsWeekend) }

func (ds days) among(others days) days {
	return ds.where(func(d spec.Date) bool { return slices.Contains(others, d) })
}

func (ds days) since(year int) days {
	return ds.where(func(d spec.Date) bool { return d.Year() >= year })
}

func (ds days) until(year int) days {
	return ds.where(func(d spec.Date) bool { return d.Year() <= year })
}

// but replaces the date in each year that the list has.
func (ds days) but(list string) days {
	instead := dated(list)
	return append(ds.where(func(d spec.Date) bool {
		return !slices.ContainsFunc(instead, func(other spec.Date) bool { return other.Year() == d.Year() })
	}), instead...)
}
