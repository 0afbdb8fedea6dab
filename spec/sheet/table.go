package sheet

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Table is a file's rows under its header. It is not safe for concurrent use.
type Table struct {
	// Rows are in file order, without blank rows, "# " comments and repeats of the header.
	Rows []*Row
	// Others are the headings, as written, that the caller did not ask for,
	// such as the currencies of a wide file. They read as optional columns.
	Others []string

	name   string
	header header
	fields map[string]*field
}

// field is a column as the file has it.
type field struct {
	at       int // -1 if the file lacks it
	required bool
	// What the column's cells prove about it, worked out on first use.
	mark  *decimalMark
	order *dateOrder
}

// Read parses a CSV file, whose name it puts in every error. It finds the
// encoding, the delimiter and the header, and takes the columns in any order.
// Read the cells that you need from each row, and then check Err once.
func Read(name string, data []byte, columns ...Column) (*Table, error) {
	text, err := Text(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	t := &Table{name: name, fields: map[string]*field{}}
	if t.header, err = findHeader(name, text, columns); err != nil {
		return nil, err
	}
	if err := t.placeColumns(columns); err != nil {
		return nil, fmt.Errorf("%s line %d: %w", name, t.header.line, err)
	}
	if err := t.readRows(text[t.header.end:]); err != nil {
		return nil, err
	}
	return t, nil
}

// Has reports whether the file has the column.
func (t *Table) Has(column string) bool { return t.field(column).at >= 0 }

// Err returns the errors of the first rows that have one, or nil.
func (t *Table) Err() error {
	const mostShown = 10
	var errs []error
	for _, row := range t.Rows {
		if row.err != nil {
			errs = append(errs, row.err)
		}
	}
	if more := len(errs) - mostShown; more > 0 {
		errs = append(errs[:mostShown], fmt.Errorf("%s has errors on %d more lines", t.name, more))
	}
	return errors.Join(errs...)
}

func (t *Table) field(column string) *field {
	f, known := t.fields[column]
	if !known {
		if f, known = t.fields[fold(column)]; !known {
			f = &field{at: -1}
		}
		t.fields[column] = f
	}
	return f
}

func (t *Table) placeColumns(columns []Column) error {
	for at, written := range t.header.headings {
		heading := trim(written)
		t.header.headings[at] = heading
		if heading == "" {
			continue
		}
		name, f := heading, &field{at: at}
		if i := slices.IndexFunc(columns, func(c Column) bool { return c.isHeaded(heading) }); i >= 0 {
			name, f.required = columns[i].names[0], columns[i].required
		} else {
			t.Others = append(t.Others, heading)
		}
		if t.fields[fold(name)] != nil {
			return fmt.Errorf("the header has the column %.60q twice; remove one", name)
		}
		t.fields[fold(name)] = f
	}
	for _, column := range columns {
		if i := slices.IndexFunc(t.Others, column.resembles); i >= 0 && !t.Has(column.names[0]) {
			return fmt.Errorf("the column %.60q is unknown; if it means %q, call it that, and otherwise remove it", t.Others[i], column.names[0])
		}
	}
	return nil
}

func (t *Table) readRows(body string) error {
	reader := newReader(body, t.header.delimiter)
	for {
		cells, err := reader.Read()
		var broken *csv.ParseError
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.As(err, &broken):
			return fmt.Errorf("%s line %d: a quotation mark is unmatched; put the whole cell in quotes and double any inside it",
				t.name, t.header.line+broken.StartLine)
		case err != nil:
			return fmt.Errorf("%s: %w", t.name, err)
		}
		line, _ := reader.FieldPos(0)
		if err := t.addRow(t.header.line+line, cells); err != nil {
			return err
		}
	}
}

func (t *Table) addRow(line int, cells []string) error {
	for at, cell := range cells {
		cells[at] = unguard(trim(cell))
	}
	if !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" }) || strings.HasPrefix(cells[0], "# ") ||
		slices.EqualFunc(cells, t.header.headings, strings.EqualFold) {
		return nil
	}
	// A stray delimiter, as in an unquoted 1,000, pushes cells past the last heading.
	// Only the first column may go without one, because exports number their rows there.
	for at, cell := range cells {
		if cell != "" && at > 0 && (at >= len(t.header.headings) || t.header.headings[at] == "") {
			return fmt.Errorf("%s line %d: cell %d (%.60q) has no heading; put quotes round any cell that holds %q, or name the column",
				t.name, line, at+1, cell, t.header.delimiter)
		}
	}
	t.Rows = append(t.Rows, &Row{Line: line, table: t, cells: cells})
	return nil
}
