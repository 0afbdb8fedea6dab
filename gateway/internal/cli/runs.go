package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/engine/run"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func runsCommands() []*cobra.Command {
	cmd := &cobra.Command{
		Use: "runs", Short: "Show the latest margin runs",
		Example: "  novate runs --house sandbox --as AAA --end-of-day", Args: arguments(0, 0, "no argument"),
	}
	list := withFilters(cmd, api.GetRuns, api.RunsRequest{Limit: 1})
	cmd.AddCommand(runNowCommand())
	cmd.AddCommand(runReportCommands()...)
	return []*cobra.Command{asClient(cmd, func(c *client, _ []string) error {
		return list.ask(c, api.RunsRequest{}, func(page api.Runs) {
			for _, result := range page.Runs {
				c.showRun(result)
			}
			if len(page.Runs) == 0 {
				c.line("There has been no such run.")
			} else if page.Next != 0 {
				c.line("For older runs, add --before %d.", page.Next)
			}
		})
	})}
}

func runNowCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "now", Short: "Make a margin run now", Example: "  novate runs now --house sandbox", Args: arguments(0, 0, "no argument")}
	return asClient(cmd, func(c *client, _ []string) error {
		return ask(c, api.PostRun, api.None{}, c.showRun)
	})
}

func (c *client) showRun(result api.Run) {
	c.line("Run %d: %s, for %s, at %s", result.Number, result.Occasion, result.Date, instant(result.At))
	if result.Synthetic {
		c.line("The market is synthetic.")
	}
	for _, warning := range result.Warnings {
		c.line("Warning: %s", warning)
	}
	t := newTable("ACCOUNT", ">INITIAL MARGIN", ">UNPAID LOSS", ">COVER", ">VARIATION", ">PRICE ALIGNMENT")
	for _, position := range result.Positions {
		var variation, alignment []string
		for _, p := range result.Payments {
			if p.Account == position.Account {
				variation = append(variation, spec.Money{Currency: p.Currency, Amount: p.Variation}.String())
				alignment = append(alignment, spec.Money{Currency: p.Currency, Amount: p.PriceAlignment}.String())
			}
		}
		t.add(position.Account.String(), dollars(position.InitialMargin), dollars(position.UnpaidLoss), dollars(position.Cover()),
			strings.Join(variation, "; "), strings.Join(alignment, "; "))
	}
	t.print(c)
	c.line("")
	if len(result.Margins) > 0 {
		c.printParts(result.Margins)
		c.line("")
	}
}

// printParts turns breakdownTable on its side, so that there is a row for each account.
func (o output) printParts(margins []run.Margin) {
	var t table
	for _, charged := range margins {
		headings, amounts := []string{"ACCOUNT"}, []string{charged.Account.String()}
		for _, row := range (*breakdownTable(nil, charged.Breakdown))[1:] {
			headings, amounts = append(headings, ">"+strings.ToUpper(row[0])), append(amounts, row[1])
		}
		if t == nil {
			t = table{headings}
		}
		t.add(amounts...)
	}
	t.print(o)
}
