package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// output is where a command prints, and in which form.
type output struct {
	io.Writer
	json bool
}

// printJSON writes a value on one line.
func printJSON[Value any](to io.Writer, value Value) error {
	encoder := json.NewEncoder(to)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// line writes one line for people.
func (o output) line(format string, args ...any) {
	fmt.Fprintln(o, printable(fmt.Sprintf(format, args...)))
}

// table aligns rows under headings. A heading that starts with > is of numbers, which align right.
type table [][]string

func newTable(headings ...string) *table { return &table{headings} }

func (t *table) add(cells ...string) {
	for i, cell := range cells {
		cells[i] = printable(cell)
	}
	*t = append(*t, cells)
}

func (t *table) print(to io.Writer) {
	rows := *t
	widths, numeric := make([]int, len(rows[0])), make([]bool, len(rows[0]))
	for i, heading := range rows[0] {
		rows[0][i], numeric[i] = strings.CutPrefix(heading, ">")
		for _, row := range rows {
			widths[i] = max(widths[i], utf8.RuneCountInString(row[i]))
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for i, cell := range row {
			if numeric[i] {
				fmt.Fprintf(&line, "%*s  ", widths[i], cell)
			} else {
				fmt.Fprintf(&line, "%-*s  ", widths[i], cell)
			}
		}
		fmt.Fprintln(to, strings.TrimRight(line.String(), " "))
	}
}

// printable keeps a party's text from moving the cursor or starting a line.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return utf8.RuneError
	}, text)
}

// dollars writes an amount for a column that is known to be in USD.
func dollars(amount decimal.Decimal) string {
	return strings.TrimPrefix(spec.Money{Currency: spec.USD, Amount: amount}.String(), "USD ")
}

func instant(at time.Time) string { return at.UTC().Format(time.RFC3339) }
