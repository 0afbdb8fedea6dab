package contract

import (
	"bytes"
	"fmt"
	"strconv"
	"testing"

	"github.com/novate-fx/novate/registrar/store"
)

// Benchmark times durable commits of several sizes, and a read that finds nothing.
func Benchmark(b *testing.B, place Place) {
	for _, size := range []struct{ records, rows int }{{1, 10}, {50, 500}, {500, 5_000}, {1, 100_000}} {
		b.Run(fmt.Sprintf("Commit/records=%d/rows=%d", size.records, size.rows), func(b *testing.B) {
			s := Claimed(b, place(b)())
			for n := 0; b.Loop(); n++ {
				b.StopTimer()
				batch := trading(n, size.records, size.rows)
				b.StartTimer()
				Commit(b, s, batch)
			}
			b.ReportMetric(float64(b.N*size.rows)/b.Elapsed().Seconds(), "rows/s")
		})
	}
	b.Run("GetMiss", func(b *testing.B) {
		s := Claimed(b, place(b)())
		Commit(b, s, trading(0, 1, 100_000))
		for n := 0; b.Loop(); n++ {
			if _, err := s.Get(b.Context(), store.Key{Table: "trade", ID: strconv.Itoa(n) + "x"}); err != nil {
				b.Fatal(err)
			}
		}
	})
}

// trading returns the nth batch of a run: records of 1,000 bytes and rows of
// 200, all new except those of 20 accounts.
func trading(n, records, rows int) (batch store.Batch) {
	data, value := bytes.Repeat([]byte("r"), 1000), bytes.Repeat([]byte("v"), 200)
	for i := range records {
		batch.Records = append(batch.Records, store.Record{Number: uint64(n*records + i + 1), Data: data})
	}
	tables := []string{"trade", "contract", "contract", "notice", "account"}
	for i := range rows {
		table, id := tables[i%len(tables)], n*rows+i
		if table == "account" {
			id %= 20 * len(tables)
		}
		batch.Rows = append(batch.Rows, store.Row{Key: store.Key{Table: table, ID: fmt.Sprintf("%012d", id)}, Value: value})
	}
	return batch
}
