package sheet

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
)

// Read parses a CSV file, whose name it puts in every error. It finds the
// encoding, the delimiter and the header, and takes the columns in any order.
// Read the cells that you need from each row, and then check Err once.
func Read(name string, data []byte, columns ...Column) (*Table, error) {
	file, err := NewBudget(UsualRows).Open(name, bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	table, err := file.Read(columns...)
	// A caller may label every row with the name, and a request can make that as long as it likes.
	if err == nil && file.budget.keptBytes.spend(len(name)*len(table.Rows)) != nil {
		return nil, fmt.Errorf("%s: the name is too long for a file of so many rows; shorten it", file.name)
	}
	return table, err
}

// HasHeader reports whether a file has a header with every required column, for telling kinds of file apart.
//
// Deprecated: Use [File.HasHeader], which decodes a file once for all the kinds.
func HasHeader(data []byte, columns ...Column) bool {
	file, err := NewBudget(UsualRows).Open("", bytes.NewReader(data))
	return err == nil && file.HasHeader(columns...)
}

// File is a CSV file of which only the top has been read. Its rows can be read once.
type File struct {
	name   string
	budget *Budget
	top    []topLine
	rest   *bufio.Reader
	meter  *lineMeter
	// kept is room in which each row is put together.
	kept []byte
}

// Open starts to read a file, whose name it puts in every error.
func (b *Budget) Open(name string, from io.Reader) (*File, error) {
	f := &File{name: shortName(name), budget: b}
	text, err := decode(byteMeter{from, &b.bytes}, &b.outsideASCII)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.name, err)
	}
	f.meter = &lineMeter{from: text, lines: &b.lines}
	f.rest = bufio.NewReader(f.meter)
	if err := f.readTop(); err != nil {
		return nil, f.placed(len(f.top)+1, err)
	}
	return f, nil
}

// shortName keeps the end of a long name, which is where a path has the file's own.
func shortName(name string) string {
	const longest = 300
	if len(name) <= longest {
		return name
	}
	return "..." + strings.ToValidUTF8(name[len(name)-longest:], "")
}

// Name returns what errors call the file.
func (f *File) Name() string { return f.name }

func (f *File) readTop() error {
	splitter := newSplitter()
	for size := 0; len(f.top) < mostTopLines && size < mostTopBytes; {
		f.meter.rowBytes = 0
		text, err := f.rest.ReadString('\n')
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if err := f.budget.topBytes.spend(len(text)); err != nil || text == "" {
			return err
		}
		f.top, size = append(f.top, splitter.split(text)), size+len(text)
	}
	return nil
}

// placed starts an error of the stream with the file's name, and with the line if that is at fault.
func (f *File) placed(line int, err error) error {
	if errors.Is(err, errLongRow) {
		return fmt.Errorf("%s line %d: %w", f.name, line, err)
	}
	return fmt.Errorf("%s: %w", f.name, err)
}

// HasHeader reports whether the file has a header with every required column, for telling kinds of file apart.
func (f *File) HasHeader(columns ...Column) bool {
	_, err := f.findHeader(columns)
	return err == nil
}

// Read reads the rows, as the function Read does.
func (f *File) Read(columns ...Column) (*Table, error) { return f.read(columns, true) }

// ReadOnly is Read, but takes no room for the other columns, which read as blank.
func (f *File) ReadOnly(columns ...Column) (*Table, error) { return f.read(columns, false) }

func (f *File) read(columns []Column, keepOthers bool) (*Table, error) {
	h, err := f.findHeader(columns)
	if err != nil {
		return nil, err
	}
	t := f.newTable(h)
	if err := cmp.Or(t.placeColumns(columns, keepOthers), t.checkSpelling(columns)); err != nil {
		return nil, fmt.Errorf("%s line %d: %w", f.name, h.line, err)
	}
	return f.fill(t)
}

func (f *File) newTable(h header) *Table {
	return &Table{name: f.name, budget: f.budget, header: h, fields: map[string]*field{}, errs: map[*Row]error{}, dates: map[string]dateReadings{}}
}

func (f *File) fill(t *Table) (*Table, error) {
	var below strings.Builder
	for _, line := range f.top[t.header.line:] {
		below.WriteString(line.text)
	}
	reader := newRecordReader(io.MultiReader(strings.NewReader(below.String()), f.rest), t.header)
	if err := f.readRows(t, reader); err != nil {
		return nil, err
	}
	return t, nil
}

func (f *File) readRows(t *Table, reader *recordReader) error {
	for {
		f.meter.rowBytes = 0
		err := reader.next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err == nil:
			err = cmp.Or(f.budget.cells.spend(len(reader.cells)), f.addRow(t, reader))
		case !errors.Is(err, errQuote):
			return f.placed(reader.line, err)
		}
		if err != nil {
			return fmt.Errorf("%s line %d: %w", f.name, reader.line, err)
		}
	}
}

func (f *File) addRow(t *Table, record *recordReader) error {
	headings, width := t.header.headings, len(record.cells)
	for width > 0 && len(tidy(record.cell(width-1))) == 0 {
		width--
	}
	if width == 0 || bytes.HasPrefix(tidy(record.cell(0)), []byte("# ")) || width == len(headings) && repeats(record, headings) {
		return nil
	}
	// A stray delimiter, as in an unquoted 1,000, pushes cells past the last heading.
	// Only the first column may go without one, because exports number their rows there.
	for at := 1; at < width && !t.isWorkbook(); at++ {
		if at < len(headings) && headings[at] != "" {
			continue
		}
		if cell := tidy(record.cell(at)); len(cell) > 0 {
			return fmt.Errorf("cell %d (%.60q) has no heading; put quotes round any cell that holds %q, or name the column", at+1, cell, t.header.delimiter)
		}
	}
	f.kept = f.kept[:0]
	for _, at := range t.kept {
		if at < width {
			f.kept = append(append(f.kept, tidy(record.cell(at))...), cellEnd)
		}
	}
	row := &Row{Line: record.line, table: t, cells: string(f.kept[:max(len(f.kept)-1, 0)])}
	t.Rows = append(t.Rows, row)
	// The caller looks at every column, however few cells the row has.
	return cmp.Or(f.budget.rows.spend(1), f.budget.keptBytes.spend(len(row.cells)), f.budget.cells.spend(len(t.kept)))
}

func repeats(record *recordReader, headings []string) bool {
	for at, heading := range headings {
		if !strings.EqualFold(string(tidy(record.cell(at))), heading) {
			return false
		}
	}
	return true
}

// tidy trims a cell, and takes off what guarded it from a spreadsheet.
func tidy(cell []byte) []byte {
	if len(cell) == 0 || isVisible(cell[0]) && isVisible(cell[len(cell)-1]) && bytes.IndexByte(cell, '\'') < 0 {
		return cell
	}
	return []byte(unguard(trim(string(cell))))
}
