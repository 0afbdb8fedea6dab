package cli

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
)

// errExported ends a command that has printed its list as CSV, and so has no answer to show.
var errExported = errors.New("the list has been exported")

// export is the choice of a list's every match as CSV.
type export struct {
	cmd   *cobra.Command
	asCSV bool
	list  string
}

func (e *export) addFlags(cmd *cobra.Command, lists []string) {
	flags := cmd.Flags()
	if e.cmd = cmd; len(lists) == 0 || flags.Lookup("csv") != nil {
		return
	}
	flags.BoolVar(&e.asCSV, "csv", false, "print every match as CSV")
	if len(lists) > 1 {
		flags.StringVar(&e.list, api.ListParameter, "", "with --csv, the `LIST` to print: "+strings.Join(lists, ", ")+" (default "+lists[0]+")")
	}
}

func (e *export) isAsked() bool { return e.asCSV || e.list != "" }

func (e *export) print(c *client, request api.Request) error {
	switch {
	case !e.asCSV:
		return usageError{e.cmd, errors.New("--list chooses what to export; add --csv")}
	case c.json || e.cmd.Flags().Changed("limit"):
		return usageError{e.cmd, errWholeExport}
	}
	request.Query.Set(api.FormatParameter, "csv")
	request.Query.Set(api.ListParameter, e.list)
	if err := c.copyReport(c, request); err != nil {
		return err
	}
	return errExported
}

var errWholeExport = errors.New("an export is CSV and has every match; leave out --json and --limit")
