package housedir

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec/sheet"
)

// File is a CSV file of reference data. Its name goes into errors.
type File struct {
	Name string
	Data []byte
}

// referenceKind is a kind of file that founds a house, and that a running house can load.
type referenceKind struct {
	name    string
	columns []sheet.Column
	readRow func(*reference, *sheet.Row)
}

var referenceKinds = []referenceKind{
	{partiesFile, partyColumns, (*reference).readParty},
	{accountsFile, accountColumns, (*reference).readAccount},
	{clearingFile, clearingColumns, (*reference).readClearer},
	{limitsFile, limitColumns, (*reference).readLimit},
	{collateralFile, depositColumns, (*reference).readReceipt},
	{hashesFile, hashColumns, (*reference).readSecret},
}

// ReadReference reads files of any of the kinds, in any order, as one load. It
// also names the columns that it did not read.
func ReadReference(files []File) (load roster.Load, ignored []string, _ error) {
	r := newReference()
	var errs []error
	for _, file := range files {
		kind, err := kindOf(file)
		if err == nil {
			err = r.read(kind, file)
		}
		errs = append(errs, err)
	}
	return r.Load, r.ignored, errors.Join(errs...)
}

// kindOf goes by the header. Failing that the name decides, so that the error can say which column is missing.
func kindOf(file File) (referenceKind, error) {
	if _, err := sheet.Text(file.Data); err != nil {
		return referenceKind{}, fmt.Errorf("%s: %w", file.Name, err)
	}
	fitting := slices.DeleteFunc(slices.Clone(referenceKinds), func(k referenceKind) bool { return !sheet.HasHeader(file.Data, k.columns...) })
	if len(fitting) == 1 {
		return fitting[0], nil
	}
	var names []string
	for _, kind := range referenceKinds {
		if strings.HasPrefix(strings.ToLower(path.Base(file.Name)), strings.TrimSuffix(kind.name, ".csv")) {
			return kind, nil
		}
		names = append(names, kind.name)
	}
	return referenceKind{}, fmt.Errorf("%s must have the header of just one of %s; currencies and holidays change at a restart, not by a load",
		file.Name, strings.Join(names, ", "))
}

// reference gathers the rows of several files.
type reference struct {
	roster.Load
	ignored []string
	seen    map[rowKey]place
	// The file being read.
	kind, file string
	table      *sheet.Table
}

type rowKey struct{ kind, key string }

type place struct {
	table *sheet.Table
	file  string
	line  int
}

func newReference() *reference { return &reference{seen: map[rowKey]place{}} }

func (r *reference) read(kind referenceKind, file File) (err error) {
	r.kind, r.file = kind.name, file.Name
	if r.table, err = sheet.Read(file.Name, file.Data, kind.columns...); err != nil {
		return err
	}
	for _, heading := range r.table.Others {
		r.ignored = append(r.ignored, fmt.Sprintf("%s: %.40q", file.Name, heading))
	}
	for _, row := range r.table.Rows {
		kind.readRow(r, row)
	}
	return r.table.Err()
}

// keep adds a row's edit to a list, unless an earlier row, which it would silently replace, has its key.
func keep[Edit any](r *reference, list *[]roster.Row[Edit], edit Edit, row *sheet.Row, column, key string) {
	switch first, repeated := r.seen[rowKey{r.kind, key}]; {
	case !repeated:
		r.seen[rowKey{r.kind, key}] = place{r.table, r.file, row.Line}
		*list = append(*list, roster.Row[Edit]{Edit: edit, Source: fmt.Sprintf("%s line %d", r.file, row.Line)})
	case first.table == r.table:
		row.Fail(column, "%s is on line %d too; keep one of the rows", key, first.line)
	default:
		row.Fail(column, "%s is on line %d of %s too; keep one of the rows", key, first.line, first.file)
	}
}

// stated returns nil if the file lacks the column, which leaves the house's value as it is.
func stated[Value any](r *reference, column string, value Value) *Value {
	if !r.table.Has(column) {
		return nil
	}
	return &value
}
