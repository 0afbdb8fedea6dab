package reconcile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/novate-fx/novate/gateway/internal/workbook"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// The limits of one book.
const (
	MostBytes = sheet.MostBytes
	MostRows  = 500_000
)

// Options say what a file itself may leave open.
type Options struct {
	Mapping
	// DateOrder is dmy or mdy, and DecimalMark is point or comma.
	DateOrder, DecimalMark string
	// Sheet names one of a workbook's.
	Sheet string
}

// Reading says how a file was understood.
type Reading struct {
	Sheet string `json:"sheet,omitempty"`
	// Columns gives the heading from which each field was read. Nothing else was compared.
	Columns        map[Field]string `json:"columns"`
	IgnoredColumns []string         `json:"ignored_columns,omitempty"`
	// SkippedLines are totals and notes.
	SkippedLines []int `json:"skipped_lines,omitempty"`
}

// Book is a member's own list of its contracts.
type Book struct {
	Reading
	rows  []*row
	signs signs
}

func (b *Book) has(fields ...Field) bool {
	return slices.ContainsFunc(fields, func(field Field) bool { return b.Columns[field] != "" })
}

const columnAdvice = "say what the columns hold, as in columns=reference=Our Ref,amount=Size,ignore=Notes"

// Read reads a book that is saved as CSV or xlsx. Its error names the line, the column and the fix.
func Read(ctx context.Context, data []byte, options Options) (*Book, error) {
	if !workbook.Is(data) {
		return options.read("the file", data, 0)
	}
	file, err := workbook.Open(data)
	if err != nil {
		return nil, err
	}
	name, err := options.chooseSheet(ctx, file)
	if err != nil {
		return nil, err
	}
	if data, err = file.CSV(ctx, name, 0); err != nil {
		return nil, err
	}
	book, err := options.read(fmt.Sprintf("the sheet %q", name), data, file.Epoch)
	if err == nil {
		book.Sheet = name
	}
	return book, err
}

// chooseSheet returns the sheet that is named, or else the only one that is headed as a book is.
func (o Options) chooseSheet(ctx context.Context, file *workbook.Workbook) (string, error) {
	const topRows = 100
	at := slices.IndexFunc(file.Sheets, func(name string) bool { return strings.EqualFold(name, o.Sheet) })
	switch {
	case at >= 0:
		return file.Sheets[at], nil
	case o.Sheet != "":
		return "", fmt.Errorf("the workbook has no sheet %.60q; it has %.500q", o.Sheet, file.Sheets)
	case len(file.Visible) == 1:
		return file.Visible[0], nil
	}
	var books []string
	for _, name := range file.Visible {
		top, err := file.CSV(ctx, name, topRows)
		if err != nil {
			return "", err
		}
		if o.looksLikeBook(top) {
			books = append(books, name)
		}
	}
	if len(books) != 1 {
		return "", fmt.Errorf("the book could be on any of the sheets %.500q; say which, as in sheet=NAME", file.Visible)
	}
	return books[0], nil
}

// looksLikeBook goes by the headings alone, so that a fault on one sheet cannot hand the choice to another.
func (o Options) looksLikeBook(top []byte) bool {
	for line := range strings.Lines(string(top)) {
		b := Book{Reading: Reading{Columns: map[Field]string{}}}
		for heading := range strings.SplitSeq(line, ",") {
			b.Columns[Field(o.column(heading))] = heading
		}
		if b.canBePaired() {
			return true
		}
	}
	return false
}

func (o Options) read(name string, text []byte, epoch spec.Date) (*Book, error) {
	file, err := sheet.NewLargeBudget(MostRows).Open(name, bytes.NewReader(text))
	if err != nil {
		return nil, err
	}
	table, err := file.ReadForeign(sheet.Foreign{
		Column: o.column, Numbers: names(numberFields), Dates: names(dateFields),
		DateOrder: o.DateOrder, DecimalMark: o.DecimalMark, Epoch: epoch,
		ColumnAdvice: columnAdvice, DateAdvice: "say which, with dates=dmy or dates=mdy", MarkAdvice: "say which, with decimal=point or decimal=comma",
	})
	if err != nil {
		return nil, err
	}
	book := &Book{Reading: Reading{Columns: map[Field]string{}, IgnoredColumns: table.Others}}
	for _, field := range Fields() {
		if heading := table.Heading(string(field)); heading != "" {
			book.Columns[field] = heading
		}
	}
	if err := book.checkColumns(o.Mapping); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return book, book.readRows(table)
}

func names(fields []Field) []string {
	all := make([]string, len(fields))
	for i, field := range fields {
		all[i] = string(field)
	}
	return all
}

func (b *Book) hasPairs() bool {
	return b.has(pair) || b.has(baseCurrency) && b.has(quoteCurrency) || b.has(currency) && b.has(otherCurrency) || b.has(buyCurrency) && b.has(sellCurrency)
}

func (b *Book) hasAmounts() bool {
	return b.has(baseAmount, quoteAmount, amount, buyAmount, sellAmount)
}

// hasBothAmounts reports whether there is a column for each currency's amount.
func (b *Book) hasBothAmounts() bool {
	return b.has(otherAmount) && b.has(amount, baseAmount) || b.has(buyAmount) && b.has(sellAmount) ||
		b.has(quoteAmount) && (b.has(baseAmount) || b.has(amount) && !b.has(currency))
}

func (b *Book) canBePaired() bool {
	return b.has(identifiers[:]...) || b.hasPairs() && b.has(settlementDate) && b.hasAmounts()
}

func (b *Book) checkColumns(m Mapping) error {
	for _, entry := range m.entries {
		if !b.has(entry.Field) && !slices.ContainsFunc(b.IgnoredColumns, entry.names) {
			return fmt.Errorf("there is no column %.60q to take as %s; the columns that were not read are %.500q", entry.heading, entry.Field, b.IgnoredColumns)
		}
	}
	switch {
	case !b.canBePaired():
		return fmt.Errorf("a row needs an ID or a reference, or else its pair, amount and settlement date, and the columns %.500q are unknown; %s", b.IgnoredColumns, columnAdvice)
	case b.has(buyAmount) && !b.has(buyCurrency), b.has(sellAmount) && !b.has(sellCurrency):
		return errors.New("an amount bought or sold needs the column of its currency; " + columnAdvice)
	}
	return nil
}

func (b *Book) readRows(table *sheet.Table) error {
	reader := rowReader{present: slices.DeleteFunc(Fields(), func(field Field) bool { return !b.has(field) })}
	b.rows = make([]*row, 0, len(table.Rows))
	err := table.Each(func(cells *sheet.Row) {
		if reader.Row = cells; reader.isNote() {
			b.SkippedLines = append(b.SkippedLines, cells.Line)
		} else {
			b.rows = append(b.rows, reader.read())
		}
	})
	b.readSigns()
	return err
}
