package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
)

// errExported ends a command that has printed its list as CSV, and so has no answer to show.
var errExported = errors.New("the list has been exported")

var errWholeExport = errors.New("an export is CSV and has every match; leave out --json and --limit")

// listedPaths marks a --csv that exports, and holds the paths of the routes that its command lists.
const listedPaths = "paths"

// withExport gives --csv and --list to a command that lists these routes' answers, unless it has a --csv of its own.
func withExport(cmd *cobra.Command, routes ...*api.Route) *cobra.Command {
	var paths, names []string
	for _, route := range routes {
		paths = append(paths, route.Path)
		names = append(names, slices.DeleteFunc(route.Exports(), func(name string) bool { return slices.Contains(names, name) })...)
	}
	if flags := cmd.Flags(); len(names) > 0 && flags.Lookup("csv") == nil {
		flags.Bool("csv", false, "print every match as CSV")
		flags.String(api.ListParameter, "", "with --csv, the `LIST` to print: "+strings.Join(names, ", "))
		flags.Lookup("csv").Annotations = map[string][]string{listedPaths: paths}
	}
	return cmd
}

// export is a command's choice of CSV. It takes the place of the command's first request, so it is never ignored, and nothing acts.
type export struct {
	cmd   *cobra.Command
	asCSV bool
	list  string
	paths []string
}

// exportOf returns nil unless an export is asked for.
func exportOf(cmd *cobra.Command) *export {
	flag := cmd.Flags().Lookup("csv")
	if flag == nil || flag.Annotations[listedPaths] == nil {
		return nil
	}
	e := export{cmd, flag.Value.String() == "true", cmd.Flags().Lookup(api.ListParameter).Value.String(), flag.Annotations[listedPaths]}
	if !e.asCSV && e.list == "" {
		return nil
	}
	return &e
}

func (e *export) print(c *client, request api.Request) error {
	switch route := request.Route; {
	case !e.asCSV:
		return usageError{e.cmd, errors.New("--list chooses what to export; add --csv")}
	case c.json || e.cmd.Flags().Changed("limit"):
		return usageError{e.cmd, errWholeExport}
	case route == nil || len(route.Lists) == 0:
		return usageError{e.cmd, errors.New("with these arguments there is no list to export, so nothing was done; leave out --csv")}
	case e.list == "" && !slices.Contains(e.paths, route.Path):
		return usageError{e.cmd, fmt.Errorf("this shows one record; leave out --csv, or name a list within it with --list: %s", strings.Join(route.Exports(), ", "))}
	}
	request.Query.Set(api.ListParameter, e.list)
	request.Query.Set(api.FormatParameter, "csv")
	return cmp.Or(c.copyReport(c, request), errExported)
}
