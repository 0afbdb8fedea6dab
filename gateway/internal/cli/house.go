package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/fix"
	"github.com/novate-fx/novate/gateway/internal/api"
)

func clockCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "clock [RFC3339]", Short: "Show the business time, or move a sandbox's on",
		Example: "  novate clock 2026-06-16T09:00:00Z --house sandbox\n  novate clock --house sandbox", Args: arguments(0, 1, "at most one instant"),
	}
	return asClient(cmd, func(c *client, args []string) error {
		show := func(clock api.Clock) { c.line("%s", instant(clock.Now)) }
		if len(args) == 0 {
			return ask(c, api.GetClock, api.None{}, show)
		}
		return ask(c, api.PostClock, with(api.ClockMove{To: args[0]}), show)
	})
}

func dictionaryCommand() *cobra.Command {
	return &cobra.Command{
		Use: "dictionary NAME", Short: "Print a published FIX dictionary, with no server",
		Example: "  novate dictionary FIX44 > FIX44.xml", Args: arguments(1, 1, fmt.Sprint("one of ", fix.DictionaryNames())),
		RunE: func(cmd *cobra.Command, args []string) error {
			document, err := fix.Dictionary(args[0])
			if err == nil {
				_, err = cmd.OutOrStdout().Write(document)
			}
			return err
		},
	}
}
