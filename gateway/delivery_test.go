package gateway_test

import "testing"

func TestSettlementCommands(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	h.run("OPS", 0, "liquidity-fund contribute aaa eur 3000000 Q-1", "AAA 3,000,000.00")
	h.run("OPS", 0, "liquidity-fund repay AAA EUR 1000000 Q-2", "AAA 2,000,000.00")
	h.run("BBB", 0, "liquidity-fund", "2,000,000.00")
	h.run("OPS", 0, "settlement-limits position AAA EUR 400000000", "400,000,000.00")
	h.run("OPS", 0, "settlement-limits swap AAA EUR 70000000", "70,000,000.00")
	h.run("AAA", 0, "settlement-limits request AAA EUR 123000000", "123,000,000.00")
	h.run("OPS", 0, "settlement-limits approve AAA EUR", "123,000,000.00")
	h.run("OPS", 1, "settlement-limits refuse AAA EUR", "no request")
	h.run("AAA", 0, "settlement-limits reduction AAA on", "AAA is in the reduction service")
	h.run("BBB", 1, "settlement-limits AAA", "only for itself")
	h.run("AAA", 0, "funding --date 2026-06-17", "nothing to settle on 2026-06-17")
	h.run("OPS", 1, "funding confirm 2026-06-17 BBB EUR 100 BANK-1", "no pay-in of EUR outstanding")
	h.run("AAA", 1, "ladder --currency INR", "must be one of")
	h.run("AAA", 0, "ladder", "positive if the member receives")
	h.run("AAA", 0, "settlement-events", "UNPLACED")
}
