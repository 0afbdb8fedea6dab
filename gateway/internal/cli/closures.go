package cli

import (
	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
)

func closuresCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "closures", Short: "List, announce or end temporary closures of the service", Args: arguments(0, 0, "no argument"),
		Example: `  novate closures --house sandbox --as VENUE
  novate closures announce --from "2026-06-16 14:00" --to "2026-06-16 15:00" --reason "a calendar adjustment" --house sandbox
  novate closures end CL000000000001 --reason "the work is done" --house sandbox`,
	}
	cmd.AddCommand(announceClosureCommand(), endClosureCommand())
	return asList(cmd, api.GetClosures, (*client).printClosures)
}

func announceClosureCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "announce", Short: "Announce a closure", Args: arguments(0, 0, "no argument, but the flags --to and --reason")}
	var asked api.ClosureNotice
	cmd.Flags().StringVar(&asked.From, "from", "", "the `TIME` at which the service closes, in London or in RFC 3339 (default at once)")
	cmd.Flags().StringVar(&asked.To, "to", "", "the `TIME` at which it opens again")
	cmd.Flags().StringVar(&asked.Reason, "reason", "", "the `REASON`, which members and sources read")
	return asClient(cmd, func(c *client, _ []string) error {
		return ask(c, api.PostClosure, with(asked), func(made api.Closure) { c.printClosures(api.Closures{Closures: []api.Closure{made}}) })
	})
}

func endClosureCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "end ID", Short: "End a closure early, or withdraw one that has not begun", Args: arguments(1, 1, "a closure's ID")}
	reason := cmd.Flags().String("reason", "", "the `REASON`, which members and sources read")
	return asClient(cmd, func(c *client, args []string) error {
		return ask(c, api.EndClosure, byIDWith(args[0], api.ManualAction{Reason: *reason}), c.printClosures)
	})
}

func (o output) printClosures(all api.Closures) {
	if len(all.Closures) == 0 {
		o.line("No closure is under way or to come.")
		return
	}
	t := newTable("CLOSURE", "FROM", "TO", "STATUS", "REASON")
	for _, closure := range all.Closures {
		status := "to come"
		if closure.UnderWay {
			status = "UNDER WAY"
		}
		t.add(closure.ID, instant(closure.From), instant(closure.To), status, closure.Reason)
	}
	t.print(o)
}
