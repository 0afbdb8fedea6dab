package demo

import (
	"context"
	"fmt"

	"github.com/novate-fx/novate/conformance/internal/rig"
)

func (s *story) crash(ctx context.Context) error {
	before, err := s.house.Accounts(ctx, rig.Operator)
	if err != nil {
		return err
	}
	s.say("The server is killed with SIGKILL, and started again on the same folder.")
	s.house.Kill()
	if err := s.open(ctx); err != nil {
		return err
	}
	if err := s.recallTrades(ctx); err != nil {
		return err
	}
	if err := s.repeat(ctx, s.trades[0]); err != nil {
		return err
	}
	after, err := s.house.Accounts(ctx, rig.Operator)
	if err != nil {
		return err
	}
	if fmt.Sprint(after) != fmt.Sprint(before) {
		return fmt.Errorf("the accounts were %v before the crash, and are now %v", before, after)
	}
	s.say("All %d accounts stand as they did before the crash, to the cent.", len(after))
	return s.showAccounts(ctx, "AAA", "BBB", "CCC")
}

// recallTrades checks that each trade stands as its source last heard.
func (s *story) recallTrades(ctx context.Context) error {
	for _, trade := range s.trades {
		recalled, err := s.house.Trade(ctx, rig.Operator, trade.clearingID)
		if err != nil {
			return err
		}
		s.status(trade.ID, recalled.Status, string(recalled.ClearingID))
		if recalled.Status != trade.status {
			return fmt.Errorf("%s was %s before the crash, and is now %s", trade.ID, trade.status, recalled.Status)
		}
	}
	return nil
}

func (s *story) repeat(ctx context.Context, trade presented) error {
	s.say("To be safe, the venue sends its first trade again. It gets the same clearing ID, and nothing is booked.")
	s.showSending(trade.source, trade.NDF)
	answer, err := s.lines[trade.source].Ask(ctx, trade.Presentation())
	if err != nil {
		return err
	}
	if answer.ClearingID != trade.clearingID {
		return fmt.Errorf("%s was cleared as %s, and its repeat as %s", trade.ID, trade.clearingID, answer.ClearingID)
	}
	return s.showHeard(trade.source.Party, answer, novated)
}
