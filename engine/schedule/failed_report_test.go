package schedule_test

import (
	"context"
	"errors"
	"testing"

	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

func TestALateReportSeesNothingThatCameAfterItsDay(t *testing.T) {
	r, broken := newRig(t), true
	r.DeclareEndOfDay(schedule.Entry{Kind: "eod run", Lane: schedule.Book}, schedule.Entry{Kind: "eod report", Lane: schedule.Reports, Needs: []string{"eod run"}})
	r.DailyStep("eod run", schedule.AtEndOfDay, func(*book.Tx, spec.Date) error { return nil })
	r.DailyJob("eod report", schedule.AtEndOfDay, func(_ context.Context, turn schedule.Turn) error {
		if broken {
			return errors.New("broken")
		}
		r.change(turn.Done)
		return r.note(nil, book.Timer{Kind: turn.Date.String(), Subject: turn.View.Party("OPS").Name})
	})
	r.change(r.Start)
	monday := spec.BusinessDate(noon)
	for day, name := range []string{"named on Monday night", "named on Tuesday night"} {
		if err := r.AdvanceTo(t.Context(), monday.AddDays(day).EndOfDay()); !errors.Is(err, schedule.ErrLeftBehind) {
			t.Fatalf("the report did not fail: %v", err)
		}
		r.change(func(tx *book.Tx) {
			book.Parties.Put(tx, "OPS", &spec.Party{Code: "OPS", Role: spec.RoleOperator, Name: name})
		})
	}
	broken = false
	if err := r.AdvanceTo(t.Context(), monday.AddDays(1).EndOfDay()); err != nil {
		t.Fatal(err)
	}
	r.expect("2026-06-15", "2026-06-16 named on Monday night")
}
