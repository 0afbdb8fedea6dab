// Package workbook gives the sheets of an xlsx file as CSV, so that one reader
// judges what the cells mean, whichever way a file was saved.
package workbook

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// mostCells counts the empty cells before a row's last too, since each takes time.
const mostCells = 25_000_000

const zipMark, compoundFileMark = "PK\x03\x04", "\xD0\xCF\x11\xE0"

// Is reports whether a file starts as a workbook does, in either of Excel's formats.
func Is(data []byte) bool {
	return bytes.HasPrefix(data, []byte(zipMark)) || bytes.HasPrefix(data, []byte(compoundFileMark))
}

// Workbook is an xlsx file. It is held in memory, and nothing of it is written to disk.
type Workbook struct {
	// Sheets are all that it has, and Visible those that are not hidden.
	Sheets, Visible []string
	// Epoch is the day from which it counts its dates.
	Epoch spec.Date

	file      *excelize.File
	lastRows  []int
	cellsLeft int
}

// Open refuses a file that would unpack to more than a book of contracts needs.
func Open(data []byte) (*Workbook, error) {
	if bytes.HasPrefix(data, []byte(compoundFileMark)) {
		return nil, errors.New("the workbook has a password, or is in the old xls format; save it as xlsx with no password, or as CSV")
	}
	lastRows, err := survey(data)
	if err != nil {
		return nil, err
	}
	w := &Workbook{Epoch: spec.NewDate(1899, time.December, 30), lastRows: lastRows, cellsLeft: mostCells}
	if err := guarded(func() error { return w.load(data) }); err != nil {
		return nil, err
	}
	return w, nil
}

func (w *Workbook) load(data []byte) (err error) {
	w.file, err = excelize.OpenReader(bytes.NewReader(data), excelize.Options{RawCellValue: true, UnzipSizeLimit: mostUnpacked, UnzipXMLSizeLimit: mostUnpacked})
	if err != nil {
		return damaged(err)
	}
	properties, err := w.file.GetWorkbookProps()
	if err != nil {
		return damaged(err)
	}
	if properties.Date1904 != nil && *properties.Date1904 {
		w.Epoch = spec.NewDate(1904, time.January, 1)
	}
	const mostSheets = 100
	if w.Sheets = w.file.GetSheetList(); len(w.Sheets) > mostSheets {
		return fmt.Errorf("the workbook has more than %d sheets; save the one with the book on its own", mostSheets)
	}
	for _, name := range w.Sheets {
		if shown, _ := w.file.GetSheetVisible(name); shown { // One with an impossible name counts as hidden.
			w.Visible = append(w.Visible, name)
		}
	}
	return nil
}

func damaged(cause error) error {
	return fmt.Errorf("the workbook is damaged (%.200w); open it in a spreadsheet and save it again, or save it as CSV", cause)
}

// guarded makes an error of a panic, with which the library meets some damaged files.
func guarded(read func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = damaged(fmt.Errorf("%v", cause))
		}
	}()
	return read()
}

// CSV returns a sheet with one line for each of its rows. If top is above zero, it returns only so many.
func (w *Workbook) CSV(ctx context.Context, name string, top int) ([]byte, error) {
	var text bytes.Buffer
	err := guarded(func() error { return w.write(ctx, &text, name, top) })
	return text.Bytes(), err
}

func (w *Workbook) write(ctx context.Context, text *bytes.Buffer, name string, top int) error {
	rows, err := w.file.Rows(name)
	if err != nil {
		return damaged(err)
	}
	file, line := csv.NewWriter(text), 0
	defer file.Flush()
	for rows.Next() {
		cells, err := rows.Columns()
		switch w.cellsLeft -= len(cells) + 1; {
		case err != nil:
			return damaged(err)
		case w.cellsLeft < 0:
			return fmt.Errorf("the workbook has more than %d cells; delete the columns that are not needed", mostCells)
		case ctx.Err() != nil:
			return ctx.Err()
		}
		size := text.Len()
		for at, cell := range cells {
			// A few shared strings can fill any number of cells.
			if size += len(cell); size > sheet.MostBytes {
				return fmt.Errorf("the sheet has more than %d bytes of text; delete the columns that are not needed", sheet.MostBytes)
			}
			cells[at] = asShown(cell)
		}
		_ = file.Write(cells) // Writing to memory cannot fail.
		if line++; line == top {
			return nil
		}
	}
	// The library takes a fault in a sheet's XML for its end, which would lose the rest of a book unseen.
	if rows.Error() != nil || line > 0 && !slices.Contains(w.lastRows, line) {
		return damaged(fmt.Errorf("the sheet %q cannot be read past row %d", name, line))
	}
	return nil
}

var storedNumber = regexp.MustCompile(`^-?(\d+\.\d+|\d(\.\d+)?[Ee][+-]\d{1,3})$`)

// asShown puts a cell on one line, and rounds a number to the 15 digits that a spreadsheet
// shows: it stores 96.12 as 96.120000000000005. One with more whole digits keeps its exponent.
func asShown(cell string) string {
	const digits, largest, smallest = 15, 1e15, 1e-15
	if strings.ContainsAny(cell, "\r\n") {
		return strings.Join(strings.Fields(cell), " ")
	}
	if cell == "" || cell[0] > '9' || len(cell) <= digits+1 && !strings.ContainsAny(cell, "Ee") || !storedNumber.MatchString(cell) {
		return cell
	}
	value, err := strconv.ParseFloat(cell, 64)
	if size := max(value, -value); err != nil || size >= largest || size < smallest {
		return cell
	}
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'e', digits-1, 64), 64) // It has just been written.
	shown := strconv.FormatFloat(value, 'f', -1, 64)
	return shown[:min(len(shown), len("0.")+spec.MaxFractionDigits)]
}
