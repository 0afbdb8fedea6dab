package sheet

import (
	"bytes"
	"encoding/csv"
	"regexp"
	"strings"
)

// A formula may start a cell or, where a spreadsheet splits the file at some
// other delimiter than ours, follow that delimiter.
var (
	formulaStart   = regexp.MustCompile(`(^|[;\t\r\n])('*[\s"]*[=+@-])`)
	negativeNumber = regexp.MustCompile(`^-\d+(\.\d+)?([eE][+-]?\d+)?$`)
)

// Writer builds a CSV file in memory. It puts an apostrophe before any text
// that a spreadsheet could run as a formula, and Read takes it off again.
type Writer struct {
	file bytes.Buffer
	csv  *csv.Writer
}

// NewWriter starts a file with its header.
func NewWriter(headings ...string) *Writer {
	w := &Writer{}
	w.csv = csv.NewWriter(&w.file)
	w.Row(headings...)
	return w
}

// Row adds a record.
func (w *Writer) Row(cells ...string) {
	guarded := make([]string, len(cells))
	for at, cell := range cells {
		guarded[at] = guard(cell)
	}
	_ = w.csv.Write(guarded) // Writing to memory cannot fail.
}

// Bytes returns the file so far, in UTF-8.
func (w *Writer) Bytes() []byte {
	w.csv.Flush()
	return w.file.Bytes()
}

func guard(cell string) string {
	// Most cells have no sign at all, and are spared the regular expressions.
	if !strings.ContainsAny(cell, "=+@-") || negativeNumber.MatchString(cell) {
		return cell
	}
	return formulaStart.ReplaceAllString(cell, "$1'$2")
}

// unguard undoes guard. It sees every cell of a file, for which a regular expression is too slow.
func unguard(cell string) string {
	if !strings.Contains(cell, "'") {
		return cell
	}
	plain := make([]byte, 0, len(cell))
	for at := range len(cell) {
		if cell[at] == '\'' && (at == 0 || strings.IndexByte(";\t\r\n", cell[at-1]) >= 0) {
			rest := strings.TrimLeft(strings.TrimLeft(cell[at:], "'"), " \t\n\f\r\"")
			if rest != "" && strings.IndexByte("=+@-", rest[0]) >= 0 {
				continue
			}
		}
		plain = append(plain, cell[at])
	}
	return string(plain)
}
