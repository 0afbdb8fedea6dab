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

// dateReadings are the dates that a cell could be. One that it cannot be is zero.
type dateReadings struct{ certain, byDay, byMonth spec.Date }

// readDate tries every spelling, which is slow. So it remembers each text, and limits how many a file can have.
func (t *Table) readDate(text string) (dateReadings, error) {
	const longest = 64
	if t.foreign != nil {
		if date := t.foreign.serialDate(text); date != 0 {
			return dateReadings{certain: date}, nil
		}
		text = withoutTime(text)
	}
	if len(text) == len(time.DateOnly) && text[len("2006")] == '-' {
		if date := dateIn(time.DateOnly, text); date != 0 {
			return dateReadings{certain: date}, nil
		}
	}
	could, known := t.dates[text]
	if known || len(text) > longest {
		return could, nil
	}
	if err := t.budget.spellings.spend(1); err != nil {
		return could, err
	}
	if could = readingsOf(dateWords(text)); could == (dateReadings{}) && t.foreign != nil {
		could = t.foreign.readDate(text)
	}
	t.dates[text] = could
	return could, nil
}

func readingsOf(words string) (could dateReadings) {
	could.byDay, could.byMonth = dateIn("2 1 2006", words), dateIn("1 2 2006", words)
	for i := 0; could == (dateReadings{}) && i < len(certainLayout); i++ {
		could.certain = dateIn(certainLayout[i], words)
	}
	return could
}

func (t *Table) date(column, text string) (spec.Date, error) {
	could, err := t.readDate(text)
	if err != nil || could.certain != 0 {
		return could.certain, err
	}
	byDay, byMonth := could.byDay, could.byMonth
	switch {
	case byDay == 0 && byMonth == 0:
		return 0, t.foreign.notADate(text)
	case t.foreign != nil && t.foreign.DateOrder != "":
		return t.foreign.inStatedOrder(could)
	}
	switch order, err := t.orderFor(t.field(column)); {
	case err != nil:
		return 0, err
	case byDay == byMonth, order == dayFirst:
		return byDay, nil
	case order == monthFirst:
		return byMonth, nil
	case order == 0:
		return 0, fmt.Errorf("the day or the month could come first; write %s or %s%s", byDay, byMonth, t.foreign.dateAdvice())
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

// orderFor lets a foreign file's other dates speak for a column that proves nothing, if they agree.
func (t *Table) orderFor(f *field) (dateOrder, error) {
	order, err := t.orderOf(f)
	if order != 0 || err != nil || t.foreign == nil {
		return order, err
	}
	for _, column := range t.foreign.Dates {
		proved, err := t.orderOf(t.field(column))
		if order |= proved; err != nil || order == dayFirst|monthFirst {
			return 0, err
		}
	}
	return order, nil
}

func (t *Table) orderOf(f *field) (dateOrder, error) {
	if f.order != nil {
		return *f.order, f.orderErr
	}
	f.order = new(dateOrder)
	for _, row := range t.Rows {
		switch could, err := t.readDate(row.cell(f)); {
		case err != nil:
			f.orderErr = err
			return 0, err
		case could.byDay != 0 && could.byMonth == 0:
			*f.order |= dayFirst
		case could.byDay == 0 && could.byMonth != 0:
			*f.order |= monthFirst
		}
	}
	return *f.order, nil
}
