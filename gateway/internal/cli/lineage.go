package cli

import (
	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func lineageCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "lineage CONTRACT_ID", Short: "Show what a contract came from, and what became of it",
		Example: "  novate lineage C000000000001 --house sandbox --as AAA", Args: arguments(1, 1, "one contract's ID or UTI"),
	}
	list := withFilters(cmd, api.GetLineage, api.LineageRequest{})
	return asClient(cmd, func(c *client, args []string) error {
		return list.ask(c, api.LineageRequest{ID: spec.ContractID(args[0])}, c.printLineage)
	})
}

func (o output) printLineage(l api.Lineage) {
	o.printContractTerms(l.Contract)
	o.line("")
	o.line("%s  %s", instant(l.Born.At), l.Born.Text)
	o.printContractTerms(l.CameFrom...)
	o.readOn("after", l.Next)
	o.line("")
	if l.Ended == nil {
		o.line("It is still open.")
		return
	}
	o.line("%s  %s", instant(l.Ended.At), l.Ended.Text)
	o.printContractTerms(l.Became...)
}

func (o output) printContractTerms(contracts ...api.ValuedContract) {
	if len(contracts) == 0 {
		return
	}
	t := newTable("CONTRACT", "TRADE", "ACCOUNT", "SIDE", "PRODUCT", "PAIR", ">AMOUNT", ">RATE", "SETTLES", "STATUS")
	for _, c := range contracts {
		terms := c.Terms
		t.add(string(c.ID), string(c.ClearingID), string(c.Member)+"/"+c.Account, string(c.Side), string(terms.Product), terms.Pair.String(),
			baseAmount(terms), terms.Rate(terms.Pair).String(), terms.FinalDate().String(), string(c.Status))
	}
	t.print(o)
}
