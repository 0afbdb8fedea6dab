package registrar_test

import (
	"bytes"
	"context"
	"errors"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store/embedded"
	"github.com/novate-fx/novate/spec"
)

func writing(by spec.PartyCode, rows int) registrar.Command {
	return registrar.Command{Cause: journal.Cause{By: by, Action: "write"}, Decide: func(tx *book.Tx) error {
		for row := range rows {
			seen.Put(tx, strconv.Itoa(row), tx.Number())
		}
		return nil
	}}
}

func TestOnlyTheHouseAndItsOperatorsMayGoOverBudget(t *testing.T) {
	const budget = 10
	for _, overruns := range []bool{false, true} {
		ctx, memory, log := t.Context(), embedded.Memory(), new(bytes.Buffer)
		r, err := registrar.Open(ctx, memory, registrar.Options{
			Clock: func() time.Time { return monday }, Log: zerolog.New(zerolog.SyncWriter(log)), Budget: budget, Overruns: overruns,
		})
		must(t, err)
		must(t, r.Do(ctx, registrar.Command{Decide: func(tx *book.Tx) error {
			book.Parties.Put(tx, "OPS", &spec.Party{Code: "OPS", Role: spec.RoleOperator})
			book.Parties.Put(tx, "AAA", &spec.Party{Code: "AAA", Role: spec.RoleMember})
			return nil
		}}))
		must(t, r.Do(ctx, writing("", budget)))
		if err := r.Do(ctx, writing("AAA", budget+1)); !errors.Is(err, book.ErrOverBudget) {
			t.Errorf("a member's command gives %v", err)
		}
		own := map[string]error{
			"a step":                r.Do(ctx, writing("", budget+3)),
			"an operator's command": r.Do(ctx, writing("OPS", budget+3)),
			"a member's bulk work":  r.Hold(ctx, func(ctx context.Context) error { return r.Do(ctx, writing("AAA", budget+3)) }),
		}
		notices, err := book.ReadNotices(ctx, r.Archives(), "OPS", 1, r.View().LastNotice("OPS"))
		must(t, errors.Join(err, r.Close(ctx), memory.Close()))
		passed := 0
		for name, err := range own {
			if err == nil {
				passed++
			}
			if overruns && err != nil || !overruns && !errors.Is(err, book.ErrOverBudget) {
				t.Errorf("with overruns %t, %s gives %v", overruns, name, err)
			}
		}
		if len(notices) != min(passed, 1) || r.Overruns() != uint64(passed) || passed > 0 && !strings.Contains(notices[0].Event.Text, "took 13 rows") {
			t.Errorf("%d commands of one action went over, %d were counted, and the operator has %v", passed, r.Overruns(), notices)
		}
		if strings.Count(log.String(), "over the writer's budget") != passed || strings.Count(log.String(), `"rows_over":3,`) != passed {
			t.Errorf("%d commands went over, and the log has %s", passed, log)
		}
	}
}
