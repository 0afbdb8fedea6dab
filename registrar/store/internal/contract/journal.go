package contract

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/novate-fx/novate/registrar/store"
)

func refused(t *testing.T, s store.Store, what string, batch store.Batch, want error) {
	t.Helper()
	if err := s.Commit(t.Context(), batch); !errors.Is(err, want) {
		t.Fatalf("%s: got %v, want %v", what, err, want)
	}
}

func startsEmpty(t *testing.T, s store.Store) {
	Commit(t, s, store.Batch{})
	Holds(t, s, 0, remove("trade", "1"))
	rows, err := s.Scan(t.Context(), store.Range{Table: "trade"})
	same(t, "the rows", rows, err, nil)
	refused(t, s, "a journal that starts at 2", Batch(2, 2), store.ErrOutOfOrder)
}

func readsJournalInPages(t *testing.T, s store.Store) {
	Commit(t, s, Batch(1, 9))
	Commit(t, s, Batch(10, 300))
	for _, page := range []struct {
		after uint64
		limit int
		want  store.Batch
	}{
		{0, 1, Batch(1, 1)},
		{8, 3, Batch(9, 11)},
		{250, 0, Batch(251, 300)},
		{298, 10, Batch(299, 300)},
		{300, 10, store.Batch{}},
		{math.MaxUint64, 10, store.Batch{}},
	} {
		records, err := s.Records(t.Context(), page.after, page.limit)
		same(t, "a page", records, err, page.want.Records)
	}
}

func refusesGaps(t *testing.T, s store.Store) {
	Commit(t, s, Batch(1, 3))
	row := Put("trade", "1", "never")
	holed := Batch(4, 6, row)
	holed.Records = slices.Delete(holed.Records, 1, 2)
	for what, batch := range map[string]store.Batch{
		"a gap before":        Batch(5, 5, row),
		"a gap within":        holed,
		"an overlap":          Batch(3, 4, row),
		"the past":            Batch(1, 2, row),
		"record 0":            Batch(0, 3, row),
		"rows with no record": {Rows: []store.Row{row}},
	} {
		refused(t, s, what, batch, store.ErrOutOfOrder)
	}
	Holds(t, s, 3, remove("trade", "1"))
	Commit(t, s, Batch(4, 4))
}

func takesRepeatsOnce(t *testing.T, s store.Store) {
	first, second := Batch(1, 2, Put("account", "AAA", "1")), Batch(3, 5, Put("account", "AAA", "2"))
	for _, batch := range []store.Batch{first, first, second, second, second} {
		Commit(t, s, batch)
	}
	refused(t, s, "an earlier batch", first, store.ErrOutOfOrder)
	for i := range second.Records {
		other := Batch(3, 5, Put("account", "AAA", "3"))
		other.Records[i].Data = []byte("other")
		refused(t, s, "other records under the same numbers", other, store.ErrOutOfOrder)
	}
	Holds(t, s, 5, Put("account", "AAA", "2"))
}

func survivesReopening(t *testing.T, open func() store.Store) {
	s := Claimed(t, open())
	Commit(t, s, Batch(1, 1, Put("trade", "1", "a"), Put("trade", "2", "b")))
	last := Batch(2, 3, remove("trade", "1"))
	Commit(t, s, last)
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}

	s = open()
	Holds(t, s, 3, remove("trade", "1"), Put("trade", "2", "b"))
	refused(t, s, "a commit with no claim", Batch(4, 4), store.ErrFenced)
	Commit(t, Claimed(t, s), last)
	Commit(t, s, Batch(4, 4))
	Holds(t, s, 4)
}

func keepsNoBuffers(t *testing.T, s store.Store) {
	batch := Batch(1, 1, Put("trade", "1", "a"))
	Commit(t, s, batch)
	clear(batch.Records[0].Data)
	clear(batch.Rows[0].Value)
	last, err := s.Last(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	clear(last.Data)
	Holds(t, s, 1, Put("trade", "1", "a"))
}

func failsOnceClosed(t *testing.T, s store.Store) {
	if err := errors.Join(s.Close(), s.Close()); err != nil {
		t.Fatal(err)
	}
	if _, err := s.Get(t.Context(), store.Key{Table: "trade", ID: "1"}); err == nil {
		t.Error("a closed store was read")
	}
	if s.Commit(t.Context(), Batch(1, 1)) == nil {
		t.Error("a closed store took a commit")
	}
}
