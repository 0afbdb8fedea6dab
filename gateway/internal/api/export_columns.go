package api

import (
	"encoding"
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec/sheet"
)

// column is one field of a list's items. One that holds a struct, or a list of them, is spread over a column for each part.
type column struct {
	name     string
	isNumber bool
	parts    []column
}

// fieldsInOrder returns the names of a struct's fields in JSON, as they are declared.
func fieldsInOrder(fields map[string]reflect.StructField) []string {
	return slices.SortedFunc(maps.Keys(fields), func(a, b string) int { return slices.Compare(fields[a].Index, fields[b].Index) })
}

// itemOf looks through pointers and lists.
func itemOf(t reflect.Type) reflect.Type {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	return t
}

func isObject(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && !t.Implements(reflect.TypeFor[encoding.TextMarshaler]()) && !t.Implements(reflect.TypeFor[json.Marshaler]())
}

// columnOf stops at a type that is already among those that hold it.
func columnOf(name string, of reflect.Type, holders ...reflect.Type) column {
	of = itemOf(of)
	if !isObject(of) || slices.Contains(holders, of) {
		zero := reflect.Zero(of)
		isDecimal := of == reflect.TypeFor[decimal.Decimal]() || of == reflect.TypeFor[decimal.NullDecimal]()
		return column{name: name, isNumber: isDecimal || zero.CanInt() || zero.CanFloat()}
	}
	whole, fields := column{name: name}, jsonFields(of)
	for _, part := range fieldsInOrder(fields) {
		whole.parts = append(whole.parts, columnOf(part, fields[part].Type, append(holders, of)...))
	}
	return whole
}

// headings are the paths of the fields, as in terms.pair.
func (c column) headings() (all []string) {
	for _, part := range c.parts {
		if part.parts == nil {
			all = append(all, part.name)
		}
		for _, inner := range part.headings() {
			all = append(all, part.name+"."+inner)
		}
	}
	return all
}

// appendCells takes what the column holds in one item: a value, or one for each entry of a list within the item.
func (c column) appendCells(row []string, values []json.RawMessage) (_ []string, err error) {
	if values, err = spread(values); err != nil {
		return nil, err
	}
	if c.parts == nil {
		return append(row, c.cell(values)), nil
	}
	objects := make([]map[string]json.RawMessage, len(values))
	for i, value := range values {
		if len(value) == 0 {
			continue
		}
		if err := json.Unmarshal(value, &objects[i]); err != nil {
			return nil, err
		}
	}
	for _, part := range c.parts {
		inner := make([]json.RawMessage, len(objects))
		for i, object := range objects {
			inner[i] = object[part.name]
		}
		if row, err = part.appendCells(row, inner); err != nil {
			return nil, err
		}
	}
	return row, nil
}

// spread puts the entries of each list in its place.
func spread(values []json.RawMessage) (all []json.RawMessage, _ error) {
	for _, value := range values {
		entries := []json.RawMessage{value}
		if len(value) > 0 && value[0] == '[' {
			entries = nil
			if err := json.Unmarshal(value, &entries); err != nil {
				return nil, err
			}
		}
		all = append(all, entries...)
	}
	return all, nil
}

// cell keeps the places of absent values, so that the columns of one inner list line up.
func (c column) cell(values []json.RawMessage) string {
	texts, isEmpty := make([]string, len(values)), true
	for i, value := range values {
		texts[i] = textOf(value)
		isEmpty = isEmpty && texts[i] == ""
	}
	switch {
	case isEmpty:
		return ""
	case c.isNumber && len(texts) == 1:
		return texts[0]
	default:
		return sheet.Inert(strings.Join(texts, "; "))
	}
}

// textOf leaves as JSON whatever is neither a string nor null.
func textOf(value json.RawMessage) (text string) {
	if json.Unmarshal(value, &text) != nil {
		return string(value)
	}
	return text
}
