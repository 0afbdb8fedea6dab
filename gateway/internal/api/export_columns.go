package api

import (
	"cmp"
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
	name             string
	isNumber, isList bool
	parts            []column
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

// isListType leaves out bytes, which are text in JSON.
func isListType(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && t.Elem().Kind() != reflect.Uint8
}

// pathsOf returns the path of a list, and those of the lists within its items. It stops where columnOf does.
func pathsOf(path string, of reflect.Type, holders ...reflect.Type) []string {
	all, of := []string{path}, itemOf(of)
	if !isObject(of) || slices.Contains(holders, of) {
		return all
	}
	fields := jsonFields(of)
	for _, name := range fieldsInOrder(fields) {
		if inner := fields[name].Type; isListType(inner) {
			all = append(all, pathsOf(path+"."+name, inner, append(holders, of)...)...)
		}
	}
	return all
}

// columnOf stops at a type that is already among those that hold it.
func columnOf(name string, of reflect.Type, holders ...reflect.Type) column {
	isList, of := isListType(of), itemOf(of)
	if !isObject(of) || slices.Contains(holders, of) {
		zero := reflect.Zero(of)
		isDecimal := of == reflect.TypeFor[decimal.Decimal]() || of == reflect.TypeFor[decimal.NullDecimal]()
		return column{name: name, isList: isList, isNumber: isDecimal || zero.CanInt() || zero.CanFloat()}
	}
	whole, fields := column{name: name, isList: isList}, jsonFields(of)
	for _, part := range fieldsInOrder(fields) {
		whole.parts = append(whole.parts, columnOf(part, fields[part].Type, append(holders, of)...))
	}
	return whole
}

// along puts last the inner list that a path leads through, and leaves out the others, which each of its rows would repeat.
func (c column) along(path []string) column {
	if len(path) == 0 {
		return c
	}
	inner := c.parts[slices.IndexFunc(c.parts, func(part column) bool { return part.name == path[0] })]
	c.parts = append(slices.DeleteFunc(slices.Clone(c.parts), func(part column) bool { return part.isList }), inner.along(path[1:]))
	return c
}

// rows gives an item's row or, at some depth, one for each entry of its last part, which starts with the item's own cells.
func (c column) rows(item json.RawMessage, depth int) (all [][]string, _ error) {
	if depth == 0 {
		row, err := c.appendCells(nil, []json.RawMessage{item})
		return [][]string{row}, err
	}
	last := len(c.parts) - 1
	own, err := column{parts: c.parts[:last]}.appendCells(nil, []json.RawMessage{item})
	var fields map[string]json.RawMessage
	if err = cmp.Or(err, json.Unmarshal(item, &fields)); err != nil || fields[c.parts[last].name] == nil {
		return nil, err
	}
	var entries []json.RawMessage
	if err := json.Unmarshal(fields[c.parts[last].name], &entries); err != nil {
		return nil, err
	}
	for _, entry := range entries {
		rows, err := c.parts[last].rows(entry, depth-1)
		if err != nil {
			return nil, err
		}
		for _, row := range rows {
			all = append(all, slices.Concat(own, row))
		}
	}
	return all, nil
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
	switch joined := strings.Join(texts, "; "); {
	case isEmpty:
		return ""
	case !c.isNumber:
		return sheet.Inert(joined)
	case len(texts) > 1 && joined[0] == '-':
		return "'" + joined // Numbers cannot be run, but a spreadsheet would take these for a sum.
	default:
		return joined
	}
}

// textOf leaves as JSON whatever is neither a string nor null.
func textOf(value json.RawMessage) (text string) {
	if json.Unmarshal(value, &text) != nil {
		return string(value)
	}
	return text
}
