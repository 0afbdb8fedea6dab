package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// Table is a file's rows under its header. Once a hundred rows have an error it
// reads no more: every cell is then blank. It is not safe for concurrent use.
type Table struct {
	// Rows are in file order, without blank rows, "# " comments and repeats of the header.
	Rows []*Row
	// Others are the headings, as written, that the caller did not ask for,
	// such as the currencies of a wide file. They read as optional columns.
	Others []string

	name   string
	budget *Budget
	header header
	// foreign is set for a file that ReadForeign read.
	foreign *Foreign
	fields  map[string]*field
	// asked is the field that was looked up last, as reading one cell takes several looks.
	asked    *field
	askedFor string
	// kept has the place in the file of each column that the rows hold.
	kept []int
	errs map[*Row]error
	// marks has what each kept column proves, once that has been needed.
	marks []decimalMark
	// dates has the readings of each date that is not YYYY-MM-DD.
	dates map[string]dateReadings
	// cells are those of the row that was read last.
	last  *Row
	cells []string
}

// field is a column as the rows hold it.
type field struct {
	at       int // -1 if they lack it
	required bool
	// heading is what a foreign file calls it.
	heading string
	// order is what the column's dates prove, worked out on first use.
	order    *dateOrder
	orderErr error
}

// Has reports whether the file has the column.
func (t *Table) Has(column string) bool { return t.field(column).at >= 0 }

// Each visits the rows in order until too many have an error, and returns Err.
func (t *Table) Each(visit func(*Row)) error {
	for _, row := range t.Rows {
		if t.hasStopped() {
			break
		}
		visit(row)
	}
	return t.Err()
}

func (t *Table) hasStopped() bool { return len(t.errs) >= mostErrors }

// Err returns the errors of the first rows that have one, or nil.
func (t *Table) Err() error {
	const mostShown = 10
	failed := slices.SortedFunc(maps.Keys(t.errs), func(a, b *Row) int { return cmp.Compare(a.Line, b.Line) })
	var errs []error
	for _, row := range failed[:min(len(failed), mostShown)] {
		errs = append(errs, t.errs[row])
	}
	switch more := len(failed) - mostShown; {
	case t.hasStopped():
		errs = append(errs, fmt.Errorf("%s has errors on %d more lines, and was read no further", t.name, more))
	case more > 0:
		errs = append(errs, fmt.Errorf("%s has errors on %d more lines", t.name, more))
	}
	return errors.Join(errs...)
}

func (t *Table) field(column string) *field {
	if t.asked != nil && t.askedFor == column {
		return t.asked
	}
	f, known := t.fields[column]
	if !known {
		if f, known = t.fields[fold(column)]; !known {
			f = &field{at: -1}
		}
		t.fields[column] = f
	}
	t.asked, t.askedFor = f, column
	return f
}

// cellsOf returns a slice that the next call reuses.
func (t *Table) cellsOf(row *Row) []string {
	if t.last == row {
		return t.cells
	}
	t.last, t.cells = row, t.cells[:0]
	text, from := row.cells, 0
	for at := range len(text) {
		if text[at] == cellEnd {
			t.cells, from = append(t.cells, text[from:at]), at+1
		}
	}
	t.cells = append(t.cells, text[from:])
	return t.cells
}

func (t *Table) placeColumns(columns []Column, keepOthers bool) error {
	if len(t.header.headings) > mostColumns {
		return fmt.Errorf("the header has %d columns; it may have %d", len(t.header.headings), mostColumns)
	}
	for at, heading := range t.header.headings {
		name, f := heading, &field{at: -1}
		asked := slices.IndexFunc(columns, func(c Column) bool { return slices.Contains(c.folded, t.header.folded[at]) })
		if asked >= 0 || keepOthers {
			f.at, t.kept = len(t.kept), append(t.kept, at)
		}
		switch {
		case heading == "":
			continue
		case asked >= 0:
			name, f.required = columns[asked].name, columns[asked].required
		default:
			t.Others = append(t.Others, heading)
		}
		if t.fields[fold(name)] != nil {
			return fmt.Errorf("the header has the column %.60q twice; remove one", name)
		}
		t.fields[fold(name)] = f
	}
	return nil
}

// checkSpelling keeps a misspelt optional column from passing for an absent one.
func (t *Table) checkSpelling(columns []Column) error {
	for _, column := range columns {
		if t.Has(column.name) {
			continue
		}
		if i := slices.IndexFunc(t.Others, column.resembles); i >= 0 {
			return fmt.Errorf("the column %.60q is unknown; if it means %q, call it that, and otherwise remove it", t.Others[i], column.name)
		}
	}
	return nil
}
