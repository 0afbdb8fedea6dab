package cli

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
)

// runReportCommand shows one of the two reports that each run has.
func runReportCommand(name, short string) *cobra.Command {
	cmd := &cobra.Command{
		Use: name + " RUN", Short: short, Args: arguments(1, 1, "one run's number"),
		Example: fmt.Sprintf("  novate runs %s 1 --csv --house sandbox --as AAA", name),
	}
	report := withFilters(cmd, api.GetRunReport, api.RunReportRequest{})
	asCSV := cmd.Flags().Bool("csv", false, "print CSV")
	return asClient(cmd, func(c *client, args []string) error {
		number, err := strconv.ParseUint(args[0], 10, 63)
		switch {
		case err != nil || number == 0:
			return usageError{cmd, fmt.Errorf("the run is %q; give its number, which novate runs shows", args[0])}
		case *asCSV && c.json:
			return usageError{cmd, errors.New("give --csv or --json, not both")}
		}
		asked, asTable := api.RunReportRequest{Number: number, Report: name, Format: "json"}, !*asCSV && !c.json
		if *asCSV {
			asked.Format = "csv"
		} else if asTable && !cmd.Flags().Changed("limit") {
			asked.Limit = tableRows + 1
		}
		switch request, err := report.encode(asked); {
		case err != nil:
			return err
		case asTable:
			return c.showReport(request, asked.Limit > 0)
		default:
			return c.copyReport(c, request)
		}
	})
}

func runReportCommands() []*cobra.Command {
	return []*cobra.Command{
		runReportCommand("market-data", "Show the prices on which a run valued the book"),
		runReportCommand("scenario-shifts", "Show the scenarios on which a run margined your contracts"),
	}
}
