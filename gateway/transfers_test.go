package gateway_test

import "testing"

func TestCompressionTransfersAndMarginReductionFromTheCommandLine(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	h.present("NOVATED", "ONE")
	h.present("NOVATED", "TWO")

	expect(t, 0, h.as("AAA", "reduce-margin", "join"), "true")
	expect(t, 0, h.as("BBB", "reduce-margin", "join"), "true")
	expect(t, 0, h.as("OPS", "reduce-margin", "cycle"), "members 2, trades 1")
	expect(t, 0, h.as("AAA", "reduce-margin"), "REDUCE-1-1", "BBB", "SELL", "USD 2,000,000.00", "INR: ")
	expect(t, 2, h.as("AAA", "reduce-margin", "now"), "join, leave or cycle")

	part := []string{"transfer", "aaa/h", "BBB/TWIN", "--contract", "c000000000001=250000", "--collateral", "usd=1000"}
	expect(t, 0, h.as("AAA", append(part, "--preview")...), "USD 250,000.00", "AAA/H")
	expect(t, 1, h.as("AAA", part...), "the reference is")
	expect(t, 0, h.as("AAA", append(part, "--reference", "PART")...), "X000000000001", "waits for the receiver")
	expect(t, 0, h.as("BBB", "transfers", "X000000000001", "preview"), "BBB/TWIN", "Collateral: USD 1000")
	expect(t, 0, h.as("BBB", "transfers", "X000000000001", "grant"), "DONE", "C000000000001 moved as C000000000006")
	expect(t, 0, h.as("OPS", "transfers"), "PART", "DONE")
	expect(t, 2, h.as("AAA", "transfer", "H", "BBB/H", "--portfolio"), "such as AAA/H")

	expect(t, 0, h.as("AAA", "compress", "H"), "no standing order. Requested for: 2026-06-15")
	expect(t, 0, h.as("AAA", "compress", "H", "--standing"), "a standing order from 2026-06-15")
	h.call("OPS", "POST", "/v1/clock", `{"to": "2026-06-15T21:00:00Z"}`)
	expect(t, 0, h.as("AAA", "compressions"), "2026-06-15  AAA/H", "NDF", "USD/INR")
}
