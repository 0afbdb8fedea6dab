package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"io"
)

const (
	// UsualRows is the most rows that Read takes.
	UsualRows = 100_000
	// MostBytes is the size of all the files that one Budget allows.
	MostBytes = 100 << 20
)

// Limits on one file.
const (
	mostColumns   = 1000
	mostRowBytes  = 64 << 10
	mostCellBytes = 4 << 10
	mostErrors    = 100
	// The header is looked for in the lines at the top.
	mostTopLines, mostTopBytes = 100, 64 << 10
)

// Budget is how much may still be read. The files of one request share a
// Budget, so that many small files cost no more than one large one.
type Budget struct {
	// These bound time.
	bytes, lines, cells, topBytes, spellings, outsideASCII quota
	// These bound memory.
	rows, keptBytes, listItems quota
}

// NewBudget allows some number of rows. Its other limits are fixed. They leave room
// for the ECB's whole history in its long form, and for a spreadsheet's million empty rows.
func NewBudget(rows int) *Budget {
	return &Budget{
		bytes:        quota{most: MostBytes, unit: "bytes"},
		lines:        quota{most: 2_000_000, unit: "lines"},
		cells:        quota{most: 15_000_000, unit: "cells"},
		topBytes:     quota{most: 2 << 20, unit: "bytes in the files' first lines"},
		spellings:    quota{most: 100_000, unit: "different dates that are not written YYYY-MM-DD"},
		outsideASCII: quota{most: 8 << 20, unit: "characters outside ASCII"},
		listItems:    quota{most: 500_000, unit: "items in lists"},
		rows:         quota{most: rows, unit: "rows"},
		keptBytes:    quota{most: 20 << 20, unit: "bytes in the cells to be read"},
	}
}

// NewLargeBudget is NewBudget for one file of which all MostBytes may be wanted, such as a whole book of contracts.
func NewLargeBudget(rows int) *Budget {
	b := NewBudget(rows)
	b.keptBytes.most, b.cells.most = MostBytes, 50_000_000
	return b
}

type quota struct {
	most, used int
	unit       string
}

func (q *quota) spend(amount int) error {
	if q.used += amount; q.used > q.most {
		return fmt.Errorf("there are more than %d %s; load less at a time", q.most, q.unit)
	}
	return nil
}

// byteMeter charges for a file's bytes as they arrive.
type byteMeter struct {
	from  io.Reader
	bytes *quota
}

func (m byteMeter) Read(p []byte) (int, error) {
	n, err := m.from.Read(p)
	if over := m.bytes.spend(n); over != nil {
		return 0, over
	}
	return n, err
}

var errLongRow = fmt.Errorf("it is longer than %d bytes; shorten it, or look for an unmatched quotation mark", mostRowBytes)

// lineMeter charges for lines, and stops a row that would never end.
type lineMeter struct {
	from  io.Reader
	lines *quota
	// rowBytes counts from the end of the last row, leaving out line ends, since blank lines are no part of a row.
	rowBytes int
}

func (m *lineMeter) Read(p []byte) (int, error) {
	if m.rowBytes > mostRowBytes {
		return 0, errLongRow
	}
	n, err := m.from.Read(p)
	lines := bytes.Count(p[:n], []byte("\n"))
	m.rowBytes += n - lines
	if over := m.lines.spend(lines); over != nil {
		return 0, over
	}
	return n, err
}

var errUnread = errors.New("the row was not read, since the file has too many errors")
