package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// decimalMark is the set of marks that some cells prove to be in use.
type decimalMark uint8

const (
	decimalPoint decimalMark = 1 << iota
	decimalComma
)

// number is one reading of a cell, with its grouping removed.
type number struct{ sign, whole, fraction, exponent string }

var (
	withPoint = numberPattern(`\.`, `,`)
	withComma = numberPattern(`,`, `\.`)
	// Typographers' minus signs, spaces and apostrophes.
	plainSigns = strings.NewReplacer("\u2212", "-", "\u00A0", " ", "\u202F", " ", "\u2009", " ", "\u2019", "'")
	noGrouping = strings.NewReplacer(",", "", ".", "", " ", "", "'", "")
)

// numberPattern allows groups of three, and India's groups of two before the last.
func numberPattern(mark, group string) *regexp.Regexp {
	return regexp.MustCompile(`^([+-]?)(\d*|[1-9]\d{0,2}(?:[ '` + group + `]\d{3})+|[1-9]\d?(?:,\d\d)+` + group + `\d{3})` +
		`(?:` + mark + `(\d*))?(?:[eE]([+-]?\d{1,3}))?$`)
}

// readings returns the cell as read with each decimal mark that fits it.
func readings(text string) (point, comma number, fits decimalMark) {
	text = plainSigns.Replace(text)
	if len(text) > 2 && text[0] == '(' && text[len(text)-1] == ')' {
		text = "-" + text[1:len(text)-1]
	}
	read := func(pattern *regexp.Regexp, mark decimalMark) number {
		m := pattern.FindStringSubmatch(text)
		if m == nil || m[2]+m[3] == "" ||
			m[4] != "" && !isDigits(m[2]) || mark == decimalComma && strings.Contains(m[2], ",") {
			return number{}
		}
		fits |= mark
		return number{m[1], noGrouping.Replace(m[2]), m[3], m[4]}
	}
	point, comma = read(withPoint, decimalPoint), read(withComma, decimalComma)
	return point, comma, fits
}

func isDigits(text string) bool { return strings.Trim(text, "0123456789") == "" }

func (t *Table) number(column, text string) (number, error) {
	point, comma, fits := readings(text)
	switch {
	case fits == 0:
		return number{}, errors.New("it is not a number; write one such as 1234.5, with no unit")
	case fits == decimalPoint || point == comma:
		return point, nil
	case fits == decimalComma:
		return comma, nil
	}
	switch mark := t.markOf(t.field(column)); {
	// In a file that commas separate, a point is a decimal point unless the file shows otherwise.
	case mark == decimalPoint, mark == 0 && t.header.delimiter == ',' && point.fraction != "":
		return point, nil
	case mark == decimalComma:
		return comma, nil
	}
	if point.fraction == "" {
		point, comma = comma, point
	}
	return number{}, fmt.Errorf("the mark could be a decimal mark or could group thousands; write %s0 or %s", point.plain(), comma.plain())
}

// markOf returns what the column proves or, if it proves nothing, what the whole file does.
func (t *Table) markOf(f *field) decimalMark {
	if f.mark == nil {
		mark := t.marksAt(f.at)
		if mark == 0 {
			for at := range t.header.headings {
				mark |= t.marksAt(at)
			}
		}
		f.mark = &mark
	}
	return *f.mark
}

func (t *Table) marksAt(at int) (proved decimalMark) {
	for _, row := range t.Rows {
		if _, _, fits := readings(row.cell(&field{at: at})); fits != decimalPoint|decimalComma {
			proved |= fits
		}
	}
	return proved
}

func (n number) plain() string { return strings.TrimSuffix(n.sign+n.whole+"."+n.fraction, ".") }

// exact refuses an exponent that reaches past the digits written: a spreadsheet
// shows 123456789012 as 1.23457E+11, and the rest of the amount is gone.
func (n number) exact() (decimal.Decimal, error) {
	value, err := spec.ParseDecimal(n.plain())
	if err != nil || n.exponent == "" {
		return value, err
	}
	exponent, err := strconv.Atoi(n.exponent)
	if err != nil || exponent > len(n.fraction) {
		return decimal.Zero, errors.New("a spreadsheet may have rounded it; format the column as a number and write every digit")
	}
	return spec.ParseDecimal(value.Shift(int32(exponent)).String())
}

func (n number) float() (float64, error) {
	text := n.plain()
	if n.exponent != "" {
		text += "e" + n.exponent
	}
	const ceiling = 1e18
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || max(value, -value) >= ceiling {
		return 0, fmt.Errorf("it is too large; write at most %d digits before the point", spec.MaxWholeDigits)
	}
	return value, nil
}
