package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/novate-fx/novate/spec"
)

// Foreign says how to read a file that another system made, under headings of its own.
// Its dates may have a time of day, and each is read as the day that is written.
type Foreign struct {
	// Column names the column that a heading stands for, or nothing.
	Column func(heading string) string
	// Numbers and Dates are the columns that can prove how the file writes those.
	Numbers, Dates []string
	// DateOrder is dmy or mdy, and DecimalMark is point or comma. If one is empty, the file must prove it.
	DateOrder, DecimalMark string
	// Epoch is set if the cells came from a workbook, and is the day from which it counts its dates.
	Epoch spec.Date
	// These say how a user states a column's heading, the order of dates and the decimal mark. Errors end with them.
	ColumnAdvice, DateAdvice, MarkAdvice string
}

// ReadForeign takes as the header the line at the top that names the most columns. The
// file's other columns are listed in Others, and read as blank. Errors use the file's headings.
func (f *File) ReadForeign(foreign Foreign) (*Table, error) {
	h := f.foreignHeader(foreign.Column)
	switch {
	case len(h.headings) == 0:
		return nil, fmt.Errorf("%s is empty; it needs a line of headings, and rows under it", f.name)
	case h.found == 0:
		return nil, fmt.Errorf("%s line %d: no heading is known in %.300q; %s", f.name, h.line, strings.Join(h.headings, ","), foreign.ColumnAdvice)
	case len(h.headings) > mostColumns:
		return nil, fmt.Errorf("%s line %d: the header has %d columns; it may have %d", f.name, h.line, len(h.headings), mostColumns)
	}
	t := f.newTable(h)
	t.foreign = &foreign
	for at, heading := range h.headings {
		switch column := foreign.Column(heading); {
		case heading == "":
		case column == "":
			t.Others = append(t.Others, heading)
		case t.fields[column] != nil:
			return nil, fmt.Errorf("%s line %d: both %.60q and %.60q could be the %s; %s", f.name, h.line, t.fields[column].heading, heading, column, foreign.ColumnAdvice)
		default:
			t.fields[column], t.kept = &field{at: len(t.kept), heading: heading}, append(t.kept, at)
		}
	}
	return f.fill(t)
}

// foreignHeader returns the widest line if none names a column.
func (f *File) foreignHeader(columnOf func(string) string) (best header) {
	for i, line := range f.top {
		for _, h := range line.splits {
			h.line = i + 1
			var columns []string
			for _, heading := range h.headings {
				if column := columnOf(heading); column != "" && !slices.Contains(columns, column) {
					columns = append(columns, column)
				}
			}
			if h.found = len(columns); h.found > best.found || h.found == best.found && len(h.headings) > len(best.headings) {
				best = h
			}
		}
	}
	return best
}

// Heading returns what a file that ReadForeign read calls a column, or nothing if it lacks it.
func (t *Table) Heading(column string) string { return t.field(column).heading }

func (t *Table) isWorkbook() bool { return t.foreign != nil && t.foreign.Epoch != 0 }

// wordColumns marks the kept columns that prove no decimal mark, though an ID in one may look like a number.
func (t *Table) wordColumns() []bool {
	isWords := slices.Repeat([]bool{t.foreign != nil}, len(t.kept))
	if t.foreign != nil {
		for _, column := range t.foreign.Numbers {
			if at := t.field(column).at; at >= 0 {
				isWords[at] = false
			}
		}
	}
	return isWords
}

func (f *Foreign) statedMark() decimalMark {
	switch {
	case f == nil || f.DecimalMark == "":
		return 0
	case f.DecimalMark == "comma":
		return decimalComma
	}
	return decimalPoint
}

func (f *Foreign) markAdvice() string {
	if f == nil {
		return ""
	}
	return ", or " + f.MarkAdvice
}

func (f *Foreign) dateAdvice() string {
	if f == nil {
		return ""
	}
	return ", or " + f.DateAdvice
}

// withLeadingSign moves a minus that a ledger has put last.
func withLeadingSign(text string) string {
	if digits, isNegative := strings.CutSuffix(text, "-"); isNegative {
		return "-" + digits
	}
	return text
}

var timeOfDay = regexp.MustCompile(`(?i),?[T -]\d?\d:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AP]M)? ?(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$`)

func withoutTime(text string) string {
	if !strings.Contains(text, ":") {
		return text
	}
	return timeOfDay.ReplaceAllString(text, "")
}

// serialDigits span the years 1927 to 2173.
const serialDigits = 5

// serialDate reads a workbook's count of days.
func (f *Foreign) serialDate(text string) spec.Date {
	days, partOfDay, _ := strings.Cut(text, ".")
	if f.Epoch == 0 || len(days) != serialDigits || !isDigits(days) || !isDigits(partOfDay) {
		return 0
	}
	count, _ := strconv.Atoi(days) // They are digits.
	return f.Epoch.AddDays(count)
}

// readDate tries the spellings that only a foreign file may have. Without a stated order, 15/06/26 could start with its year.
func (f *Foreign) readDate(text string) dateReadings {
	words := dateWords(text)
	if date := dateIn("2Jan06", words); date != 0 || f.DateOrder == "" {
		return dateReadings{certain: date}
	}
	return dateReadings{byDay: dateIn("2 1 06", words), byMonth: dateIn("1 2 06", words)}
}

// notADate says why a cell was not read, in any file.
func (f *Foreign) notADate(text string) error {
	switch words := dateWords(withoutTime(text)); {
	case f == nil:
	case dateIn("2 1 06", words) != 0 || dateIn("1 2 06", words) != 0:
		return errors.New("the day, the month or the year could come first; write YYYY-MM-DD" + f.dateAdvice())
	case len(text) == serialDigits && isDigits(text):
		return errors.New("it is a spreadsheet's count of days, which may start in 1900 or 1904; format the column as dates, or send the workbook itself")
	}
	return errors.New("it is not a date with a full year; write YYYY-MM-DD")
}

func (f *Foreign) inStatedOrder(could dateReadings) (spec.Date, error) {
	date, first := could.byDay, "day"
	if f.DateOrder == "mdy" {
		date, first = could.byMonth, "month"
	}
	if date == 0 {
		return 0, fmt.Errorf("the %s was said to come first, and here it cannot; write YYYY-MM-DD", first)
	}
	return date, nil
}
