package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec"
)

// decimalMark is the set of marks that some cells prove to be in use.
type decimalMark uint8

const (
	decimalPoint decimalMark = 1 << iota
	decimalComma
)

// number is one reading of a cell. Its whole part may be grouped.
type number struct{ sign, whole, fraction, exponent string }

// plainSigns replaces typographers' minus signs, spaces and apostrophes.
var plainSigns = strings.NewReplacer("\u2212", "-", "\u00A0", " ", "\u202F", " ", "\u2009", " ", "\u2019", "'")

// readings returns the cell as read with each decimal mark that fits it.
func readings(text string) (point, comma number, fits decimalMark) {
	if point, isPlain := plainNumber(text); isPlain {
		const groupSize = 3
		if len(point.fraction) == groupSize && len(point.whole) <= groupSize && text[0] != '0' {
			return point, number{whole: text}, decimalPoint | decimalComma
		}
		return point, number{}, decimalPoint
	}
	if utf8.RuneCountInString(text) < len(text) {
		text = plainSigns.Replace(text)
	}
	if len(text) > 2 && text[0] == '(' && text[len(text)-1] == ')' {
		text = "-" + text[1:len(text)-1]
	}
	var n number
	n.sign, text = cutSign(text)
	if at := max(strings.IndexByte(text, 'e'), strings.IndexByte(text, 'E')); at >= 0 {
		text, n.exponent = text[:at], text[at+1:]
		if _, digits := cutSign(n.exponent); digits == "" || len(digits) > 3 || !isDigits(digits) {
			return number{}, number{}, 0
		}
	}
	point, isPoint := n.withDigits(text, ".", ',')
	if isPoint {
		fits |= decimalPoint
	}
	comma, isComma := n.withDigits(text, ",", '.')
	if isComma {
		fits |= decimalComma
	}
	return point, comma, fits
}

// plainNumber reads digits with a point among them, which is nearly every figure of a large file.
func plainNumber(text string) (_ number, isPlain bool) {
	point := 0
	for at := range len(text) {
		if c := text[at]; c == '.' && point == 0 && at > 0 {
			point = at
		} else if c < '0' || c > '9' {
			return number{}, false
		}
	}
	if point == 0 {
		return number{}, false
	}
	return number{whole: text[:point], fraction: text[point+1:]}, true
}

func cutSign(text string) (sign, rest string) {
	if text != "" && (text[0] == '-' || text[0] == '+') {
		return text[:1], text[1:]
	}
	return "", text
}

// withDigits reads unsigned digits that have this decimal mark, and may be grouped by the other.
func (n number) withDigits(text, mark string, group byte) (number, bool) {
	n.whole, n.fraction, _ = strings.Cut(text, mark)
	fits := isDigits(n.whole) || n.exponent == "" && isGrouped(n.whole, group)
	return n, fits && isDigits(n.fraction) && len(n.whole)+len(n.fraction) > 0
}

// isGrouped allows groups of three, and India's groups of two before the last.
func isGrouped(whole string, mark byte) bool {
	// peel takes groups off the end while one of the marks comes before them.
	peel := func(text string, size int, marks ...byte) string {
		for at := len(text) - size - 1; at >= 0 && slices.Contains(marks, text[at]) && isDigits(text[at+1:]); at -= size + 1 {
			text = text[:at]
		}
		return text
	}
	leads := func(text string, most int) bool {
		return text != "" && len(text) <= most && text[0] != '0' && isDigits(text)
	}
	lead := peel(whole, 3, mark, ' ', '\'')
	return leads(lead, 3) || len(lead)+len(",000") == len(whole) && whole[len(lead)] == ',' && leads(peel(lead, 2, ','), 2)
}

func isDigits(text string) bool {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return true
}

func (t *Table) number(column, text string) (number, error) {
	if t.foreign != nil {
		text = withLeadingSign(text)
	}
	point, comma, fits := readings(text)
	switch {
	case fits == 0:
		return number{}, errors.New("it is not a number; write one such as 1234.5, with no unit")
	case fits == decimalPoint || fits != decimalComma && point == comma:
		return point, nil
	case fits == decimalComma:
		return comma, nil
	}
	switch t.markFor(t.field(column), point) {
	case decimalPoint:
		return point, nil
	case decimalComma:
		return comma, nil
	}
	if point.fraction == "" {
		point, comma = comma, point
	}
	return number{}, fmt.Errorf("the mark could be a decimal mark or could group thousands; write %s0 or %s%s", point.plain(), comma.plain(), t.foreign.markAdvice())
}

// markFor returns the mark of a cell that could have either, given its reading with a point. If that is unknown, it returns neither or both.
func (t *Table) markFor(f *field, point number) decimalMark {
	// A workbook stores its numbers with a point and no idle zero, however it shows them.
	mayBeStored := t.isWorkbook() && point.fraction != "" && !strings.HasSuffix(point.fraction, "0")
	stated := t.foreign.statedMark()
	switch {
	case mayBeStored && (stated == decimalPoint || t.markOf(f)&decimalComma == 0):
		return decimalPoint
	case mayBeStored:
		return 0
	case stated != 0:
		return stated
	// In a file that commas separate, a point is a decimal point unless the file shows otherwise.
	case t.markOf(f) == 0 && t.header.delimiter == ',' && point.fraction != "" && !t.isWorkbook():
		return decimalPoint
	}
	return t.markOf(f)
}

// markOf returns what the column proves or, if it proves nothing, what the whole file does.
func (t *Table) markOf(f *field) decimalMark {
	if t.marks == nil {
		t.marks = t.provedMarks()
	}
	return t.marks[f.at]
}

func (t *Table) provedMarks() []decimalMark {
	marks := make([]decimalMark, len(t.kept))
	var inFile decimalMark
	isWords := t.wordColumns()
	for _, row := range t.Rows {
		for at, cell := range t.cellsOf(row) {
			// A blank, a whole number, a word and a date prove nothing.
			if isWords[at] || isDigits(cell) || 'A' <= cell[0] && cell[0] <= 'z' || len(cell) > 4 && cell[4] == '-' && isDigits(cell[:4]) {
				continue
			}
			if _, _, fits := readings(cell); fits != decimalPoint|decimalComma {
				marks[at], inFile = marks[at]|fits, inFile|fits
			}
		}
	}
	for at, mark := range marks {
		marks[at] = cmp.Or(mark, inFile)
	}
	return marks
}

var noGrouping = strings.NewReplacer(",", "", ".", "", " ", "", "'", "")

func (n number) plain() string {
	if !isDigits(n.whole) {
		n.whole = noGrouping.Replace(n.whole)
	}
	if n.fraction == "" {
		return n.sign + n.whole
	}
	return n.sign + n.whole + "." + n.fraction
}

// exact refuses an exponent that reaches past the digits written: a spreadsheet
// shows 123456789012 as 1.23457E+11, and the rest of the amount is gone.
func (n number) exact() (decimal.Decimal, error) {
	const fitsInt64 = 18
	if n.exponent == "" && len(n.whole)+len(n.fraction) <= fitsInt64 && isDigits(n.whole) {
		digits, err := strconv.ParseInt(n.sign+n.whole+n.fraction, 10, 64)
		return decimal.New(digits, -int32(len(n.fraction))), err
	}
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

// float takes the cell that was read, which it need not write out again if it is plain.
func (n number) float(text string) (float64, error) {
	if plain, _ := plainNumber(text); n != plain {
		text = n.plain()
	}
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
