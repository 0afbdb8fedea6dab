package cli

import (
	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func marginChangeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "change [MEMBER/NAME]", Short: "Say why initial margin changed between two closes, or since one", Args: arguments(0, 1, "at most one account"),
		Example: `  novate margin change --house sandbox --as AAA
  novate margin change CCC/H --to now --house sandbox`,
	}
	change := withFilters(cmd, api.GetMarginChange, api.MarginChangeRequest{})
	return asClient(cmd, func(c *client, args []string) error {
		return change.ask(c, api.MarginChangeRequest{Account: optional(args)}, c.printMarginChange)
	})
}

func (o output) printMarginChange(change api.MarginChange) {
	t := newTable(change.Account.String(), "PAIR", ">OF WHICH", ">USD")
	t.add("Close of "+change.From.String(), "", "", dollars(change.Before))
	for _, cause := range change.Causes {
		if cause.AddOn {
			t.add("  add-on: "+cause.Cause, "", "", dollars(cause.Amount))
			continue
		}
		t.add("  "+cause.Cause, "", "", dollars(cause.Amount))
		for _, part := range change.Pairs {
			switch {
			case part.Cause != cause.Cause:
			case part.Pair == spec.Pair{}:
				t.add("", "add-ons", dollars(part.Amount), "")
			default:
				t.add("", part.Pair.String(), dollars(part.Amount), "")
			}
		}
	}
	if change.To == "now" {
		t.add("Now", "", "", dollars(change.After))
	} else {
		t.add("Close of "+change.To, "", "", dollars(change.After))
	}
	t.print(o)
	if change.Unvalued != nil {
		o.line("The figures are incomplete: %s.", change.Unvalued.Text)
	}
	o.line("For each new or ended contract, use novate margin contracts.")
}

func marginContractsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "contracts [MEMBER/NAME]", Short: "List what each new or ended contract did to initial margin", Args: arguments(0, 1, "at most one account"),
		Example: "  novate margin contracts --pair USD/INR --house sandbox --as AAA",
	}
	list := withFilters(cmd, api.GetMarginChangeContracts, api.MarginChangeContractsRequest{Onward: api.Onward{Limit: 20}})
	return asClient(cmd, func(c *client, args []string) error {
		var asked api.MarginChangeContractsRequest
		asked.Account = optional(args)
		return list.ask(c, asked, c.printMarginContracts)
	})
}

func (o output) printMarginContracts(page api.MarginChangeContracts) {
	if page.Count == 0 {
		o.line("No contract came, ended or changed.")
		return
	}
	t := newTable("CONTRACT", "CLEARING ID", "CAUSE", "EVENT", "PRODUCT", "PAIR", "SIDE", ">AMOUNT", "SETTLES", ">MARGIN, USD")
	for _, c := range page.Contracts {
		t.add(string(c.Contract), string(c.ClearingID), c.Cause, c.Event, string(c.Product), c.Pair.String(), string(c.Side),
			spec.Money{Currency: c.Pair.Base, Amount: c.BaseAmount}.String(), c.SettlementDate.String(), dollars(c.Amount))
	}
	t.print(o)
	if page.Next != "" {
		o.line("There are %d in all. For more, add --after %s.", page.Count, page.Next)
	}
}
