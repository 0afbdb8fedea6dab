package embedded

import (
	"bytes"
	"context"
	"fmt"

	"github.com/cockroachdb/pebble/v2"

	"github.com/novate-fx/novate/registrar/store"
)

// Last returns the journal's last record, or the zero Record if it is empty.
func (s *Store) Last(ctx context.Context) (store.Record, error) {
	return reading(ctx, s, func(v *view) (store.Record, error) {
		return store.Record{Number: v.last.Number, Data: bytes.Clone(v.last.Data)}, nil
	})
}

// Records returns up to limit records that follow the given number.
func (s *Store) Records(ctx context.Context, after uint64, limit int) ([]store.Record, error) {
	return reading(ctx, s, func(v *view) ([]store.Record, error) { return v.records(after, limit) })
}

// Get returns the value under each key, or nil where there is none.
func (s *Store) Get(ctx context.Context, keys ...store.Key) ([][]byte, error) {
	return reading(ctx, s, func(v *view) ([][]byte, error) { return v.get(keys) })
}

// Scan returns the rows in a range, in order.
func (s *Store) Scan(ctx context.Context, r store.Range) ([]store.Row, error) {
	return reading(ctx, s, func(v *view) ([]store.Row, error) { return v.scan(r) })
}

func lastRecord(db *pebble.DB) (last store.Record, err error) {
	tail := span{lower: appendRecordKey(nil, 0), upper: journalEnd, limit: 1, reverse: true}
	err = tail.walk(db, func(key, data []byte) { last = store.Record{Number: recordNumber(key), Data: data} })
	return last, err
}

func (v *view) records(after uint64, limit int) (records []store.Record, err error) {
	if after >= v.last.Number {
		return nil, nil
	}
	run := span{lower: appendRecordKey(nil, after+1), upper: journalEnd, limit: limit}
	err = run.walk(v.snapshot, func(key, data []byte) {
		records = append(records, store.Record{Number: recordNumber(key), Data: data})
	})
	return records, err
}

func (v *view) scan(r store.Range) (rows []store.Row, err error) {
	if r.To != "" && r.From >= r.To {
		return nil, nil
	}
	lower, upper := rangeKeys(r)
	idStart := len(lower) - len(r.From)
	err = span{lower, upper, r.Limit, r.Reverse}.walk(v.snapshot, func(key, value []byte) {
		rows = append(rows, store.Row{Key: store.Key{Table: r.Table, ID: string(key[idStart:])}, Value: value})
	})
	return rows, err
}

// get seeks with an iterator because Pebble's own Get ignores the Bloom filters
// of the lowest level, where most rows lie.
func (v *view) get(keys []store.Key) ([][]byte, error) {
	iterator, err := v.snapshot.NewIter(&pebble.IterOptions{UseL6Filters: true})
	if err != nil {
		return nil, err
	}
	values := make([][]byte, len(keys))
	var encoded []byte
	for i, key := range keys {
		encoded = appendRowKey(encoded[:0], key)
		if iterator.SeekPrefixGE(encoded) {
			values[i] = valueAt(iterator)
		}
		// The next seek would clear the error, and a failed read would pass for a missing row.
		if err := iterator.Error(); err != nil {
			_ = iterator.Close()
			return nil, fmt.Errorf("cannot read %s %q: %w", key.Table, key.ID, explain(err))
		}
	}
	return values, iterator.Close()
}

// span is up to limit keys with lower <= key < upper.
type span struct {
	lower, upper []byte
	limit        int
	reverse      bool
}

// walk visits each key in turn. The visitor may keep the value, but not the key.
func (s span) walk(from pebble.Reader, visit func(key, value []byte)) error {
	iterator, err := from.NewIter(&pebble.IterOptions{LowerBound: s.lower, UpperBound: s.upper})
	if err != nil {
		return err
	}
	first, next := iterator.First, iterator.Next
	if s.reverse {
		first, next = iterator.Last, iterator.Prev
	}
	for seen, found := 1, first(); found; seen, found = seen+1, next() {
		visit(iterator.Key(), valueAt(iterator))
		if seen == s.limit {
			break
		}
	}
	if err := iterator.Close(); err != nil {
		return fmt.Errorf("cannot read the store: %w", explain(err))
	}
	return nil
}

// valueAt copies the value, and never returns nil, which would mean no row.
func valueAt(iterator *pebble.Iterator) []byte { return append([]byte{}, iterator.Value()...) }
