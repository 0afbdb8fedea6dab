package house_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/gateway/internal/sandbox"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

func TestAStepThatIsOverBudgetIsDoneCountedAndEmailed(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	ctx, dir, now := t.Context(), housedir.Dir(t.TempDir()), time.Date(2026, 6, 15, 9, 0, 0, 0, time.UTC)
	files, err := market.SandboxFiles(1, spec.BusinessDate(now))
	check(errors.Join(err, dir.Create(sandbox.Plan(files))))
	standing, err := dir.Standing()
	check(err)
	h, err := house.Open(ctx, house.Options{Dir: dir, Standing: standing, Clock: now, Log: zerolog.Nop()})
	check(err)
	defer h.Close(ctx)
	check(h.Lead(ctx))
	check(h.Do(ctx, registrar.Command{Decide: func(tx *book.Tx) error {
		_, err := letters.SetRecipients(tx, tx.Party("OPS"), []string{"ops@example.com"})
		return err
	}}))

	for range 2 {
		check(h.Do(ctx, registrar.Command{Cause: journal.Cause{Action: "long step"}, Decide: func(tx *book.Tx) error {
			for range book.Budget {
				for range book.Parties.All(tx.State) {
				}
			}
			return nil
		}}))
	}
	metrics, err := h.Metrics()
	check(err)
	if !strings.Contains(string(metrics), "\nnovate_budget_overruns_total 2\n") {
		t.Errorf("the metrics are %s", metrics)
	}
	if box, _ := letters.Mailboxes.Get(h.View(), "OPS"); box.Last != 1 {
		t.Errorf("the operator has %d letters", box.Last)
	}
}
