package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/novate-fx/novate/spec"
)

// dateOrder is the set of orders that some cells prove to be in use.
type dateOrder uint8

const (
	dayFirst dateOrder = 1 << iota
	monthFirst
)

var (
	// Spreadsheets and databases add midnight to a date. Any other time could hide a change of day.
	midnight      = regexp.MustCompile(`(?i)(?:[T ](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?AM))? ?(?:Z|UTC|\+00:?00)?$`)
	ordinal       = regexp.MustCompile(`(?i)(\d)(?:st|nd|rd|th)\b`)
	certainLayout = []string{
		"2006 1 2", "20060102", "2 Jan 2006", "2 January 2006", "Jan 2 2006", "January 2 2006", "2006 Jan 2", "2Jan2006",
		"2 Jan 06", "Monday 2 January 2006", "Monday January 2 2006", "Mon 2 Jan 2006", "Mon Jan 2 2006",
	}
)

func (t *Table) date(column, text string) (spec.Date, error) {
	if date, err := spec.ParseDate(text); err == nil {
		return date, nil
	}
	words := dateWords(text)
	for _, layout := range certainLayout {
		if date := dateIn(layout, words); date != 0 {
			return date, nil
		}
	}
	byDay, byMonth := eitherOrder(words)
	if byDay == 0 && byMonth == 0 {
		return 0, errors.New("it is not a date with a full year; write YYYY-MM-DD")
	}
	switch order := t.orderOf(t.field(column)); {
	case byDay == byMonth, order == dayFirst:
		return byDay, nil
	case order == monthFirst:
		return byMonth, nil
	case order == 0:
		return 0, fmt.Errorf("the day or the month could come first; write %s or %s", byDay, byMonth)
	}
	return 0, errors.New("the column has both day-first and month-first dates; write them all as YYYY-MM-DD")
}

// dateWords returns the parts of a date with one space between them.
func dateWords(text string) string {
	text = ordinal.ReplaceAllString(midnight.ReplaceAllString(text, ""), "$1")
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return isPadding(r) || strings.ContainsRune("-/.,", r) }), " ")
}

func dateIn(layout, words string) spec.Date {
	t, err := time.Parse(layout, words)
	if err != nil || t.Year() < 1 {
		return 0
	}
	return spec.DateOf(t)
}

func eitherOrder(words string) (byDay, byMonth spec.Date) {
	return dateIn("2 1 2006", words), dateIn("1 2 2006", words)
}

func (t *Table) orderOf(f *field) dateOrder {
	if f.order == nil {
		f.order = new(dateOrder)
		for _, row := range t.Rows {
			switch byDay, byMonth := eitherOrder(dateWords(row.cell(f))); {
			case byDay != 0 && byMonth == 0:
				*f.order |= dayFirst
			case byDay == 0 && byMonth != 0:
				*f.order |= monthFirst
			}
		}
	}
	return *f.order
}
