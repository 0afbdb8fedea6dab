package cli

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func exerciseCommands() []*cobra.Command {
	cmd := &cobra.Command{
		Use: "options", Short: "List deliverable options, instruct on them, and load expiry prices", Args: arguments(0, 0, "no argument"),
		Example: `  novate options --expiry 2026-07-15 --house sandbox --as AAA
  novate options exercise T000000000001 EUR 400000 --house sandbox --as AAA
  novate options exercise T000000000001 EUR 100000 --add --if-standing 400000 --house sandbox --as AAA
  novate options agent AAA MATCHER --house sandbox --as AAA
  novate options price EUR/USD 2026-07-15 1.1523 --house sandbox
  novate options abandon T000000000002 --house sandbox --as AAA
  novate options agent AAA --house sandbox
  novate options agent AAA MATCHER --withdraw --house sandbox
  novate options offsetting AAA on --house sandbox --as AAA
  novate options prices --date 2026-07-15 --house sandbox`,
	}
	cmd.AddCommand(instructCommand(), abandonCommand(), agentCommand(), offsettingCommand(), expiryPriceCommand(), expiryPricesCommand(), compensateCommand())
	return []*cobra.Command{asList(cmd, api.GetOptions, (*client).showOptions)}
}

func instructCommand() *cobra.Command {
	const takes = "a clearing ID or contract ID, and for a part its currency and amount"
	cmd := &cobra.Command{Use: "exercise ID [CURRENCY AMOUNT]", Short: "Exercise a bought option, or a part of it, at its cut", Args: arguments(1, 3, takes)}
	add := cmd.Flags().Bool("add", false, "exercise this part as well as any that stands, and not in its place")
	route := withFilters(cmd, api.PostExercise, api.ExerciseRequest{})
	return asClient(cmd, func(c *client, args []string) error {
		in := api.ExerciseRequest{InstructionRequest: api.InstructionRequest{ID: args[0]}, Body: api.ExercisedPart{Add: *add}}
		switch len(args) {
		case 2:
			return usageError{cmd, errors.New("a part needs both its currency and its amount, as in EUR 400000")}
		case 3:
			amount, err := spec.ParseDecimal(args[2])
			if err != nil {
				return usageError{cmd, err}
			}
			in.Body.Currency, in.Body.Amount = spec.Currency(args[1]), &amount
		}
		return route.ask(c, in, c.showInstructed)
	})
}

func abandonCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "abandon ID", Short: "Let a bought option expire at its cut", Args: arguments(1, 1, "a clearing ID or contract ID")}
	route := withFilters(cmd, api.PostAbandon, api.InstructionRequest{})
	return asClient(cmd, func(c *client, args []string) error {
		return route.ask(c, api.InstructionRequest{ID: args[0]}, c.showInstructed)
	})
}

func agentCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "agent MEMBER [AGENT]", Short: "Show a member's agents, or name or withdraw one", Args: arguments(1, 2, "a member, and perhaps an agent")}
	withdraw := cmd.Flags().Bool("withdraw", false, "withdraw the agent")
	return asClient(cmd, func(c *client, args []string) error {
		route := api.PutAgent
		switch {
		case *withdraw && len(args) == 1:
			return usageError{cmd, errors.New("name the agent to withdraw")}
		case *withdraw:
			route = api.DeleteAgent
		case len(args) == 1:
			return ask(c, api.GetExerciseChoices, byCode(args[0]), c.showExerciseChoices)
		}
		return ask(c, route, api.AgentRequest{Code: spec.PartyCode(args[0]), Agent: spec.PartyCode(args[1])}, c.showExerciseChoices)
	})
}

func offsettingCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "offsetting MEMBER on|off", Short: "Say whether a member's offsetting options expire together", Args: arguments(2, 2, "a member, and on or off")}
	return asClient(cmd, func(c *client, args []string) error {
		if args[1] != "on" && args[1] != "off" {
			return usageError{cmd, fmt.Errorf("%.40q must be on or off", args[1])}
		}
		return ask(c, api.PostOffsetting, byCodeWith(args[0], api.OffsettingChoice{ExpireOffsetting: args[1] == "on"}), c.showExerciseChoices)
	})
}

func expiryPriceCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "price PAIR DATE PRICE", Short: "Load or correct an expiry reference price", Args: arguments(3, 3, "a pair, a date and a price")}
	cut, confirm := cutFlag(cmd), confirmFlag(cmd)
	return asClient(cmd, func(c *client, args []string) error {
		price, err := parseExpiryPrice(args, *cut, *confirm)
		if err != nil {
			return usageError{cmd, err}
		}
		return ask(c, api.PostExpiryPrice, with(price), c.showExpiryPrices)
	})
}

func cutFlag(cmd *cobra.Command) *string {
	return cmd.Flags().String("cut", string(spec.NewYorkCut), "the `CUT`: NEW_YORK or TOKYO")
}

func parseExpiryPrice(args []string, cut string, confirm bool) (api.ExpiryPrice, error) {
	pair, pairErr := spec.ParsePair(args[0])
	date, dateErr := spec.ParseDate(args[1])
	price, priceErr := spec.ParseDecimal(args[2])
	return api.ExpiryPrice{Pair: pair, Date: date, Cut: spec.Cut(cut), Price: price, Confirm: confirm}, cmp.Or(pairErr, dateErr, priceErr)
}

func expiryPricesCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "prices", Short: "List a day's expiry reference prices", Args: arguments(0, 0, "no argument")}
	return asList(cmd, api.GetExpiryPrices, (*client).showExpiryPrices)
}

func (o output) showOptions(open api.OpenOptions) {
	if open.Count == 0 {
		o.line("There is no such option.")
		return
	}
	t := newTable("CONTRACT", "CLEARING ID", "ACCOUNT", "SIDE", "OPTION", ">AMOUNT", ">STRIKE", "EXPIRES", "INSTRUCTION")
	for _, option := range open.Options {
		terms, instruction := option.Terms, ""
		if standing := option.Instruction; standing != nil {
			instruction = settlement.Election(*standing).Describe(terms) + ", from " + string(standing.By)
		}
		t.add(string(option.Contract), string(option.ClearingID), option.Account.String(), string(option.Side), fmt.Sprint(terms.Pair, " ", terms.Option.Right),
			spec.Money{Currency: terms.Pair.Base, Amount: terms.BaseAmount}.String(), option.Strike.String(), instant(option.Expires), instruction)
	}
	t.print(o)
	o.readOn("after", open.Next)
}

func (o output) showInstructed(answer api.Instructed) {
	o.line("%s. It takes effect at the cut, unless a later one replaces it.", answer.Text)
	if answer.Outcome != "" {
		o.line("%s", answer.Outcome)
	}
}

func (o output) showExerciseChoices(choices settlement.Choices) {
	var agents []string
	for _, agent := range choices.Agents {
		agents = append(agents, string(agent))
	}
	o.line("Agents of %s: %s.", choices.Member, cmp.Or(strings.Join(agents, ", "), "none"))
	if choices.ExpireOffsetting {
		o.line("Its offsetting options expire together.")
	} else {
		o.line("It has opted out of the expiry of offsetting options.")
	}
}

func (o output) showExpiryPrices(day api.ExpiryPrices) {
	if len(day.Prices) == 0 {
		o.line("There is no expiry price for that date.")
		return
	}
	t := newTable("DATE", "CUT", "PAIR", ">PRICE", "FROM", "USED")
	for _, p := range day.Prices {
		used := "not yet"
		if p.Used {
			used = "yes"
		}
		if p.CorrectedPrice != nil {
			used += fmt.Sprintf("; compensated at %s by %s", p.CorrectedPrice, p.Correction)
		}
		t.add(p.Date.String(), string(p.Cut), p.Pair.String(), p.Price.String(), cmp.Or(string(p.By), "the house's spot"), used)
	}
	t.print(o)
}
