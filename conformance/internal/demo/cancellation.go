package demo

import (
	"context"
	"fmt"
	"slices"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/spec"
)

func (s *story) cancellation(ctx context.Context) error {
	trade := &s.trades[slices.IndexFunc(s.trades, func(t presented) bool { return t.source == rig.Matcher })]
	s.say("The matcher takes its trade back. Both contracts end, and margin is worked out without them.")
	before, err := s.showAccount(ctx, "AAA")
	if err != nil {
		return err
	}
	s.row(string(trade.source.Party)+" sends", "cancel %s", trade.clearingID)
	if err := s.ask(ctx, trade, spec.Cancellation{ClearingID: trade.clearingID}, outcome{status: spec.Cancelled}); err != nil {
		return err
	}
	after, err := s.showAccount(ctx, "AAA")
	if err == nil && after.OpenContracts != before.OpenContracts-1 {
		return fmt.Errorf("AAA went from %d open contracts to %d; it should have one fewer", before.OpenContracts, after.OpenContracts)
	}
	return err
}
