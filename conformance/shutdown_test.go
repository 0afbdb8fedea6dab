package conformance_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

func TestSIGTERMLogsSessionsOutAndExitsCleanly(t *testing.T) {
	t.Parallel()
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		ctx := rigtest.Context(t)
		for _, path := range []string{"/healthz", "/readyz"} {
			same(t, path, must(house.Call(ctx, "", http.MethodGet, path, nil))(t).Status, http.StatusOK)
		}
		// One connection never logs on, and the other never answers the Logout.
		dial(t, house, rig.Affirm)
		venue := logOn(t, house, rig.Venue)
		check(t, house.Stop(ctx))
		venue.expect("5")
		venue.expectHangUp()
	})
}

func TestEndingInMidFlowNeitherLosesNorDoubles(t *testing.T) {
	t.Parallel()
	const batch = 200
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		ctx := rigtest.Context(t)
		for round, ending := range endings {
			trade := func(i int) spec.Body { return rupees(fmt.Sprintf("FLOW-%d-%d", round, i)).Presentation() }
			venue := member(t, house, rig.Venue.Party)
			first := ask(t, venue, trade(0), "NOVATED")
			for i := 1; i < batch; i++ {
				check(t, venue.Send(spec.Request{Body: trade(i)}))
			}
			ending.end(t, house)
			acknowledged := map[string]spec.ClearingID{first.TradeID: first.ClearingID}
			for ack, err := venue.Receive(ctx); err == nil; ack, err = venue.Receive(ctx) {
				acknowledged[ack.Answers.MessageID] = ack.ClearingID
			}

			check(t, house.Start(ctx))
			for _, id := range acknowledged {
				same(t, "an acknowledged trade after "+ending.name, must(house.Trade(ctx, rig.Operator, id))(t).Status, spec.Novated)
			}
			venue = member(t, house, rig.Venue.Party)
			for i := range batch {
				ask(t, venue, trade(i), "NOVATED")
			}
			check(t, venue.Logout(ctx))
			same(t, "contracts after "+ending.name, openContracts(t, house, "AAA"), batch*(round+1))
		}
	})
}
