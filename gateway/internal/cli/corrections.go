package cli

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
)

func correctionsCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "corrections", Short: "List corrections, or make one", Args: arguments(0, 0, "no argument"), Example: `  novate corrections --house sandbox --as AAA
  novate corrections show CORR000000000001 --house sandbox
  novate corrections deposit WIRE-1 --reason "typed 500,000,000 for 5,000,000" --house sandbox
  novate corrections lodgement AAA CUSTODY-1 --reason "the custodian has nothing" --house sandbox
  novate corrections call CALL000000000001 --reason "the bank has not paid" --house sandbox
  novate corrections pay-in 2026-06-18 LAR PAY-1 --reason "the bank has not paid" --house sandbox
  novate corrections contribution AAA FUND-1 --reason "the bank has not paid" --house sandbox
  novate corrections adjust house AAA/H USD 1250 REFUND-1 --reason "a fee was charged twice" --house sandbox`}
	cmd.AddCommand(showCorrectionCommand(), adjustCommand())
	cmd.AddCommand(reversalCommands()...)
	return asList(cmd, api.GetCorrections, (*client).showCorrections)
}

func showCorrectionCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "show ID", Short: "Show a correction and its legs", Args: arguments(1, 1, "one correction's ID")}
	list := withFilters(cmd, api.GetCorrection, api.CorrectionRequest{})
	return asClient(cmd, func(c *client, args []string) error {
		return list.ask(c, api.CorrectionRequest{ID: args[0]}, c.showCorrection)
	})
}

func (o output) showCorrections(page api.Corrections) {
	if len(page.Corrections) == 0 {
		o.line("There is no such correction.")
		return
	}
	t := newTable("CORRECTION", "AT", "BY", "KIND", "CITES", "REASON")
	for _, c := range page.Corrections {
		t.add(c.ID, instant(c.At), string(c.By), c.Kind, c.Cites, c.Reason)
	}
	t.print(o)
	o.readOn("before", page.Next)
}

func (o output) showCorrection(c api.Correction) {
	o.line("%s, by %s at %s: %s", c.ID, c.By, instant(c.At), c.Summary)
	o.line("Reason: %s", c.Reason)
	if len(c.Legs) > 0 {
		t := newTable("PURSE", "ENTRY", "CITES", "ASSET", ">AMOUNT")
		for _, leg := range c.Legs {
			t.add(cmp.Or(string(leg.Purse), leg.Account.String()), leg.Entry, leg.Cites, leg.Asset, dollars(leg.Amount))
		}
		t.print(o)
	}
	if c.Next != "" {
		o.line("For more legs, run: novate corrections show %s --after %s", c.ID, c.Next)
	}
	for _, warning := range c.Warnings {
		o.warnOf(warning)
	}
}
