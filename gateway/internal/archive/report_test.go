package archive

import (
	"context"
	"errors"
	"os"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// readThrough is a store whose records are read through its archive.
type readThrough struct {
	*disk
	archive *Archive
}

func (r readThrough) Records(ctx context.Context, after uint64, limit int) ([]store.Record, error) {
	return r.archive.Records(ctx, after, limit)
}

// scheduled restarts the house with a step that adds a party each day, and a report.
func (h *house) scheduled(report func(schedule.Turn) error) *schedule.Scheduler {
	h.stop()
	archive := h.open("file://" + h.folder)
	writer := must(registrar.Open(h.Context(), readThrough{h.disk, archive}, registrar.Options{Clock: func() time.Time { return monday }}))
	h.Keeper = NewKeeper(Keeping{Archive: archive, House: writer, Trimmer: h.disk, KeepDays: 1})
	s := schedule.New(writer, zerolog.Nop())
	s.DeclareEndOfDay(schedule.Entry{Kind: "eod change", Lane: schedule.Book}, schedule.Entry{Kind: "eod report", Lane: schedule.Reports, Needs: []string{"eod change"}})
	s.DailyStep("eod change", schedule.AtEndOfDay, func(tx *book.Tx, date spec.Date) error {
		book.Parties.Put(tx, date.String(), &spec.Party{})
		return nil
	})
	s.DailyJob("eod report", schedule.AtEndOfDay, func(_ context.Context, turn schedule.Turn) error {
		err := report(turn)
		if err == nil {
			h.change(turn.Done)
		}
		return err
	})
	h.change(s.Start)
	return s
}

func TestAnOvertakenReportIsMadeAcrossTheArchiveWithoutItsOldSegments(t *testing.T) {
	t.Parallel()
	const enoughForASnapshot, failingDay = 20_000, 10
	h, first := emptyHouse(t, t.TempDir(), 1), spec.BusinessDate(monday)
	s := h.scheduled(func(turn schedule.Turn) error {
		if turn.Date >= first.AddHouseDays(failingDay) {
			return errors.New("broken")
		}
		return nil
	})
	for day := range failingDay {
		for i := 0; day == 4 && i < enoughForASnapshot; i++ {
			h.change(func(tx *book.Tx) { tx.Next("test") })
		}
		check(t, s.AdvanceTo(t.Context(), first.AddHouseDays(day).EndOfDay()))
		h.sealAll()
	}
	failsWith(t, s.AdvanceTo(t.Context(), first.AddHouseDays(failingDay+1).EndOfDay()), "broken")
	h.sealAll()
	if last := must(h.Archive.Newest(t.Context())); last.Date <= first.AddHouseDays(5) {
		t.Fatalf("only the days up to %s are sealed", last.Date)
	}
	_, oldest := h.file(1)
	check(t, os.Remove(oldest))

	var parties []int
	s = h.scheduled(func(turn schedule.Turn) error {
		parties = append(parties, book.Parties.Len(turn.View))
		return nil
	})
	check(t, s.AdvanceTo(t.Context(), h.House.Now()))
	equalLists(t, "the parties in each report", parties, []int{failingDay + 1, failingDay + 2})
}
