package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// Row is one record. A cell that cannot be read gives its type's zero value,
// and the row keeps the first such error for Err.
type Row struct {
	// Line counts from 1 at the top of the file.
	Line int

	table *Table
	// cells are joined by cellEnd, which takes a fraction of the room of a slice.
	cells string
}

// cellEnd is the one character that no text can hold.
const cellEnd = '\x00'

// Err returns the row's first error. Every row has one once its table reads no more.
func (r *Row) Err() error {
	err := r.table.errs[r]
	if err == nil && r.table.hasStopped() {
		return errUnread
	}
	return err
}

// Fail records the caller's own objection to a cell, unless the row already
// has an error. The text should say what would be right.
func (r *Row) Fail(column, format string, args ...any) {
	if r.Err() == nil {
		f := r.table.field(column)
		r.table.errs[r] = fmt.Errorf("%s line %d, column %.100s, value %.60q: %.500w",
			r.table.name, r.Line, cmp.Or(f.heading, column), r.cell(f), fmt.Errorf(format, args...))
	}
}

// Has reports whether the row has anything in the column.
func (r *Row) Has(column string) bool { return r.cell(r.table.field(column)) != "" }

func (r *Row) cell(f *field) string {
	if f.at < 0 || r.table.hasStopped() {
		return ""
	}
	if cells := r.table.cellsOf(r); f.at < len(cells) {
		return cells[f.at]
	}
	return ""
}

// Text returns the cell, trimmed.
func (r *Row) Text(column string) string {
	f := r.table.field(column)
	text := r.cell(f)
	if text == "" && f.required {
		r.Fail(column, "it is blank; fill it in")
	}
	if len(text) > mostCellBytes {
		r.Fail(column, "it has %d bytes; a cell may have %d", len(text), mostCellBytes)
		return ""
	}
	return text
}

// Parse reads a cell with the caller's own parser, which never sees a blank.
func Parse[T any](r *Row, column string, parse func(string) (T, error)) T {
	var zero T
	text := r.Text(column)
	if text == "" {
		return zero
	}
	value, err := parse(text)
	if err != nil {
		r.Fail(column, "%w", err)
		return zero
	}
	return value
}

// List splits a cell of codes at spaces, commas, semicolons and bars.
func (r *Row) List(column string) []string {
	return Parse(r, column, func(text string) ([]string, error) {
		items := strings.FieldsFunc(text, func(c rune) bool { return isPadding(c) || strings.ContainsRune(",;|", c) })
		return items, r.table.budget.listItems.spend(len(items))
	})
}

// Bool reads yes, y, true or 1, and no, n, false or 0, in any case.
func (r *Row) Bool(column string) bool {
	return Parse(r, column, func(text string) (bool, error) {
		switch strings.ToLower(text) {
		case "yes", "y", "true", "1":
			return true, nil
		case "no", "n", "false", "0":
			return false, nil
		}
		return false, errors.New("write yes or no")
	})
}

// Int reads a whole number.
func (r *Row) Int(column string) int {
	whole, err := strconv.Atoi(r.Decimal(column).String())
	if err != nil {
		r.Fail(column, "write a whole number such as 12")
		return 0
	}
	return whole
}

// Decimal reads an exact number, within the limits of spec.ParseDecimal.
func (r *Row) Decimal(column string) decimal.Decimal {
	return Parse(r, column, func(text string) (decimal.Decimal, error) {
		n, err := r.table.number(column, text)
		if err != nil {
			return decimal.Zero, err
		}
		return n.exact()
	})
}

// Float reads a finite number for a model. Unlike Decimal it takes any exponent.
func (r *Row) Float(column string) float64 {
	return Parse(r, column, func(text string) (float64, error) {
		n, err := r.table.number(column, text)
		if err != nil {
			return 0, err
		}
		return n.float(text)
	})
}

// Date reads a date: year first, with the month's name, or day or month first
// where some date in the column proves which.
func (r *Row) Date(column string) spec.Date {
	return Parse(r, column, func(text string) (spec.Date, error) { return r.table.date(column, text) })
}

// Currency reads a three-letter code in either case.
func (r *Row) Currency(column string) spec.Currency { return Parse(r, column, spec.ParseCurrency) }

var pairSpelling = strings.NewReplacer(" ", "", "-", "/")

// Pair reads USD/INR, USD-INR or USDINR, keeping the order as written.
func (r *Row) Pair(column string) spec.Pair {
	return Parse(r, column, func(text string) (spec.Pair, error) {
		if strings.ContainsAny(text, " -") {
			text = pairSpelling.Replace(text)
		}
		return spec.ParsePair(text)
	})
}
