package contract

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/novate-fx/novate/registrar/store"
)

// model is the naive store that the real ones must agree with.
type model map[store.Key][]byte

func (m model) scan(r store.Range) (rows []store.Row) {
	byID := func(a, b store.Key) int { return strings.Compare(a.ID, b.ID) }
	for _, key := range slices.SortedFunc(maps.Keys(m), byID) {
		if m[key] != nil && key.Table == r.Table && key.ID >= r.From && (r.To == "" || key.ID < r.To) {
			rows = append(rows, store.Row{Key: key, Value: m[key]})
		}
	}
	if r.Reverse {
		slices.Reverse(rows)
	}
	if r.Limit > 0 {
		rows = rows[:min(r.Limit, len(rows))]
	}
	return rows
}

// agreesWithModel draws names from the bytes that mean something to a store.
func agreesWithModel(t *testing.T, s store.Store) {
	random := rand.New(rand.NewPCG(1, 2))
	word := func(longest int) (word string) {
		const letters = "\x00(+-:[a\xff"
		for range random.IntN(longest + 1) {
			at := random.IntN(len(letters))
			word += letters[at : at+1]
		}
		return word
	}
	want := model{}
	for n := uint64(1); n <= 150; n++ {
		batch := Batch(n, n)
		for range random.IntN(30) {
			row := Put(word(1), word(2), word(3))
			if random.IntN(3) == 0 {
				row.Value = nil
			}
			batch.Rows, want[row.Key] = append(batch.Rows, row), row.Value
		}
		Commit(t, s, batch)
		keys, _ := keysAndValues(batch.Rows)
		for i, key := range keys {
			batch.Rows[i].Value = want[key]
		}
		holdsRows(t, s, batch.Rows)
		r := store.Range{Table: word(1), From: word(2), To: word(2), Limit: random.IntN(6), Reverse: random.IntN(2) == 0}
		rows, err := s.Scan(t.Context(), r)
		same(t, "a scan", rows, err, want.scan(r))
	}
}
