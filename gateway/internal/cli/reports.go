package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/engine/reports"
	"github.com/novate-fx/novate/gateway/internal/api"
)

// tableRows bounds a table, which must be held whole to be aligned.
const tableRows = 1000

func reportCommands() []*cobra.Command {
	cmd := &cobra.Command{
		Use: "report [NAME]", Aliases: []string{"reports"}, Short: "List the reports, or show or download one",
		Long: `With no name, list the reports. With one, show it as a table, or give all of it
as CSV or JSON. A file is written as CSV, unless its name ends in .json.`,
		Example: `  novate report --house sandbox --as AAA
  novate report settling-tomorrow --house sandbox --as AAA
  novate report repository --date 2026-06-15 -o repository.csv --house sandbox`,
		Args: arguments(0, 1, "the name of one report, or nothing to list them"),
	}
	for _, report := range reports.All() {
		cmd.ValidArgs = append(cmd.ValidArgs, report.Name+"\t"+report.Title)
	}
	report := withFilters(cmd, api.GetReport, api.ReportRequest{})
	asCSV := cmd.Flags().Bool("csv", false, "print CSV")
	file := cmd.Flags().StringP("output", "o", "", "write the report to this `FILE`")
	return []*cobra.Command{pnlCommand(), asClient(cmd, func(c *client, args []string) error {
		switch {
		case *asCSV && c.json:
			return usageError{cmd, errors.New("give --csv or --json, not both")}
		case len(args) == 0 && (*asCSV || *file != "" || report.areGiven()):
			return usageError{cmd, errors.New("name a report; novate report lists them")}
		case len(args) == 0:
			return ask(c, api.GetReports, api.None{}, c.listReports)
		}
		asked, asTable := api.ReportRequest{Name: args[0], Format: "csv"}, !*asCSV && !c.json && *file == ""
		if asTable || c.json || !*asCSV && strings.EqualFold(filepath.Ext(*file), ".json") {
			asked.Format = "json"
		}
		if asTable && !cmd.Flags().Changed("limit") {
			asked.Limit = tableRows + 1
		}
		switch request, err := report.encode(asked); {
		case err != nil:
			return err
		case asTable:
			return c.showReport(request, asked.Limit > 0)
		case *file == "":
			return c.copyReport(c, request)
		default:
			return c.saveReport(*file, request)
		}
	})}
}

func (c *client) listReports(list api.Reports) {
	t := newTable("NAME", "WHAT IT HOLDS")
	for _, report := range list.Reports {
		t.add(report.Name, report.Summary)
	}
	t.print(c)
	c.line("Today is %s.", list.Dates[0])
	if len(list.Dates) > 1 {
		c.line("Reports are final up to %s; ask for one with --date.", list.Dates[1])
	}
}

func (c *client) showReport(request api.Request, capped bool) error {
	return c.showReportAs(request, capped, c.reportTable)
}

func (c *client) showReportAs(request api.Request, capped bool, show func([]reports.Column, []map[string]string)) error {
	report, err := receive[api.Report](c, request, nil)
	if err != nil {
		return err
	}
	if report.Final {
		c.line("%s for %s, final", report.Report, report.Date)
	} else {
		c.line("%s for %s, so far", report.Report, report.Date)
	}
	switch {
	case len(report.Rows) == 0:
		c.line("It has no rows.")
	case capped && len(report.Rows) > tableRows:
		show(report.Columns, report.Rows[:tableRows])
		c.line("These are the first %d rows. For all of them, add --csv or --json.", tableRows)
	default:
		show(report.Columns, report.Rows)
	}
	return nil
}

// reportTable leaves out the columns that are empty in every row.
func (c *client) reportTable(columns []reports.Column, rows []map[string]string) {
	columns = slices.DeleteFunc(columns, func(column reports.Column) bool {
		return !slices.ContainsFunc(rows, func(row map[string]string) bool { return row[column.Name] != "" })
	})
	headings := make([]string, len(columns))
	for i, column := range columns {
		headings[i] = strings.ToUpper(strings.ReplaceAll(column.Name, "_", " "))
		if column.Kind == reports.Amount || column.Kind == reports.Number {
			headings[i] = ">" + headings[i]
		}
	}
	t := newTable(headings...)
	for _, row := range rows {
		cells := make([]string, len(columns))
		for i, column := range columns {
			cells[i] = row[column.Name]
		}
		t.add(cells...)
	}
	t.print(c)
}

func (c *client) copyReport(to io.Writer, request api.Request) error {
	response, err := c.open(c.ctx, request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if _, err := io.Copy(to, response.Body); err != nil {
		return fmt.Errorf("the report was cut short, so ask for it again: %w", err)
	}
	return nil
}

// saveReport gives the file its name only once it is whole.
func (c *client) saveReport(name string, request api.Request) error {
	if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a plain file; name one, or leave -o out to print the report", name)
	}
	file, err := os.CreateTemp(filepath.Dir(name), ".report-*")
	if err != nil {
		return fmt.Errorf("%s cannot be written: %w", name, errors.Unwrap(err))
	}
	defer os.Remove(file.Name())
	if err := cmp.Or(c.copyReport(file, request), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), name)
}
