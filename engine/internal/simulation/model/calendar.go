package model

import (
	"slices"
	"time"
)

// Day counts days, with 1 January of the year 1 as the first. Zero is no day.
type Day int

func (d Day) at(hour int, zone string) time.Time {
	location, err := time.LoadLocation(zone)
	if err != nil {
		panic(err)
	}
	return time.Date(1, 1, int(d), hour, 0, 0, 0, location)
}

func (d Day) utc() time.Time { return time.Date(1, 1, int(d), 0, 0, 0, 0, time.UTC) }

func (d Day) String() string { return d.utc().Format(time.DateOnly) }

func (d Day) isWeekday() bool {
	return d.utc().Weekday() != time.Saturday && d.utc().Weekday() != time.Sunday
}

// Add moves by days on which the house is open.
func (d Day) Add(days int) Day {
	return d.walk(days, func(d Day) bool {
		_, month, day := d.utc().Date()
		return (month != time.December || day != 25) && (month != time.January || day != 1)
	})
}

func (d Day) walk(days int, counts func(Day) bool) Day {
	step := 1
	if days < 0 {
		step = -1
	}
	for days != 0 {
		if d += Day(step); d.isWeekday() && counts(d) {
			days -= step
		}
	}
	return d
}

// Holiday is a day on which a centre is shut.
type Holiday struct {
	Centre string
	Day    Day
}

func (h *House) add(d Day, days int, centres ...string) Day {
	return d.walk(days, func(d Day) bool {
		return !slices.ContainsFunc(centres, func(centre string) bool { return slices.Contains(h.Holidays, Holiday{centre, d}) })
	})
}

// listing is a row of the table of non-deliverable currencies. A G10 currency has no zone.
type listing struct {
	centres   []string
	zone      string
	lag, wait int
}

const newYork = "USNY"

var (
	listings = map[string]listing{
		"INR": {[]string{"INMU"}, "Asia/Kolkata", 0, 14},
		"KRW": {[]string{"KRSE"}, "Asia/Seoul", 0, 14},
		"BRL": {[]string{"BRBD", newYork}, "America/Sao_Paulo", 0, 30},
		"CLP": {[]string{"CLSA", newYork}, "America/Santiago", 1, 30},
		"EUR": {[]string{"WMR"}, "", 0, 1},
		"JPY": {[]string{"WMR"}, "", 0, 1},
	}
	homes = map[string]string{"USD": newYork, "EUR": "EUTA", "GBP": "GBLO", "JPY": "JPTO"}
)

func (t Terms) isDeliverable() bool { return t.Product != NDF && t.Product != NDO }

// currency is the one that a non-deliverable fixes.
func (t Terms) currency() string {
	if t.Base == "USD" {
		return t.Quote
	}
	return t.Base
}

func (t Terms) paymentCentres() []string {
	if t.isDeliverable() {
		return []string{homes[t.Base], homes[t.Quote], newYork}
	}
	return []string{newYork}
}

// Exposures returns each day to come that a holiday could move, with its centre.
func (h *House) Exposures(c *Contract) (all []Holiday) {
	if !c.isDeliverable() {
		all = append(all, Holiday{listings[c.currency()].centres[0], c.Valuation})
	}
	for _, day := range []Day{c.Near.Day, c.Far.Day, c.Premium.Day} {
		all = append(all, Holiday{c.paymentCentres()[0], day})
	}
	return slices.DeleteFunc(all, func(e Holiday) bool { return e.Day <= h.Today })
}

// Declare adds a holiday, and re-dates the contracts.
func (h *House) Declare(holiday Holiday, now time.Time) {
	h.Holidays = append(h.Holidays, holiday)
	for _, c := range h.Open {
		if l := listings[c.currency()]; !c.isDeliverable() && c.Valuation == holiday.Day && slices.Contains(l.centres, holiday.Centre) {
			h.moveValuation(c, l, now)
		}
		centres, settled := c.paymentCentres(), c.Near.Day
		push := func(day *Day, after Day) {
			if *day != 0 && (*day <= after || *day == holiday.Day && slices.Contains(centres, holiday.Centre)) {
				*day = h.add(max(*day, after), 1, centres...)
				h.Seen["payment moved by a holiday"]++
			}
		}
		if !c.NearPaid {
			push(&c.Near.Day, c.Valuation)
		}
		push(&c.Far.Day, c.Near.Day)
		if c.Premium.Day == settled {
			c.Premium.Day = c.Near.Day
		} else {
			push(&c.Premium.Day, 0)
		}
	}
	h.fixWhatCanBe(false, nil)
}

func (h *House) moveValuation(c *Contract, l listing, now time.Time) {
	inTime := c.Valuation.at(9, "Europe/London").Sub(now) > 48*time.Hour
	if l.zone != "" {
		inTime = !now.After(h.add(c.Valuation, -2, l.centres...).at(9, l.zone))
	}
	if inTime {
		c.Valuation = h.add(c.Valuation, -1, l.centres...)
		h.Seen["valuation moved back"]++
	} else {
		c.Valuation = h.add(c.Valuation, 1, l.centres...)
		h.Seen["valuation moved forward"]++
	}
}
