package run_test

import (
	"math/rand/v2"
	"testing"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

func TestShiftsAreStoredOnceADayAndNotOnceARun(t *testing.T) {
	t.Parallel()
	h := enginetest.New(t)
	today := spec.BusinessDate(h.Now())
	h.Register(enginetest.RandomDeal(rand.New(rand.NewPCG(1, 1)), h.View(), today, 30, 60))
	stored := func(table string) (rows, bytes int) {
		for row, err := range book.Rows(t.Context(), h.Archives(), table, book.Span{}) {
			h.Must(err)
			rows, bytes = rows+1, bytes+len(row.Value)
		}
		return rows, bytes
	}
	h.AdvanceTo(today.At(12, 0, spec.London))
	first, _ := stored("shift_series")
	h.AdvanceTo(today.At(21, 0, spec.London))
	if series, _ := stored("shift_series"); first == 0 || series != first {
		t.Errorf("the day's first run stored %d series, and its last leaves %d", first, series)
	}
	h.AdvanceTo(today.EndOfDay())
	series, all := stored("shift_series")
	runs, bytes := stored("run_market")
	_, daily := stored("report_shifts")
	t.Logf("%d runs have %d bytes, %d series %d, and the day's report %d", runs, bytes, series, all, daily)
	if series != 2*first || runs != 5 || bytes/runs > 16<<10 || daily > all/10 {
		t.Error("the end of day must store each series once more, and no run or report a copy of it")
	}
}
