package cli

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/engine/reports"
	"github.com/novate-fx/novate/gateway/internal/api"
)

func pnlCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "pnl", Short: "Show a day's P&L by account or by contract, and its causes",
		Long: `Show what each account was paid on the last day that has closed, and why its contracts
changed in value. --contracts, --pair and --contract give a row for each contract.`,
		Example: `  novate pnl --house sandbox --as AAA
  novate pnl --contracts --account H --house sandbox --as AAA`,
		Args: arguments(0, 0, "no argument"),
	}
	report := withFilters(cmd, api.GetReport, api.ReportRequest{})
	cmd.Flags().Lookup("date").Usage = "the business `DATE` (default the last that has closed)"
	byContract := cmd.Flags().Bool("contracts", false, "give a row for each contract")
	asCSV := cmd.Flags().Bool("csv", false, "print CSV, with every column")
	return asClient(cmd, func(c *client, _ []string) error {
		if *asCSV && c.json {
			return usageError{cmd, errors.New("give --csv or --json, not both")}
		}
		asked, given := api.ReportRequest{Name: "pnl-by-account", Format: "json"}, cmd.Flags().Changed
		if *byContract || given("pair") || given("contract") {
			asked.Name = "daily-pnl"
		}
		if *asCSV {
			asked.Format = "csv"
		} else if !c.json && !given("limit") {
			asked.Limit = tableRows + 1
		}
		if !given("date") {
			list, err := unfiltered(api.GetReports).fetch(c, api.None{})
			if err != nil {
				return err
			}
			asked.Date = list.Dates[min(1, len(list.Dates)-1)]
		}
		switch request, err := report.encode(asked); {
		case err != nil:
			return err
		case *asCSV || c.json:
			return c.copyReport(c, request)
		default:
			return c.showReportAs(request, asked.Limit > 0, c.pnlTables)
		}
	})
}

// pnlTables parts the payments from the causes, and leaves out what only a file has room for.
func (c *client) pnlTables(columns []reports.Column, rows []map[string]string) {
	named := func(names ...string) func(reports.Column) bool {
		return func(column reports.Column) bool { return slices.Contains(names, column.Name) }
	}
	columns = slices.DeleteFunc(columns, named("sub_account", "clearing_id", "trade_id", "uti", "origin", "aligned_mark"))
	amounts, causes := slices.IndexFunc(columns, named("opening_mark")), slices.IndexFunc(columns, named("change_in_value"))
	c.reportTable(slices.Clone(columns[:causes]), rows)
	if rows[0]["change_in_value"] == "" {
		c.line("Variation margin and the causes come with the end of day.")
		return
	}
	c.line("")
	c.reportTable(slices.Concat(columns[:amounts], columns[causes:]), rows)
}
