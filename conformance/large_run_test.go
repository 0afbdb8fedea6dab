package conformance_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

func TestARunOfManyAccountsIsReadWholeAfterAKill(t *testing.T) {
	t.Parallel()
	const added = 270
	type run struct {
		Positions, Payments []struct{ Account spec.AccountID }
	}
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		ctx := rigtest.Context(t)
		before := len(must(house.Accounts(ctx, "AAA"))(t))
		for i := range added {
			body := fmt.Sprintf(`{"member": "AAA", "account": "K%03d", "kind": %q}`, i, spec.Segregated)
			must(rig.Post[struct{}](ctx, house, rig.Operator, "/v1/accounts", body))(t)
		}
		ask(t, line(t, house, rig.Venue), rupees("T1").Presentation(), "NOVATED")
		date := spec.BusinessDate(rig.Morning)
		check(t, house.MoveClock(ctx, date.EndOfDay()))
		house.Kill()
		check(t, house.Start(ctx))

		runs := must(rig.Get[struct{ Runs []run }](ctx, house, "AAA", "/v1/runs?end_of_day=true"))(t).Runs
		same(t, "end-of-day runs", len(runs), 1)
		same(t, "AAA's positions", len(runs[0].Positions), before+added)
		same(t, "AAA's payments", len(runs[0].Payments), 1)
		report := get(t, house, "AAA", "/v1/reports/liabilities-and-cover?date="+date.String())
		same(t, "rows of the end of day", strings.Count(report, `"end of day"`), before+added)
	})
}
