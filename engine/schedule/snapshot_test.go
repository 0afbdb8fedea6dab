package schedule_test

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/embedded"
	"github.com/novate-fx/novate/spec"
)

// watchedStore counts the records that are read, and calls a function before each scan.
type watchedStore struct {
	store.Store
	records int
	onScan  func(table string)
}

func (s *watchedStore) Records(ctx context.Context, after uint64, limit int) ([]store.Record, error) {
	records, err := s.Store.Records(ctx, after, limit)
	s.records += len(records)
	return records, err
}

func (s *watchedStore) Scan(ctx context.Context, r store.Range) ([]store.Row, error) {
	if s.onScan != nil {
		s.onScan(r.Table)
	}
	return s.Store.Scan(ctx, r)
}

// agingHouse has one step that changes the book each day, and a report that notes the hash of the book that it is given.
type agingHouse struct {
	*rig
	disk   *watchedStore
	broken bool
	seen   map[spec.Date][]journal.Hash
	serial int
}

func (h *agingHouse) start() {
	h.disk.onScan = nil
	if h.house != nil {
		_ = h.house.Close(h.t.Context())
	}
	house, err := registrar.Open(h.t.Context(), h.disk, registrar.Options{Clock: func() time.Time { return noon }})
	if err != nil {
		h.t.Fatal(err)
	}
	h.house, h.Scheduler = house, schedule.New(house, zerolog.Nop())
	h.SnapshotAfter(30)
	h.DeclareEndOfDay(schedule.Entry{Kind: "eod change", Lane: schedule.Book}, schedule.Entry{Kind: "eod report", Lane: schedule.Reports, Needs: []string{"eod change"}})
	h.DailyStep("eod change", schedule.AtEndOfDay, func(tx *book.Tx, _ spec.Date) error {
		h.churn(tx)
		return nil
	})
	h.DailyJob("eod report", schedule.AtEndOfDay, func(_ context.Context, turn schedule.Turn) error {
		hash, err := turn.View.Hash()
		if h.seen[turn.Date] = append(h.seen[turn.Date], hash); err != nil || h.broken {
			return errors.Join(err, errors.New("broken"))
		}
		h.change(turn.Done)
		return nil
	})
	h.change(h.Start)
	// The book changes before and after its table is copied.
	h.disk.onScan = func(table string) {
		if table == book.Accounts.Name() || table == book.Parties.Name() || table == book.Timers.Name() {
			h.change(h.churn)
		}
	}
}

func (h *agingHouse) churn(tx *book.Tx) {
	h.serial++
	code := func(serial int) string { return fmt.Sprint("P", serial) }
	book.Parties.Put(tx, code(h.serial), &spec.Party{Code: spec.PartyCode(code(h.serial))})
	book.Parties.Delete(tx, code(h.serial/2))
}

func TestARestartRebuildsAPastBookWithoutTheOldJournal(t *testing.T) {
	t.Parallel()
	for _, age := range []int{20, 200} {
		h := &agingHouse{rig: &rig{t: t}, disk: &watchedStore{Store: embedded.Memory()}, seen: map[spec.Date][]journal.Hash{}}
		h.start()
		day := spec.BusinessDate(noon).AddHouseDays(age)
		if err := h.AdvanceTo(t.Context(), day.AddHouseDays(-1).EndOfDay()); err != nil {
			t.Fatal(err)
		}
		h.broken = true
		for range 2 { // The second try is given the book that has been kept in memory.
			if err := h.AdvanceTo(t.Context(), day.AddHouseDays(2).EndOfDay()); !errors.Is(err, schedule.ErrLeftBehind) {
				t.Fatal(err)
			}
		}
		h.start()
		h.broken, h.disk.records = false, 0
		if err := h.AdvanceTo(t.Context(), h.house.Now()); err != nil {
			t.Fatal(err)
		}
		if seen := h.seen[day]; len(seen) != 3 || seen[1] != seen[2] {
			t.Errorf("after %d days the report was given the books %x", age, seen)
		}
		if h.disk.records == 0 || h.disk.records > 60 {
			t.Errorf("after %d days %d records were replayed, of %d", age, h.disk.records, h.house.View().Record)
		}
		if pages, err := h.disk.Store.Scan(t.Context(), store.Range{Table: "schedule_snapshot_page"}); err != nil || len(pages) != 1 {
			t.Errorf("the store has %d pages of snapshots: %v", len(pages), err)
		}
		if err := errors.Join(h.house.Close(t.Context()), h.disk.Close()); err != nil {
			t.Error(err)
		}
	}
}
