package portal_test

import (
	"path/filepath"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/embedded"
)

// misplace leaves money in the clearing purse of a stopped house, as only a fault could.
func misplace(u *user, amount string) {
	t, ctx := u.t, rigtest.Context(u.t)
	opened := must(embedded.Open(filepath.Join(u.house.Home(), "store"), zerolog.Nop()))(t)
	defer opened.Close()
	last, hash, err := journal.Open(must(opened.Last(ctx))(t))
	check(t, err)
	row := store.Row{
		Key:   store.Key{Table: "balance", ID: "house:clearing USD"},
		Value: []byte(`{"purse": "house:clearing", "currency": "USD", "amount": "` + amount + `"}`),
	}
	last.Number, last.Previous, last.Changes = last.Number+1, hash, []journal.Change{{Table: row.Table, Key: row.ID, Value: row.Value}}
	sealed, _, err := last.Seal()
	check(t, err)
	check(t, opened.Claim(ctx))
	check(t, opened.Commit(ctx, store.Batch{Records: []store.Record{sealed}, Rows: []store.Row{row}}))
}

func anOperatorResolvesAStoppedStep(u *user) {
	u.house = rigtest.StartForOneOperator(u.t, rigtest.Embedded)
	present(u.t, u.house, rig.Venue, "MARKED", rig.AAA, 1_000_000)
	check(u.t, u.house.Stop(rigtest.Context(u.t)))
	misplace(u, "1022.17")
	check(u.t, u.house.Start(rigtest.Context(u.t)))
	u.moveClock(15, 22, 30)

	// Two marks explain two cents.
	u.arrive(rig.Operator, "overview")
	u.same("the first panel", u.firstPanel(), "A step has stopped")
	u.reads("operator-rounding", "premiums of 2026-06-15\t2026-06-15 22:00\tUSD 1,022.17\tUSD 0.02")
	u.sees("Retry the step, or accept its difference of USD 1,022.17.")
	u.press("Retry")
	u.fill("reason", "It may pass now")
	u.press("Retry the step")
	u.sees("Scheduled work still waits.", "on a difference of USD 1,022.17")
	u.press("Close")

	u.visit("overview")
	u.press("Accept")
	u.fill("reason", "Traced")
	u.press("Accept the difference")
	u.sees("The difference is accepted, and scheduled work has gone on.")
	u.same("the differences", read[struct {
		Differences []struct {
			Stopped bool
			By      string `json:"accepted_by"`
			Reason  string
		}
	}](u, rig.Operator, "/v1/rounding").Differences, "[{false OPS Traced}]")
	u.visit("overview")
	u.lacks("A step has stopped")
}
