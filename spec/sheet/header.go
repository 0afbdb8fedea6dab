package sheet

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// Column is a column that a caller asks Read for.
type Column struct {
	// names are the column's name and then the other headings accepted for it.
	names    []string
	required bool
}

// Required asks for a column that the file must have. Reading a blank cell of it is an error.
func Required(name string, otherNames ...string) Column {
	return Column{names: append([]string{name}, otherNames...), required: true}
}

// Optional asks for a column that may be absent. Its blank cells read as zero values.
func Optional(name string, otherNames ...string) Column {
	return Column{names: append([]string{name}, otherNames...)}
}

func (c Column) isHeaded(heading string) bool {
	return slices.ContainsFunc(c.names, func(name string) bool { return fold(name) == fold(heading) })
}

// fold drops what does not count in a heading: case, spaces, underscores and hyphens.
func fold(heading string) string {
	return strings.Map(func(r rune) rune {
		if isPadding(r) || r == '_' || r == '-' {
			return -1
		}
		return unicode.ToLower(r)
	}, heading)
}

func isPadding(r rune) bool { return unicode.IsSpace(r) || r == '\u200B' || r == '\uFEFF' }

func trim(cell string) string { return strings.TrimFunc(cell, isPadding) }

// header is a line that may be the row of headings.
type header struct {
	line, end int // end is the offset of the next line
	delimiter rune
	headings  []string
	found     int
	missing   []string
}

// findHeader returns the first line that holds every required heading.
func findHeader(name, text string, columns []Column) (header, error) {
	const mostTitleLines = 100
	delimiters := []rune{',', ';', '\t', '|'}
	var nearest header
	number, end := 0, 0
	for line := range strings.Lines(text) {
		if number, end = number+1, end+len(line); number > mostTitleLines {
			break
		}
		if stated, ok := strings.CutPrefix(strings.ToLower(strings.TrimLeft(line, `"`)), "sep="); ok && stated != "" {
			delimiters = []rune(stated)[:1]
			continue
		}
		h := bestSplit(line, delimiters, columns)
		h.line, h.end = number, end
		if len(h.missing) == 0 && (h.found > 0 || len(columns) == 0 && len(h.headings) > 1) {
			return h, nil
		}
		if h.found > nearest.found {
			nearest = h
		}
	}
	if nearest.found == 0 {
		return header{}, fmt.Errorf("%s has no header; start it with the line %s", name, Header(columns))
	}
	return header{}, fmt.Errorf("%s line %d: the header %.200q has no column %s; the columns are %s", name, nearest.line,
		strings.Join(nearest.headings, ","), strings.Join(nearest.missing, " or "), Header(columns))
}

func bestSplit(line string, delimiters []rune, columns []Column) header {
	best := header{found: -1}
	for _, delimiter := range delimiters {
		reader := newReader(line, delimiter)
		reader.LazyQuotes = true
		h := header{delimiter: delimiter}
		h.headings, _ = reader.Read() // A line that does not parse is a title.
		for _, column := range columns {
			if slices.ContainsFunc(h.headings, column.isHeaded) {
				h.found++
			} else if column.required {
				h.missing = append(h.missing, column.names[0])
			}
		}
		if h.found > best.found || h.found == best.found && len(h.headings) > len(best.headings) {
			best = h
		}
	}
	return best
}

func newReader(text string, delimiter rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord = delimiter, -1
	reader.TrimLeadingSpace = !unicode.IsSpace(delimiter)
	return reader
}

// Header returns the line that names the columns.
func Header(columns []Column) string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = column.names[0]
	}
	return strings.Join(names, ",")
}

// resembles reports whether a heading may be a slip for the column's name.
func (c Column) resembles(heading string) bool {
	const shortestStem = 4
	a, b := fold(heading), fold(c.names[0])
	if min(len(a), len(b)) >= shortestStem && (strings.Contains(a, b) || strings.Contains(b, a)) {
		return true
	}
	return editDistance(a, b) <= max(1, min(len(b)/2, 2), len(b)/4)
}

func editDistance(a, b string) int {
	costs := make([]int, len(b)+1)
	for j := range costs {
		costs[j] = j
	}
	for i := range len(a) {
		diagonal := costs[0]
		costs[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, costs[j+1] = costs[j+1], min(diagonal, costs[j]+1, costs[j+1]+1)
		}
	}
	return costs[len(b)]
}

// HasHeader reports whether a file has a header with every required column, for telling kinds of file apart.
func HasHeader(data []byte, columns ...Column) bool {
	text, err := Text(data)
	if err == nil {
		_, err = findHeader("", text, columns)
	}
	return err == nil
}
