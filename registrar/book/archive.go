package book

import (
	"context"
	"iter"

	"github.com/novate-fx/novate/registrar/store"
)

// Log is a set of rows that is kept in the store and not in memory, and that no command reads.
type Log[V any] struct{ name string }

// NewLog declares a log. Call it only to set a package-level variable.
func NewLog[V any](name string) Log[V] {
	declare(name, nil)
	return Log[V]{name}
}

// Put adds or replaces a row.
func (a Log[V]) Put(tx *Tx, key string, value V) {
	tx.note(Change{name: a.name, key: key, value: value})
}

// Delete removes a row, if there is one.
func (a Log[V]) Delete(tx *Tx, key string) { tx.note(Change{name: a.name, key: key}) }

// Archive is a Log that commands can read too, for which the writer keeps each row at hand until it is durable.
type Archive[V any] struct{ Log[V] }

// NewArchive declares an archive. Call it only to set a package-level variable.
func NewArchive[V any](name string) Archive[V] { return Archive[V]{NewLog[V](name)} }

// Key returns a row's key in the store.
func (a Log[V]) Key(id string) store.Key { return store.Key{Table: a.name, ID: id} }

// Put adds or replaces a row.
func (a Archive[V]) Put(tx *Tx, key string, value V) {
	tx.note(Change{name: a.name, key: key, value: value, recallable: true})
}

// Delete removes a row, if there is one.
func (a Archive[V]) Delete(tx *Tx, key string) {
	tx.note(Change{name: a.name, key: key, recallable: true})
}

// Get returns a row from inside a command. If the row has not been fetched,
// Get notes that and reports it absent; the registrar then undoes the command,
// fetches the row and runs the command again. So the core does no I/O, and
// never acts on a guess.
func (a Archive[V]) Get(tx *Tx, key string) (value V, found bool) {
	row, known := tx.recall(a.Key(key))
	switch {
	case !known:
		// No budget counts these, and a loop that has run away would take all the memory there is.
		const mostMissing = 1 << 22
		if tx.missing = append(tx.missing, a.Key(key)); len(tx.missing) > mostMissing {
			tx.missing = nil
			panic(overBudget{})
		}
	case row.Err != nil:
		panic(unreadable{row.Err})
	case row.Value != nil:
		return row.Value.(V), true
	case row.Stored != nil:
		var err error
		if value, err = decode[V](a.name, row.Stored); err != nil {
			panic(err) // To go on without the row could book a trade twice.
		}
		return value, true
	}
	return value, false
}

// Read returns a durable row, from outside a command.
func (a Log[V]) Read(ctx context.Context, from store.Reader, key string) (value V, found bool, err error) {
	stored, err := from.Get(ctx, a.Key(key))
	if err != nil || stored[0] == nil {
		return value, false, err
	}
	value, err = decode[V](a.name, stored[0])
	return value, err == nil, err
}

// ReadAll returns the durable row under each key, or the zero V where there is none.
func (a Log[V]) ReadAll(ctx context.Context, from store.Reader, ids []string) ([]V, error) {
	if len(ids) == 0 {
		return nil, nil
	}
	keys := make([]store.Key, len(ids))
	for i, id := range ids {
		keys[i] = a.Key(id)
	}
	stored, err := from.Get(ctx, keys...)
	if err != nil {
		return nil, err
	}
	values := make([]V, len(ids))
	for i, data := range stored {
		if data == nil {
			continue
		}
		if values[i], err = decode[V](a.name, data); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// Span selects the keys from From up to but not including To. An empty To has
// no upper bound.
type Span struct {
	From, To string
	Reverse  bool
}

// Prefix selects the keys that start with an ASCII prefix.
func Prefix(prefix string) Span { return Span{From: prefix, To: prefix + "\xff"} }

// Scan yields the durable rows of a span, a page at a time. It ends at the first error.
func (a Log[V]) Scan(ctx context.Context, from store.Reader, span Span) iter.Seq2[V, error] {
	return func(yield func(V, error) bool) {
		for row, err := range Rows(ctx, from, a.name, span) {
			var value V
			if err == nil {
				value, err = decode[V](a.name, row.Value)
			}
			if !yield(value, err) || err != nil {
				return
			}
		}
	}
}

// Rows yields the stored rows of any table or archive, undecoded.
func Rows(ctx context.Context, from store.Reader, table string, span Span) iter.Seq2[store.Row, error] {
	const firstPage, largestPage = 64, 2048
	return func(yield func(store.Row, error) bool) {
		wanted := store.Range{Table: table, From: span.From, To: span.To, Reverse: span.Reverse, Limit: firstPage}
		for {
			page, err := from.Scan(ctx, wanted)
			// Rows that come with an error are sound, and may be all that the caller wants.
			for _, row := range page {
				if !yield(row, nil) {
					return
				}
			}
			if err != nil {
				yield(store.Row{}, err)
				return
			}
			if len(page) < wanted.Limit {
				return
			}
			if last := page[len(page)-1].ID; span.Reverse {
				wanted.To = last
			} else {
				wanted.From = last + "\x00"
			}
			wanted.Limit = min(2*wanted.Limit, largestPage)
		}
	}
}
