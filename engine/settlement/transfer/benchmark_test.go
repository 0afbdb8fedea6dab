package transfer_test

import (
	"flag"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/registrar/store/embedded"
)

var moved = flag.Int("moved", 30_000, "the contracts that a benchmark transfers or compresses")

func BenchmarkTransferOfOneAccount(b *testing.B) {
	measure(b, func(h *enginetest.House) {
		agree(h, ask(h, "AAA", transfer.Request{From: account("AAA/H"), To: account("CCC/H"), Pair: small().Pair}))
	})
}

func BenchmarkCompressionOfOneLot(b *testing.B) {
	measure(b, func(h *enginetest.House) {
		compressAll(h)
		h.AdvanceTo(monday.EndOfDay())
	})
}

// measure reports the most memory that work keeps alive, and its largest record. It has the collector run often, which costs time.
func measure(b *testing.B, work func(*enginetest.House)) {
	b.ReportAllocs()
	for b.Loop() {
		b.StopTimer()
		disk, err := embedded.Open(b.TempDir(), zerolog.Nop())
		if err != nil {
			b.Fatal(err)
		}
		b.Cleanup(func() { _ = disk.Close() })
		h := enginetest.Found(b, disk)
		h.Lighten()
		// A contract that came of a trade costs more to move, since the trade is kept in step.
		for range *moved - 1 {
			h.Must(h.Take(b.Context(), h.Presentation(enginetest.Between("AAA", "BBB", small())), nil))
		}
		h.Register(enginetest.Between("AAA", "BBB", small()))
		first := h.View().Record
		b.StartTimer()
		rise := peakRise(func() { work(h) })
		b.StopTimer()
		largest := 0
		for after := first; after < h.View().Record; after++ {
			records, err := disk.Records(b.Context(), after, 1)
			h.Must(err)
			largest = max(largest, len(records[0].Data))
		}
		b.ReportMetric(float64(rise)/float64(*moved), "live-B/contract")
		b.ReportMetric(float64(largest), "B/largest-record")
		b.StartTimer()
	}
}

func peakRise(work func()) int64 {
	defer debug.SetGCPercent(debug.SetGCPercent(20))
	live := func() int64 {
		sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(sample)
		return int64(sample[0].Value.Uint64())
	}
	runtime.GC()
	before, done, peak := live(), make(chan struct{}), make(chan int64)
	go func() {
		for most := before; ; {
			select {
			case <-time.After(5 * time.Millisecond):
				most = max(most, live())
			case <-done:
				peak <- most
				return
			}
		}
	}()
	work()
	close(done)
	return <-peak - before
}
