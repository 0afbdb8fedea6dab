package cli

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

const aboutMoves = "Each move is a currency or the word volatility, and a fraction or a percentage: BRL=-0.3 and BRL=-30% are a fall of 30% against USD."

func stressCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "stress MOVE...", Short: "Stress your accounts under a shock or a scenario", Long: "Show each account's profit under one shock.\n" + aboutMoves,
		Example: "  novate stress BRL=-0.3 INR=-0.1 volatility=0.5 --house sandbox", Args: arguments(1, unlimited, "at least one move, such as BRL=-0.3"),
	}
	cmd.AddCommand(stressLossesCommand(), stressDetailCommand(), ownScenariosCommand(), saveScenarioCommand(), deleteScenarioCommand())
	return asClient(withExport(cmd, api.PostStress.Route), func(c *client, moves []string) error {
		shock, err := parseShock(cmd, moves)
		if err != nil {
			return err
		}
		return ask(c, api.PostStress, with(api.Shocks{Shocks: []margin.Shock{shock}}), func(result api.StressResult) {
			t := newTable("ACCOUNT", ">PROFIT IN USD")
			for _, account := range result.Accounts {
				t.add(account.Account.String(), dollars(account.Profits[0]))
			}
			t.print(c)
			c.noteSynthetic(result.Synthetic)
		})
	})
}

func parseShock(cmd *cobra.Command, moves []string) (margin.Shock, error) {
	shock, err := api.ParseShock(moves)
	if reason, refused := errors.AsType[*spec.Reason](err); refused {
		return shock, usageError{cmd, errors.New(reason.Text)}
	}
	return shock, err
}

func (o output) noteSynthetic(synthetic bool) {
	if synthetic {
		o.line("The market is synthetic.")
	}
}

func stressLossesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "losses", Short: "Try the house's scenarios and your own on your open contracts, worst first", Args: arguments(0, 0, "no arguments"),
		Example: "  novate stress losses --house sandbox --as AAA",
	}
	return asList(cmd, api.GetStressLosses, func(c *client, losses api.StressLosses) {
		t := newTable("SCENARIO", "KIND", ">PROFIT USD", ">MARGIN USD", ">BEYOND MARGIN USD")
		for _, s := range losses.Scenarios {
			t.add(s.Scenario, s.Kind, dollars(s.Profit), dollars(s.Margin), dollars(s.BeyondMargin))
		}
		t.print(c)
		c.noteSynthetic(losses.Synthetic)
	})
}

func stressDetailCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "detail [MOVE...]", Short: "Show one scenario's loss by account and pair, against margin", Long: "Give some moves, or name a scenario. With neither it is the worst.\n" + aboutMoves,
		Args: arguments(0, unlimited, "moves, such as BRL=-0.3"),
		Example: `  novate stress detail INR=-10% volatility=50% --house sandbox --as AAA
  novate stress detail --scenario "Sovereign default: Brazil" --house sandbox --as AAA`,
	}
	detail := withFilters(cmd, api.GetStressDetail, api.StressDetailRequest{})
	return asClient(cmd, func(c *client, moves []string) error {
		return detail.ask(c, api.StressDetailRequest{Moves: strings.Join(moves, ",")}, c.printStressDetail)
	})
}

func (o output) printStressDetail(d api.StressDetail) {
	o.line("%s: the moves are %s.", d.Scenario.Name, movesOf(d.Scenario.Shock))
	if len(d.Accounts) == 0 {
		o.line("%s has no open contract.", d.Member)
		return
	}
	accounts := newTable("ACCOUNT", "CLIENT", ">PROFIT USD", ">MARGIN USD", ">BEYOND MARGIN USD")
	for _, a := range d.Accounts {
		accounts.add(a.Account.String(), a.SubAccount, dollars(a.Profit), dollars(a.Margin), dollars(a.BeyondMargin))
	}
	accounts.add("Total", "", dollars(d.Profit), dollars(d.Margin), dollars(d.BeyondMargin))
	accounts.print(o)
	o.line("")
	pairs := newTable("ACCOUNT", "CLIENT", "PAIR", ">CONTRACTS", ">PROFIT USD")
	for _, p := range d.Pairs {
		pairs.add(p.Account.String(), p.SubAccount, p.Pair.String(), strconv.Itoa(p.Contracts), dollars(p.Profit))
	}
	pairs.print(o)
	o.noteSynthetic(d.Synthetic)
}

func movesOf(shock margin.Shock) string {
	var moves []string
	for _, currency := range slices.Sorted(maps.Keys(shock.Spot)) {
		moves = append(moves, fmt.Sprintf("%s %s%%", currency, shock.Spot[currency].Shift(2)))
	}
	if !shock.Volatility.IsZero() {
		moves = append(moves, fmt.Sprintf("volatility %s%%", shock.Volatility.Shift(2)))
	}
	return strings.Join(moves, ", ")
}

func ownScenariosCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "own", Short: "List your own scenarios", Args: arguments(0, 0, "no arguments"), Example: "  novate stress own --house sandbox --as AAA"}
	return asList(cmd, api.GetOwnScenarios, (*client).printOwnScenarios)
}

func saveScenarioCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "save NAME MOVE...", Short: "Keep a scenario of your own, or replace one", Long: "No other member sees it, and it has no part in the size of the fund.\n" + aboutMoves,
		Args:    arguments(2, unlimited, "a name and at least one move, such as BRL=-0.3"),
		Example: `  novate stress save "Rupee crisis" INR=-20% volatility=100% --house sandbox --as AAA`,
	}
	return asClient(cmd, func(c *client, args []string) error {
		if _, err := api.ParseShock(args[:1]); err == nil {
			return usageError{cmd, fmt.Errorf("%q is a move; give the scenario's name first", args[0])}
		}
		shock, err := parseShock(cmd, args[1:])
		if err != nil {
			return err
		}
		return ask(c, api.PostOwnScenario, with(api.OwnScenario{Name: args[0], Shock: shock}), c.printOwnScenarios)
	})
}

func deleteScenarioCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "delete NAME", Short: "Delete one of your own scenarios", Args: arguments(1, 1, "one scenario's name"),
		Example: `  novate stress delete "Rupee crisis" --house sandbox --as AAA`,
	}
	return asClient(cmd, func(c *client, args []string) error {
		return ask(c, api.DeleteOwnScenario, api.OwnScenarioRequest{Name: args[0]}, c.printOwnScenarios)
	})
}

func (o output) printOwnScenarios(own api.OwnScenarios) {
	if len(own.Scenarios) == 0 {
		o.line("You have no scenario of your own.")
		return
	}
	t := newTable("SCENARIO", "MOVES")
	for _, s := range own.Scenarios {
		t.add(s.Name, movesOf(s.Shock))
	}
	t.print(o)
}
