package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func changesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "changes [ID]", Short: "List, announce or withdraw changes of rules and parameters", Args: arguments(0, 1, "at most one change's ID"),
		Example: `  novate changes --house sandbox --as AAA
  novate changes settings margin --house sandbox
  novate changes announce margin.tail=5 --effective 2026-06-17 --reason "annual review" --house sandbox
  novate changes announce collateral.haircuts.JPY=12 --emergency --reason "the yen is in disorder" --house sandbox
  novate changes CH000000000001 --house sandbox --as AAA
  novate changes margin CH000000000001 --house sandbox --as AAA
  novate changes withdraw CH000000000001 --reason "after consultation" --house sandbox`,
	}
	list := withFilters(cmd, api.GetChanges, api.RuleChangesRequest{})
	cmd.AddCommand(settingsInForceCommand(), announceCommand(), changeMarginCommand(), withdrawChangeCommand())
	return asClient(cmd, func(c *client, args []string) error {
		if len(args) == 1 {
			return ask(c, api.GetChange, byID(args[0]), c.printChange)
		}
		return list.ask(c, api.RuleChangesRequest{}, c.printChanges)
	})
}

func (o output) printChanges(all api.RuleChanges) {
	if len(all.Pending) == 0 {
		o.line("No change is pending.")
	}
	for i, change := range slices.Concat(all.Pending, all.Past) {
		if i > 0 || len(all.Pending) == 0 {
			o.line("")
		}
		o.printChange(change)
	}
	o.readOn("before", all.Next)
}

func (o output) printChange(change api.RuleChange) {
	status := string(change.Status)
	if change.Emergency {
		status += ", in an emergency"
	}
	o.line("%s for %s London time: %s. Reason: %s", change.ID, change.At.In(spec.London).Format("2006-01-02 15:04"), status, change.Reason)
	if change.Outcome != "" {
		o.line("It ended because: %s", change.Outcome)
	}
	t := newTable("SETTING", "BEFORE", "AFTER")
	for _, setting := range change.Settings {
		t.add(setting.Key, cmp.Or(setting.From, "none"), cmp.Or(setting.To, "none"))
	}
	t.print(o)
}

func settingsInForceCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "settings [PREFIX]", Short: "List the settings in force, with the notice that each needs", Args: arguments(0, 1, "at most the start of a key")}
	return asClient(withExport(cmd, api.GetSettings.Route), func(c *client, args []string) error {
		return ask(c, api.GetSettings, api.SettingsRequest{Prefix: optional(args)}, func(all api.SettingsInForce) {
			t := newTable("SETTING", "VALUE", "NOTICE", "EARLIEST CHANGE")
			for _, s := range all.Settings {
				t.add(s.Key, s.Value, s.Notice, s.Earliest.String())
			}
			t.print(c)
		})
	})
}

func announceCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "announce KEY=VALUE...", Short: "Announce a change, or make one in an emergency", Args: arguments(1, unlimited, "one or more settings, as KEY=VALUE")}
	effective := cmd.Flags().String("effective", "", "the `DATE` at whose start in London it takes effect")
	reason := cmd.Flags().String("reason", "", "the `REASON`, which members read")
	emergency := cmd.Flags().Bool("emergency", false, "override the period of notice; with no date, the change applies at once")
	return asClient(cmd, func(c *client, args []string) (err error) {
		asked := api.Announcement{Settings: map[string]string{}, Reason: *reason, Emergency: *emergency}
		for _, arg := range args {
			key, value, isSetting := strings.Cut(arg, "=")
			if _, twice := asked.Settings[key]; twice || !isSetting {
				return usageError{cmd, fmt.Errorf("%.60q must be KEY=VALUE, with each key once", arg)}
			}
			asked.Settings[key] = value
		}
		if *effective != "" {
			if asked.Effective, err = spec.ParseDate(*effective); err != nil {
				return usageError{cmd, fmt.Errorf("--effective: %w", err)}
			}
		}
		return ask(c, api.PostChange, with(asked), c.printChange)
	})
}

func withdrawChangeCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "withdraw ID", Short: "Withdraw a change before it takes effect", Args: arguments(1, 1, "a change's ID")}
	reason := cmd.Flags().String("reason", "", "the `REASON`, which members read")
	return asClient(cmd, func(c *client, args []string) error {
		return ask(c, api.WithdrawChange, byIDWith(args[0], api.ManualAction{Reason: *reason}), c.printChange)
	})
}

func changeMarginCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "margin ID", Short: "Show what a pending change would do to each account's margin and cover", Args: arguments(1, 1, "a change's ID")}
	preview := withFilters(cmd, api.GetChangeMargin, api.ChangeMarginRequest{})
	return asClient(cmd, func(c *client, args []string) error {
		return preview.ask(c, api.ChangeMarginRequest{ID: args[0]}, func(out api.ChangeMargin) {
			t := newTable("ACCOUNT", ">NOW", ">BEFORE", ">AFTER", ">DIFFERENCE", ">COVER BEFORE", ">COVER AFTER", ">BUFFER BEFORE", ">BUFFER AFTER", "LEFT OUT")
			for _, e := range out.Accounts {
				t.add(e.Account.String(), dollars(e.Now), dollars(e.Before.Total), dollars(e.After.Total), dollars(e.Difference),
					dollars(e.Cover.Before), dollars(e.Cover.After), dollars(e.Buffer.Before), dollars(e.Buffer.After), cmp.Or(e.Unvalued, &spec.Reason{}).Text)
			}
			t.print(c)
			c.line("Initial margin, cover and the next MER buffer in USD, on today's contracts, collateral and market. BEFORE counts the changes that come earlier.")
		})
	})
}
