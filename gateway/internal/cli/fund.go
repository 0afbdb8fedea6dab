package cli

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func fundCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "fund", Short: "Show the default fund and its stress tests", Args: arguments(0, 0, "no arguments"),
		Example: "  novate fund --house sandbox\n  novate fund stress --house sandbox",
	}
	cmd.AddCommand(fundContributionsCommand(), fundWorkingCommand(), fundCurrencyCommand(), fundSupplementCommand(), fundStressCommand(), fundScenariosCommand(), fundLoadCommand())
	return asList(cmd, api.GetFund, (*client).printDefaultFund)
}

func fundContributionsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "contributions", Short: "Show the default fund and your own contribution", Args: arguments(0, 0, "no arguments"),
		Example: "  novate fund contributions --house sandbox --as AAA",
	}
	return asList(cmd, api.GetFundContributions, (*client).printDefaultFund)
}

func (o output) printDefaultFund(f api.DefaultFund) {
	o.line("The fund is USD %s: a sub-fund of %s, and tolerance of %s.", dollars(f.Total), dollars(f.SubFund), dollars(f.Tolerance))
	if f.SetOn != 0 {
		o.line("It was set on %s (%s) on a combined loss of USD %s, to be called on %s.", f.SetOn, f.Cause, dollars(f.CombinedLoss), f.CalledOn)
	}
	if f.Paused {
		o.line("A default has stopped resizing.")
	}
	o.printContributions(f.Contributions...)
}

func (o output) printContributions(all ...fund.Contribution) {
	t := newTable("MEMBER", ">STRESS LOSS USD", ">CONTRIBUTION USD", ">HELD USD", ">CALLED", "NOTE")
	for _, c := range all {
		var note string
		switch {
		case c.Defaulter:
			note = "in default"
		case c.LockedUntil != 0:
			note = fmt.Sprintf("may leave %s from %s", c.Currency, c.LockedUntil)
		case c.New:
			note = "new member"
		}
		t.add(string(c.Member), dollars(c.StressLoss), dollars(c.Amount), dollars(c.Held), spec.Money{Currency: c.Currency, Amount: c.Called}.String(), note)
	}
	t.print(o)
}

func fundWorkingCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "working", Short: "Show each step from your stress loss to your contribution, on any day", Args: arguments(0, 0, "no arguments"),
		Example: "  novate fund working --date 2026-06-15 --house sandbox --as AAA",
	}
	return asList(cmd, api.GetFundWorking, func(c *client, w fund.Working) {
		c.line("On %s the contribution of %s is USD %s.", w.Date, w.Member, dollars(w.Contribution))
		if w.SetOn != 0 {
			c.line("It was set on %s, to be called on %s.", w.SetOn, w.CalledOn)
		}
		if w.Scenario != "" {
			c.line("Its worst scenario was %q, on %s.", w.Scenario, w.TestedOn)
		}
		if w.Moves != nil {
			c.line("The moves were %s.", movesOf(*w.Moves))
		}
		t := newTable("STEP", ">AMOUNT", "HOW")
		for _, step := range w.Steps {
			t.add(step.Step, step.String(), step.How)
		}
		t.print(c)
	})
}

func fundCurrencyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "currency MEMBER USD|EUR", Short: "Switch a contribution's currency, for six months at least", Args: arguments(2, 2, "a member and a currency"),
		Example: "  novate fund currency AAA EUR --house sandbox --as AAA",
	}
	return asClient(cmd, func(c *client, args []string) error {
		body := api.FundCurrency{Currency: spec.Currency(args[1])}
		return ask(c, api.PostFundCurrency, byCodeWith(args[0], body), func(now fund.Contribution) { c.printContributions(now) })
	})
}

func fundSupplementCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "supplement MEMBER USD", Short: "Set what a new member pays on top of the minimum", Args: arguments(2, 2, "a member and an amount"),
		Example: "  novate fund supplement NEW 2000000 --house sandbox",
	}
	return asClient(cmd, func(c *client, args []string) error {
		amount, err := spec.ParseDecimal(args[1])
		if err != nil {
			return usageError{cmd, err}
		}
		body := api.FundSupplement{Amount: amount}
		return ask(c, api.PostFundSupplement, byCodeWith(args[0], body), func(now fund.Contribution) { c.printContributions(now) })
	})
}

func fundStressCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "stress", Short: "Show a day's stress losses beyond margin, worst scenario first", Args: arguments(0, 0, "no arguments"),
		Example: "  novate fund stress --house sandbox",
	}
	return asList(cmd, api.GetStressTest, (*client).printStressTest)
}

func (o output) printStressTest(test api.StressTest) {
	if test.Date == 0 {
		o.line("There has been no stress test yet. One is run at each end of day.")
		return
	}
	if len(test.Outcomes) == 0 {
		o.line("On %s no scenario gave a loss beyond margin.", test.Date)
		return
	}
	o.line("On %s, %d of %d scenarios gave a loss beyond margin.", test.Date, len(test.Outcomes), test.Scenarios)
	t := newTable("SCENARIO", ">COMBINED USD", "LOSSES")
	for _, outcome := range test.Outcomes {
		var losses []string
		for _, loss := range outcome.Losses {
			losses = append(losses, string(loss.Member)+" "+dollars(loss.Amount))
		}
		t.add(outcome.Scenario, dollars(outcome.CombinedLoss), strings.Join(losses, "; "))
	}
	t.print(o)
	o.noteSynthetic(test.Synthetic)
}

func fundScenariosCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "scenarios", Short: "List the daily stress scenarios", Args: arguments(0, 0, "no arguments"),
		Example: "  novate fund scenarios --house sandbox\n  novate fund scenarios --csv --house sandbox",
	}
	asFile := cmd.Flags().Bool("csv", false, "print the hypothetical ones as a file to edit and load")
	return asList(cmd, api.GetStressScenarios, func(c *client, all api.StressScenarios) {
		if *asFile {
			fmt.Fprintf(c, "%s", fund.WriteScenarios(all.Scenarios))
		} else {
			c.printStressScenarios(all)
		}
	})
}

func (o output) printStressScenarios(all api.StressScenarios) {
	const shown = 4
	t := newTable("SCENARIO", ">VOLATILITY", "LARGEST MOVES")
	for _, s := range all.Scenarios {
		currencies := slices.Sorted(maps.Keys(s.Spot))
		slices.SortStableFunc(currencies, func(a, b spec.Currency) int { return s.Spot[b].Abs().Cmp(s.Spot[a].Abs()) })
		var moves []string
		for _, currency := range currencies[:min(shown, len(currencies))] {
			moves = append(moves, fmt.Sprintf("%s %s%%", currency, s.Spot[currency].Shift(2).StringFixed(1)))
		}
		t.add(s.Name, s.Volatility.Shift(2).StringFixed(0)+"%", strings.Join(moves, ", "))
	}
	if t.print(o); all.Synthetic {
		o.line("The history is synthetic.")
	}
}

func fundLoadCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "load FILE", Short: "Replace the hypothetical scenarios from a CSV file, all or nothing", Args: arguments(1, 1, "one CSV file"),
		Example: "  novate fund load scenarios.csv --house sandbox",
	}
	return asClient(cmd, func(c *client, args []string) error {
		data, err := readBounded(args[0], cmd.InOrStdin())
		if err != nil {
			return fmt.Errorf("%w; nothing was loaded", err)
		}
		return ask(c, api.PostStressScenarios, api.StressScenariosRequest{Name: args[0], Body: data}, c.printStressScenarios)
	})
}
