package book

import (
	"encoding/json"
	"fmt"
	"iter"
	"strings"

	"github.com/tidwall/btree"
)

// tree is a table's rows. Ordered trees give every loop one fixed order, and
// copy on write, which makes a frozen view cheap.
type tree interface{ fork() tree }

type rows[V any] struct{ *btree.Map[string, V] }

func (r rows[V]) fork() tree { return rows[V]{r.Copy()} }

// anyTable is what loading, replay and undo need of a table of any type.
type anyTable interface {
	Name() string
	newTree() tree
	decode(data []byte) (any, error)
	// set stores a value, or deletes for nil, and returns the one before.
	set(s *State, key string, value any) (old any)
	scan(s *State, visit func(key string, value any) bool)
}

// The tables and archives that packages have declared, filled in at start-up.
var (
	tables   []anyTable
	declared = map[string]anyTable{} // nil for an archive
)

func declare(name string, table anyTable) {
	if _, taken := declared[name]; taken {
		panic("book: two tables are named " + name)
	}
	declared[name] = table
}

// Table is a set of rows held in memory, in key order. Values are stored as
// JSON, so their field tags are part of the storage format.
type Table[V any] struct {
	name string
	slot int
}

// NewTable declares a table. Call it only to set a package-level variable.
func NewTable[V any](name string) *Table[V] {
	table := &Table[V]{name, len(tables)}
	declare(name, table)
	tables = append(tables, table)
	return table
}

// Name returns the table's name in the store.
func (t *Table[V]) Name() string { return t.name }

func (t *Table[V]) in(s *State) rows[V] { return s.trees[t.slot].(rows[V]) }

// Get returns the row under a key.
func (t *Table[V]) Get(s *State, key string) (V, bool) { return t.in(s).Get(key) }

// Len returns the number of rows.
func (t *Table[V]) Len(s *State) int { return t.in(s).Len() }

// All yields every row. The table must not change during the loop: collect
// the rows first, or loop over a frozen view. That holds for From and Under too.
func (t *Table[V]) All(s *State) iter.Seq2[string, V] { return t.in(s).Scan }

// From yields the rows whose key is at or after the given one.
func (t *Table[V]) From(s *State, first string) iter.Seq2[string, V] {
	return func(yield func(string, V) bool) { t.in(s).Ascend(first, yield) }
}

// Under yields the rows whose key starts with the prefix.
func (t *Table[V]) Under(s *State, prefix string) iter.Seq2[string, V] {
	return func(yield func(string, V) bool) {
		t.in(s).Ascend(prefix, func(key string, value V) bool { return strings.HasPrefix(key, prefix) && yield(key, value) })
	}
}

// Floor returns the last row whose key is at or before the given one.
func (t *Table[V]) Floor(s *State, key string) (value V, found bool) {
	t.in(s).Descend(key, func(_ string, v V) bool {
		value, found = v, true
		return false
	})
	return value, found
}

// Put adds or replaces a row.
func (t *Table[V]) Put(tx *Tx, key string, value V) {
	tx.changes = append(tx.changes, Change{table: t, name: t.name, key: key, value: value, old: t.set(tx.State, key, value)})
}

// Delete removes a row, if there is one.
func (t *Table[V]) Delete(tx *Tx, key string) {
	if old := t.set(tx.State, key, nil); old != nil {
		tx.changes = append(tx.changes, Change{table: t, name: t.name, key: key, old: old})
	}
}

// Changed yields each change to this table as the row before and the row
// after. One that did not exist is the zero V.
func (t *Table[V]) Changed(changes []Change) iter.Seq2[V, V] {
	return func(yield func(before, after V) bool) {
		for _, change := range changes {
			if change.table != anyTable(t) {
				continue
			}
			before, _ := change.old.(V)
			after, _ := change.value.(V)
			if !yield(before, after) {
				return
			}
		}
	}
}

func (t *Table[V]) newTree() tree { return rows[V]{new(btree.Map[string, V])} }

func (t *Table[V]) decode(data []byte) (any, error) { return decode[V](t.name, data) }

func (t *Table[V]) set(s *State, key string, value any) any {
	s.frozen[t.slot] = nil // A frozen view has no such list, so writing to one panics.
	var old V
	var existed bool
	if value == nil {
		old, existed = t.in(s).Delete(key)
	} else {
		old, existed = t.in(s).Set(key, value.(V))
	}
	if !existed {
		return nil
	}
	return old
}

func (t *Table[V]) scan(s *State, visit func(string, any) bool) {
	t.in(s).Scan(func(key string, value V) bool { return visit(key, value) })
}

func decode[V any](table string, data []byte) (value V, err error) {
	if err := json.Unmarshal(data, &value); err != nil {
		return value, fmt.Errorf("a row of %s is damaged: %w", table, err)
	}
	return value, nil
}

// Cell is a table of one row.
type Cell[V any] struct{ *Table[V] }

const cellKey = "current"

// NewCell declares a cell. Call it only to set a package-level variable.
func NewCell[V any](name string) Cell[V] { return Cell[V]{NewTable[V](name)} }

// Value returns the row, or the zero V if none has been set.
func (c Cell[V]) Value(s *State) V {
	value, _ := c.Get(s, cellKey)
	return value
}

// Set replaces the row.
func (c Cell[V]) Set(tx *Tx, value V) { c.Put(tx, cellKey, value) }
