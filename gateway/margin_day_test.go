package gateway_test

import (
	"path/filepath"
	"testing"
)

func TestTheMarginDayFromTheCommandLine(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	file := func(name, text string) string { return save(t, filepath.Join(t.TempDir(), name), text) }
	h.run("CCC", 0, "runs", "no such run")
	h.run("AAA", 0, "what-if "+file("ndf.xml", sample("ndf.xml")), "would pass")
	h.run("AAA", 0, "what-if "+file("ndf.fix", sample("ndf-fix44.fix")), "would pass")
	portfolio := "product;pair;side;amount;rate;valuation_date;settlement_date\nNDF;USD/INR;buy;100000000;96,00;2026-07-15;2026-07-17\n"
	h.run("CCC", 0, "what-if "+file("book.csv", portfolio), "INSUFFICIENT_COLLATERAL")

	h.present("NOVATED", "T1")
	h.run("OPS", 0, "margin grade AAA BBB+")
	h.run("OPS", 0, "margin additional CCC/H 1250000 election")
	h.run("AAA", 0, "margin AAA/H", "USD/INR", "Credit", "synthetic")
	h.run("AAA", 1, "margin BBB/H", "its own")
	h.run("OPS", 0, "runs now", "Run 1: day", "CCC/H", "1,250,000.00")
	h.run("CCC", 0, "calls", "CCC/H", "250,000.00")

	h.run("AAA", 0, "convert H", "yet to set")
	h.run("OPS", 0, "convert AAA/H 2026-06-17", "2026-06-17")
	h.run("OPS", 0, "tariff BBB flat", "flat")
	h.run("OPS", 0, "clock 2026-06-15T21:00:00Z")
	h.run("AAA", 0, "runs --end-of-day", "end of day, for 2026-06-15", "AAA/H")
	h.run("AAA", 0, "ledger --purse cash", "variation margin", "2,000,000,000.00")
	h.run("AAA", 1, "ledger --purse csh", `purse is "csh"`)
	h.run("AAA", 1, "ledger --account HH", `account is "HH"`)
	h.run("BBB", 0, "charges", "flat", "50,000.00")
	h.run("OPS", 0, "trial-balance", "house:bank", "USD 0.00")
	h.run("OPS", 0, "convert", "waiting: 1")
}
