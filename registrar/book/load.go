package book

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
)

// Unfinished is a row, outside the journal, that a store has while a backup is
// being restored to it. Such a store is a sound house that lacks its latest trades.
var Unfinished = store.Key{Table: "restore", ID: "unfinished"}

// Load reads the in-memory tables from a store, and returns them with the end
// of its journal as it was beforehand. Rows may be newer if anyone is writing.
func Load(ctx context.Context, from store.Reader) (*State, journal.Chain, error) {
	s := NewState()
	last, err := from.Last(ctx)
	if err != nil || last.Number == 0 {
		return s, journal.Chain{}, err
	}
	if marks, err := from.Get(ctx, Unfinished); err != nil || marks[0] != nil {
		return nil, journal.Chain{}, cmp.Or(err, errors.New("the store holds only part of a backup; run novate restore again to finish it"))
	}
	record, hash, err := journal.Open(last)
	if err != nil {
		return nil, journal.Chain{}, err
	}
	s.Record, s.At = record.Number, record.At()
	for _, table := range tables {
		if err := s.load(ctx, from, table); err != nil {
			return nil, journal.Chain{}, err
		}
	}
	return s, journal.Chain{Number: record.Number, Hash: hash}, nil
}

func (s *State) load(ctx context.Context, from store.Reader, table *table) error {
	const lot = 4096
	var rows []store.Row
	for row, err := range Rows(ctx, from, table.Name(), Span{}) {
		if err != nil {
			return fmt.Errorf("load %s: %w", table.Name(), err)
		}
		if rows = append(rows, row); len(rows) == lot {
			if err := s.restoreAll(table, rows); err != nil {
				return err
			}
			rows = rows[:0]
		}
	}
	return s.restoreAll(table, rows)
}

// restoreAll decodes on every core, because that is most of the time that a restart takes.
func (s *State) restoreAll(table *table, rows []store.Row) error {
	const share = 128
	values := make([]any, len(rows))
	var decoders errgroup.Group
	for first := 0; first < len(rows); first += share {
		decoders.Go(func() (err error) {
			for i := first; i < min(first+share, len(rows)); i++ {
				if values[i], err = table.decode(rows[i].Value); err != nil {
					return fmt.Errorf("load %s %q: %w", table.Name(), rows[i].ID, err)
				}
			}
			return nil
		})
	}
	if err := decoders.Wait(); err != nil {
		return err
	}
	for i, row := range rows {
		table.set(s, row.ID, values[i])
	}
	return nil
}

// Apply replays a journal record, and returns its changes to in-memory tables.
func (s *State) Apply(record journal.Record) ([]Change, error) {
	var changes []Change
	for _, stored := range record.Changes {
		table, known := declared[stored.Table]
		if !known {
			return nil, fmt.Errorf("journal record %d has a table %q that this release does not know; use a newer release",
				record.Number, stored.Table)
		}
		if table == nil {
			continue
		}
		change, err := s.restore(table, stored.Key, stored.Value)
		if err != nil {
			return nil, fmt.Errorf("journal record %d: %w", record.Number, err)
		}
		changes = append(changes, change)
	}
	s.Record, s.At = record.Number, record.At()
	return changes, nil
}

func (s *State) restore(table *table, key string, data []byte) (change Change, err error) {
	change = Change{table: table, name: table.Name(), key: key}
	if data != nil {
		if change.value, err = table.decode(data); err != nil {
			return Change{}, err
		}
	}
	change.old = table.set(s, key, change.value)
	return change, nil
}

// Names returns the name of every table and archive, in order.
func Names() []string { return slices.Sorted(maps.Keys(declared)) }

// Hash digests every in-memory row. Two states with one hash are the same book.
func (s *State) Hash() (journal.Hash, error) {
	digest := sha256.New()
	encoder := json.NewEncoder(digest)
	var err error
	for _, name := range Names() {
		if table := declared[name]; table != nil {
			s.trees[table.slot].Scan(func(key string, value any) bool {
				fmt.Fprintf(digest, "%s %q ", name, key)
				err = encoder.Encode(value)
				return err == nil
			})
		}
		if err != nil {
			return journal.Hash{}, err
		}
	}
	return journal.Hash(digest.Sum(nil)), nil
}
