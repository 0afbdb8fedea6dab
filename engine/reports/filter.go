package reports

import (
	"slices"
	"strings"

	"github.com/novate-fx/novate/spec"
)

// match passes a row whose cell is one of some values.
type match struct {
	cell   int
	values []string
}

type matches []match

// matchesOf refuses a filter on a column that the report lacks, which could only be ignored or leave no rows.
func (r Report) matchesOf(wanted Request) (all matches, _ error) {
	inverse := spec.Pair{Base: wanted.Pair.Quote, Quote: wanted.Pair.Base}
	for _, filter := range []struct {
		parameter, column string
		values            []string
	}{
		{"account", "account", []string{wanted.Account}},
		{"pair", "pair", []string{wanted.Pair.String(), inverse.String()}},
		{"contract", "contract_id", []string{string(wanted.Contract)}},
	} {
		switch cell := placeOf(r.Columns, filter.column); {
		case strings.Trim(filter.values[0], "/") == "":
		case cell < 0:
			return nil, spec.Invalid.Because("the report %s has no column %s; leave the parameter %s out", r.Name, filter.column, filter.parameter)
		default:
			all = append(all, match{cell, filter.values})
		}
	}
	return all, nil
}

func (all matches) pass(row Row) bool {
	return !slices.ContainsFunc(all, func(m match) bool { return !slices.Contains(m.values, row[m.cell]) })
}

func placeOf(columns []Column, name string) int {
	return slices.IndexFunc(columns, func(c Column) bool { return c.Name == name })
}
