package conformance_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/spec"
)

func TestOtherAccountsGoOnDuringATransferAndAWaitingCancellationSurvivesAKill(t *testing.T) {
	t.Parallel()
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		m := &moves{t: t, house: house}
		// The transfer can outrun the kill, and is then made again with more to move.
		for try := 0; !m.killBehindCancellation(try); try++ {
			if try == mostTries {
				t.Fatal("the other accounts' business was never done before the transfer")
			}
		}
		check(t, house.Stop(t.Context()))
		contains(t, novate(t, 0, verifying(house)...), "Sound up to record")
	})
}

// killBehindCancellation reports whether the kill found the transfer under way, and the cancellation waiting for it.
func (m *moves) killBehindCancellation(try int) (waited bool) {
	t, house, ctx := m.t, m.house, rigtest.Context(m.t)
	m.buy(1600 * (try + 1))
	source, matcher := member(t, house, rig.Venue.Party), line(t, house, rig.Matcher)
	unrelated := func(name string) spec.Presentation {
		ndf := rupees(fmt.Sprint(name, try))
		ndf.Buyer, ndf.Amount = rig.CCC, 1000
		return ndf.Presentation()
	}
	earlier, overHTTP := ask(t, source, unrelated("EARLIER"), "NOVATED"), ask(t, matcher, unrelated("FPML"), "NOVATED")
	ended := m.startTransfer(fmt.Sprintf(`{"reference": "R%d", "from": "AAA/H", "to": "AAA/FUND", "portfolio": true}`, try))

	// This trade is too late to move, so it can be cancelled, but only once the transfer has ended.
	late := ask(t, source, rupeesFor(fmt.Sprint("LATE", try), 1000), "NOVATED")
	check(t, source.Send(spec.Request{Origin: spec.Origin{MessageID: "WAITS"}, Body: spec.Cancellation{ClearingID: late.ClearingID}}))
	ask(t, source, spec.Cancellation{ClearingID: earlier.ClearingID}, "CANCELLED")
	later := ask(t, source, unrelated("LATER"), "NOVATED")
	ask(t, matcher, spec.Cancellation{ClearingID: overHTTP.ClearingID}, "CANCELLED")
	deposit := fmt.Sprintf(`{"member": "CCC", "account": "H", "currency": "USD", "amount": "5", "reference": "WIRE%d"}`, try)
	same(t, "credited", must(rig.Post[struct{ Credited bool }](ctx, house, rig.Operator, "/v1/collateral/deposits", deposit))(t).Credited, true)
	waited = must(house.Trade(ctx, rig.Venue.Party, late.ClearingID))(t).Status == spec.Novated
	house.Kill()
	waited = <-ended != nil && waited

	check(t, house.Start(ctx))
	same(t, "AAA's contracts", must(m.held(ctx))(t), [2]int{0, m.bought})
	same(t, "the trade that overtook", must(house.Trade(ctx, rig.Venue.Party, later.ClearingID))(t).Status, spec.Novated)
	source = member(t, house, rig.Venue.Party)
	defer func() { check(t, source.Logout(ctx)) }()
	answer := must(source.Await(ctx, func(m client.Message) bool {
		return m.ClearingID == late.ClearingID && m.Answers != nil && m.Answers.MessageID == "WAITS"
	}))(t)
	same(t, "the answer that waited", answer.Status, spec.Cancelled)
	return waited
}

// startTransfer returns once AAA has heard that a contract has ended.
func (m *moves) startTransfer(request string) <-chan error {
	t := m.t
	heard := must(rig.Get[struct {
		Last int `json:"last_message"`
	}](t.Context(), m.house, "AAA", "/v1/me"))(t).Last
	ended := make(chan error, 1)
	go func() {
		_, err := rig.Post[struct{}](t.Context(), m.house, "AAA", "/v1/transfers", request)
		ended <- err
	}()
	for !strings.Contains(get(t, m.house, "AAA", fmt.Sprint("/v1/messages?wait=60&limit=1&after=", heard)), " has ended in ") {
		heard++
	}
	return ended
}
