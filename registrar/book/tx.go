package book

import (
	"encoding/json"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Change is one row put or deleted. Table.Changed gives it its type.
type Change struct {
	table      *table // nil for an archive
	name, key  string
	value, old any
}

// Recalled is what is known of an archived row: its value if it was written
// lately, its bytes if it was fetched, and neither if it does not exist.
type Recalled struct {
	Value  any
	Stored []byte
}

// Tx is one command's work on the state. It takes effect whole or not at all.
type Tx struct {
	*State
	// Now is the business time. It is the only clock that a command may read.
	Now time.Time

	recalled map[store.Key]Recalled
	missing  []store.Key
	changes  []Change
	notices  []spec.Notice
	after    []func()

	// archived indexes the archive rows among changes[:indexed].
	archived map[store.Key]any
	indexed  int
}

// Begin starts a command on a writable state, with the archived rows at hand.
func Begin(s *State, now time.Time, recalled map[store.Key]Recalled) *Tx {
	return &Tx{State: s, Now: now.UTC(), recalled: recalled, changes: make([]Change, 0, 20)}
}

// Today returns the business date.
func (tx *Tx) Today() spec.Date { return spec.BusinessDate(tx.Now) }

// Number returns the number that the command's journal record will have.
func (tx *Tx) Number() uint64 { return tx.Record + 1 }

// Then has the writer call f once the command has succeeded, before followers
// hear of its changes. It is for swapping in memory that is derived from the
// state. The outcome is not durable yet, so f must announce nothing.
func (tx *Tx) Then(f func()) { tx.after = append(tx.after, f) }

// Try runs a step, and undoes it if it fails or panics: a fault in one command
// must not stop the house or leave half a change behind.
func (tx *Tx) Try(step func(*Tx) error) (err error) {
	changes, notices, after := len(tx.changes), len(tx.notices), len(tx.after)
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal fault: %v\n%s", fault, debug.Stack())
		}
		if err != nil {
			tx.undoFrom(changes)
			tx.notices, tx.after = tx.notices[:notices], tx.after[:after]
		}
	}()
	return step(tx)
}

// Undo puts the state back as it was when the command began.
func (tx *Tx) Undo() {
	tx.undoFrom(0)
	tx.notices, tx.after = nil, nil
}

func (tx *Tx) undoFrom(first int) {
	for _, change := range slices.Backward(tx.changes[first:]) {
		if change.table != nil {
			change.table.set(tx.State, change.key, change.old)
		}
	}
	tx.changes, tx.archived, tx.indexed = tx.changes[:first], nil, 0
}

func (tx *Tx) recall(key store.Key) (Recalled, bool) {
	for ; tx.indexed < len(tx.changes); tx.indexed++ {
		if change := tx.changes[tx.indexed]; change.table == nil {
			if tx.archived == nil {
				tx.archived = map[store.Key]any{}
			}
			tx.archived[store.Key{Table: change.name, ID: change.key}] = change.value
		}
	}
	if value, written := tx.archived[key]; written {
		return Recalled{Value: value}, true
	}
	row, known := tx.recalled[key]
	return row, known
}

// Missing returns the archived rows that the command asked for and did not
// have. If there are any, its work so far is void.
func (tx *Tx) Missing() []store.Key { return tx.missing }

// Changes returns what the command has changed so far, in order.
func (tx *Tx) Changes() []Change { return tx.changes }

// Notices returns what the command has put in outboxes so far, in order.
func (tx *Tx) Notices() []spec.Notice { return tx.notices }

// Encode returns the changes as the journal holds them.
func (tx *Tx) Encode() ([]journal.Change, error) {
	encoded := make([]journal.Change, len(tx.changes))
	for i, change := range tx.changes {
		encoded[i] = journal.Change{Table: change.name, Key: change.key}
		if change.value == nil {
			continue
		}
		var err error
		if encoded[i].Value, err = json.Marshal(change.value); err != nil {
			return nil, fmt.Errorf("encode %s %q: %w", change.name, change.key, err)
		}
	}
	return encoded, nil
}

// Finish ends a command that has succeeded. It adds the archive rows that the
// command wrote to those at hand, and returns their keys.
func (tx *Tx) Finish() (archived []store.Key) {
	for _, change := range tx.changes {
		if change.table == nil {
			key := store.Key{Table: change.name, ID: change.key}
			tx.recalled[key] = Recalled{Value: change.value}
			archived = append(archived, key)
		}
	}
	for _, f := range tx.after {
		f()
	}
	return archived
}
