package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/gateway/internal/monitor"
)

func activityCommands() []*cobra.Command {
	return []*cobra.Command{trailCommand(), sessionsCommand(), activityCommand(), scheduleCommand(), emailCommand()}
}

func trailCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "trail CLEARING_ID", Short: "Show a trade's checks, or its raw messages",
		Example: `  novate trail --house sandbox T000000000001
  novate trail --house sandbox --as AAA T000000000001 --messages`,
		Args: arguments(1, 1, "one clearing ID"),
	}
	messages := cmd.Flags().Bool("messages", false, "show what was sent and told, in place of the checks")
	return asClient(withExport(cmd, api.GetChecks.Route, api.GetTradeMessages.Route), func(c *client, args []string) error {
		if *messages {
			return ask(c, api.GetTradeMessages, byTrade(args[0]), c.showRawMessages)
		}
		return ask(c, api.GetChecks, byTrade(args[0]), func(all api.Checks) {
			t := newTable("CHECK", "RESULT", "DETAIL")
			for _, check := range all.Checks {
				t.add(check.Name, string(check.Result), check.Detail)
			}
			t.print(c)
		})
	})
}

func (o output) showRawMessages(all api.TradeMessages) {
	if len(all.Messages) == 0 {
		o.line("No messages.")
	}
	for _, message := range all.Messages {
		o.line("%s  %s  %s  %s", instant(message.At), message.Direction, message.Party, message.Protocol)
		for line := range strings.Lines(strings.ReplaceAll(message.Text, "\t", "  ")) {
			o.line("  %s", strings.TrimRight(line, "\r\n"))
		}
		o.line("")
	}
}

func sessionsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "sessions", Short: "List FIX sessions, with their sequence numbers and lag",
		Example: "  novate sessions --house sandbox", Args: arguments(0, 0, "no argument"),
	}
	return asList(cmd, api.GetSessions, (*client).showSessions)
}

func (o output) showSessions(all api.Sessions) {
	if len(all.Sessions) == 0 {
		o.line("No FIX sessions.")
		return
	}
	t := newTable("PARTY", "PROTOCOL", "STATE", "SINCE", "REMOTE", ">NEXT IN", ">NEXT OUT", ">OUTBOX", ">DELIVERED", ">LAG")
	for _, s := range all.Sessions {
		state, since := "logged off", ""
		if s.LoggedOn {
			state = "logged on"
		}
		if !s.Since.IsZero() {
			since = instant(s.Since)
		}
		t.add(string(s.Party), string(s.Protocol), state, since, s.Remote,
			fmt.Sprint(s.NextIn), fmt.Sprint(s.NextOut), fmt.Sprint(s.Outbox), fmt.Sprint(s.Delivered), fmt.Sprint(s.Lag))
	}
	t.print(o)
	o.readOn("after", all.Next)
}

func scheduleCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "schedule", Short: "Show each lane's next step, how late it is, and why any step fails",
		Example: "  novate schedule --house sandbox", Args: arguments(0, 0, "no argument"),
	}
	return asList(cmd, api.GetSchedule, (*client).showSchedule)
}

func (o output) showSchedule(s api.Schedule) {
	t := newTable("LANE", "NEXT", "DUE", ">SECONDS LATE")
	for _, lane := range s.Lanes {
		due := ""
		if lane.Next.Name != "" {
			due = instant(lane.Next.Due)
		}
		t.add(lane.Name, lane.Next.Name, due, fmt.Sprint(lane.LateSeconds))
	}
	t.print(o)
	if s.Paused {
		o.line("The schedule is paused, and waits for an operator.")
	}
	for _, lane := range s.Lanes {
		for _, step := range lane.Failing {
			o.line("The step %q has failed since %s: %s", step.Name, instant(step.FailingSince), step.Cause)
		}
	}
	if s.ProvedOn != 0 {
		o.line("Faults in the proof of flatness of %s: %d.", s.ProvedOn, s.Faults)
	}
}

func activityCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "activity", Short: "Show outcomes, latency and the rate of trades",
		Example: "  novate activity --house sandbox", Args: arguments(0, 0, "no argument"),
	}
	return asList(cmd, api.GetActivity, (*client).showActivity)
}

func (o output) showActivity(activity monitor.Activity) {
	var total, peak int
	for _, rate := range activity.Rates {
		total, peak = total+rate.Trades, max(peak, rate.Trades)
	}
	o.line("Trades decided in the last 10 minutes: %d, and %d in the busiest 5 seconds.", total, peak)
	o.line("Since %s:", instant(activity.Since))
	o.line("")
	outcomes := newTable("STATUS", "REASON", ">COUNT")
	for _, outcome := range activity.Outcomes {
		outcomes.add(string(outcome.Status), string(outcome.Reason), fmt.Sprint(outcome.Count))
	}
	outcomes.print(o)
	o.line("")
	stages := newTable("STAGE", ">MESSAGES", ">MEDIAN µs", ">99% µs")
	for _, stage := range activity.Stages {
		stages.add(stage.Stage, fmt.Sprint(stage.Count), fmt.Sprint(stage.P50), fmt.Sprint(stage.P99))
	}
	stages.print(o)
}
