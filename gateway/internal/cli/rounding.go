package cli

import (
	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
)

func roundingCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "rounding", Short: "Show or resolve a step whose payments do not balance", Args: arguments(0, 0, "no argument"), Example: `  novate rounding --house sandbox
  novate rounding retry "the mended release is running" --house sandbox
  novate rounding accept "traced to two overnight rates" --house sandbox`}
	add := func(action, short string, route api.Endpoint[api.With[api.ManualAction], api.Rounding]) {
		resolve := &cobra.Command{Use: action + " REASON", Short: short, Args: arguments(1, 1, "a reason")}
		cmd.AddCommand(asClient(resolve, func(c *client, args []string) error {
			return ask(c, route, with(api.ManualAction{Reason: args[0]}), c.showRounding)
		}))
	}
	add("accept", "Have the house bear the difference, and go on", api.AcceptRounding)
	add("retry", "Try the step again", api.RetryRounding)
	return asList(cmd, api.GetRounding, (*client).showRounding)
}

func (o output) showRounding(all api.Rounding) {
	if len(all.Differences) == 0 {
		o.line("No step has been out of balance.")
		return
	}
	t := newTable("STEP", ">DIFFERENCE", ">BOUND", "AT", "STATUS", "REASON")
	for _, d := range all.Differences {
		status := "tried again"
		if d.Stopped {
			status = "STOPPED"
		} else if d.AcceptedBy != "" {
			status = "accepted by " + string(d.AcceptedBy)
		}
		t.add(d.Step, d.String(), dollars(d.Bound), instant(d.At), status, d.Reason)
	}
	t.print(o)
	o.readOn("after", all.Next)
}
