package cli

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func valuationCommands() []*cobra.Command {
	return []*cobra.Command{contractsCommand(), backtestCommand()}
}

func contractsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "contracts [CONTRACT_ID]",
		Short: "List open contracts with their values, or show one with its sensitivities",
		Example: `  novate contracts --house sandbox
  novate contracts --house sandbox --as AAA --account H --pair USD/INR
  novate contracts --house sandbox C000000000001 --json`,
		Args: arguments(0, 1, "at most one contract ID"),
	}
	limit := cmd.Flags().Uint("limit", 50, "the most contracts to list, or 0 for all")
	list := withFilters(cmd, api.GetContracts, api.ContractsRequest{})
	return asClient(cmd, func(c *client, args []string) error {
		switch {
		case len(args) == 0:
			return c.listContracts(list, int(*limit))
		case list.areGiven():
			return usageError{cmd, errors.New("give a contract ID or filters, not both")}
		default:
			return ask(c, api.GetContract, byID(spec.ContractID(args[0])), c.printValuedContract)
		}
	})
}

func (c *client) listContracts(list filtered[api.ContractsRequest, api.Contracts], limit int) error {
	all := api.Contracts{Contracts: []api.ValuedContract{}}
	err := followPages(limit, func(most int) (int, bool, error) {
		page, err := list.fetch(c, api.ContractsRequest{After: all.Next, Limit: most})
		all.Contracts, all.Next = append(all.Contracts, page.Contracts...), page.Next
		return len(page.Contracts), page.Next != "", err
	})
	return present(c, all, err, c.printValuedContracts)
}

func (o output) printValuedContracts(all api.Contracts) {
	if len(all.Contracts) == 0 {
		o.line("No open contracts.")
		return
	}
	var latest *api.Valuation
	t := newTable("CONTRACT", "ACCOUNT", "SIDE", "PRODUCT", "PAIR", ">AMOUNT", ">RATE", "SETTLES", ">VALUE", ">MARK")
	for _, c := range all.Contracts {
		terms, value := c.Terms, "no market"
		if c.Valuation != nil {
			latest, value = c.Valuation, c.Valuation.Value.String()
		}
		t.add(string(c.ID), string(c.Member)+"/"+c.Account, string(c.Side), string(terms.Product), terms.Pair.String(),
			spec.Money{Currency: terms.Pair.Base, Amount: terms.BaseAmount}.String(), terms.Rate(terms.Pair).String(),
			terms.FinalDate().String(), value, c.Mark.String())
	}
	t.print(o)
	if latest != nil {
		o.line("Valued on %s.", marketOf(latest))
	}
	if all.Next != "" {
		o.line("For later contracts, add --after %s or raise --limit.", all.Next)
	}
}

func marketOf(v *api.Valuation) string {
	if v.Synthetic {
		return "the synthetic market of " + v.AsOf.String()
	}
	return "the market of " + v.AsOf.String()
}

func (o output) printValuedContract(c api.ValuedContract) {
	terms := c.Terms
	o.line("%s  %s, from %s", c.ID, c.Status, cmp.Or(string(c.Origin), "trade "+string(c.ClearingID)))
	o.line("  %s/%s: %s %s %s, %s at %s, settling on %s", c.Member, c.Account, c.Side, terms.Product, terms.Pair,
		spec.Money{Currency: terms.Pair.Base, Amount: terms.BaseAmount}, terms.Rate(terms.Pair), terms.FinalDate())
	if option := terms.Option; option != nil {
		o.line("  %s on %s for %s, expiring on %s", option.Right, terms.Pair.Base, option.Premium, terms.ValuationDate)
	}
	o.printAmendments(c.Contract)
	if c.Mark != nil {
		o.line("  mark %s, received so far", c.Mark)
	}
	if c.Unvalued != nil {
		o.line("  no value: %s", c.Unvalued.Text)
	}
	if c.Valuation != nil {
		o.line("  value %s, on %s", c.Valuation.Value, marketOf(c.Valuation))
		o.line("")
		o.printSensitivities(c.Valuation.Sensitivities)
	}
}

func (o output) printSensitivities(s api.Sensitivities) {
	t := newTable("SENSITIVITY", ">USD", "MEANING")
	for _, currency := range slices.Sorted(maps.Keys(s.Delta)) {
		t.add("delta "+string(currency), dollars(s.Delta[currency]), "the equivalent holding")
	}
	t.add("gamma", dollars(s.Gamma), "more of the base currency held after a 1% rise in the rate")
	t.add("vega", dollars(s.Vega), "gain from one more point of volatility")
	t.add("theta", dollars(s.Theta), "gain from one calendar day")
	for _, currency := range slices.Sorted(maps.Keys(s.Rates)) {
		t.add("rates "+string(currency), dollars(s.Rates[currency]), "gain from one more basis point")
	}
	t.print(o)
}
