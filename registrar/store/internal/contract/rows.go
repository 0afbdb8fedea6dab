package contract

import (
	"bytes"
	"fmt"
	"strconv"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/novate-fx/novate/registrar/store"
)

func lastRowWins(t *testing.T, s store.Store) {
	Commit(t, s, Batch(1, 1, Put("trade", "old", "1"), Put("trade", "back", "1")))
	Commit(t, s, Batch(2, 2,
		Put("trade", "twice", "1"), Put("trade", "twice", "2"),
		Put("trade", "brief", "1"), remove("trade", "brief"),
		remove("trade", "back"), Put("trade", "back", "2"),
		remove("trade", "old"), remove("trade", "unknown"), remove("account", "back"),
		Put("trade", "empty", ""), Put("account", "twice", "3"),
	))
	Holds(t, s, 2, remove("trade", "old"), Put("account", "twice", "3"), remove("trade", "brief"),
		Put("trade", "twice", "2"), Put("trade", "empty", ""), Put("trade", "twice", "2"))
	rows, err := s.Scan(t.Context(), store.Range{Table: "trade"})
	same(t, "the rows", rows, err, []store.Row{Put("trade", "back", "2"), Put("trade", "empty", ""), Put("trade", "twice", "2")})
}

func scansRanges(t *testing.T, s store.Store) {
	rowsOf := func(ids ...string) (rows []store.Row) {
		for _, id := range ids {
			rows = append(rows, Put("trade", id, "of "+id))
		}
		return rows
	}
	neighbours := []store.Row{Put("trad", "ea", "x"), Put("trades", "a", "x"), Put("tradf", "", "x")}
	Commit(t, s, Batch(1, 1, append(rowsOf("b", "\xff", "a", "", "ab", "B"), neighbours...)...))
	for r, want := range map[store.Range][]store.Row{
		{}:                                  rowsOf("", "B", "a", "ab", "b", "\xff"),
		{Limit: 2}:                          rowsOf("", "B"),
		{Limit: 2, Reverse: true}:           rowsOf("\xff", "b"),
		{From: "a", To: "b"}:                rowsOf("a", "ab"),
		{From: "a", To: "b", Reverse: true}: rowsOf("ab", "a"),
		{From: "aa", Limit: 9}:              rowsOf("ab", "b", "\xff"),
		{From: "a", To: "a"}:                nil,
		{From: "b", To: "a"}:                nil,
	} {
		r.Table = "trade"
		rows, err := s.Scan(t.Context(), r)
		same(t, fmt.Sprintf("%+v", r), rows, err, want)
	}
}

// takesLargeBatch goes well past the 8,000 values that Lua can unpack at once.
func takesLargeBatch(t *testing.T, s store.Store) {
	const count, deleted = 100_000, 20_001
	var rows, deletes []store.Row
	for i := range count {
		rows = append(rows, Put("contract", fmt.Sprintf("%06d", i), strconv.Itoa(i)))
	}
	batch := Batch(1, 9_000, rows...)
	Commit(t, s, batch)
	Commit(t, s, batch)
	Holds(t, s, 9_000, rows...)

	for _, row := range rows[:deleted] {
		deletes = append(deletes, store.Row{Key: row.Key})
	}
	Commit(t, s, Batch(9_001, 9_001, deletes...))
	holdsRows(t, s, deletes)
	left, err := s.Scan(t.Context(), store.Range{Table: "contract"})
	same(t, "the rows left", left, err, rows[deleted:])
}

func showsWholeBatches(t *testing.T, s store.Store) {
	const commits = 100
	var group errgroup.Group
	group.Go(func() error {
		for n := uint64(1); n <= commits; n++ {
			value := strconv.FormatUint(n, 10)
			if err := s.Commit(t.Context(), Batch(n, n, Put("trade", "1", value), Put("account", "1", value))); err != nil {
				return err
			}
		}
		return nil
	})
	for range 2 {
		group.Go(func() error {
			for range 5 * commits {
				values, err := s.Get(t.Context(), store.Key{Table: "trade", ID: "1"}, store.Key{Table: "account", ID: "1"})
				if err != nil {
					return err
				}
				if !bytes.Equal(values[0], values[1]) {
					return fmt.Errorf("read half a batch: %q", values)
				}
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}
}
