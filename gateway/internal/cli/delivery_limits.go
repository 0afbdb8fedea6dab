package cli

import (
	"fmt"

	"github.com/shopspring/decimal"
	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func ladderCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "ladder", Short: "Show net deliverable amounts by date and currency, against the limits", Args: arguments(0, 0, "no argument"),
		Example: "  novate ladder --currency EUR --house sandbox --as AAA",
	}
	return asList(cmd, api.GetLadder, func(c *client, ladder api.Ladder) {
		t := newTable("MEMBER", "DATE", "CURRENCY", ">AMOUNT", ">PAYABLE", ">POSITION LIMIT", ">EXPOSURE", ">EXPOSURE LIMIT")
		for _, r := range ladder.Rungs {
			t.add(string(r.Member), r.Date.String(), string(r.Currency), figure(r.Currency, r.Amount),
				dollars(r.Payable), dollars(r.PositionLimit), dollars(r.Exposure), dollars(r.ExposureLimit))
		}
		t.print(c)
		c.readOn("after", ladder.Next)
		c.line("An amount is positive if the member receives it. The other columns are in USD, and positive if it pays.")
		c.line("Limits leave out the variation margin that is returned. For the amounts to pay, use novate cash-forecast.")
	})
}

func settlementEventsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "settlement-events", Short: "List breaches of position limits, newest first", Args: arguments(0, 0, "no argument"),
		Example: "  novate settlement-events --member BBB --house sandbox",
	}
	return asList(cmd, api.GetSettlementEvents, func(c *client, all api.SettlementEvents) {
		t := newTable("UNTIL", "MEMBER", "SETTLES", "CURRENCY", ">EXCESS", ">REDUCED", ">SWAPPED", ">UNPLACED", ">FEE (USD)")
		for _, e := range all.Events {
			t.add(instant(e.Until), string(e.Member), e.SettlementDate.String(), string(e.Currency), figure(e.Currency, e.Excess),
				figure(e.Currency, e.Reduced), figure(e.Currency, e.Swapped), figure(e.Currency, e.Unplaced), dollars(e.Fee))
		}
		t.print(c)
		for _, e := range all.Events {
			if o := e.Outlook; o != nil && o.Remaining.IsPositive() {
				c.line("%s is still %s above its limit for %s. At %s the house swaps what is left into the next business day, for a fee of %s on today's figure.",
					e.Member, spec.Money{Currency: e.Currency, Amount: o.Remaining}, e.SettlementDate, instant(e.Until), spec.Dollars(o.FeeIfLeft))
			}
		}
		c.readOn("before", all.Next)
	})
}

func mandatorySwapsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "mandatory-swaps", Short: "List the open mandatory swaps, and why each was made", Args: arguments(0, 0, "no argument"),
		Example: "  novate mandatory-swaps --house sandbox --as AAA",
	}
	return asList(cmd, api.GetMandatorySwaps, func(c *client, all api.MandatorySwaps) {
		if len(all.Swaps) == 0 {
			c.line("No mandatory swap is open.")
			return
		}
		t := newTable("CONTRACT", "ACCOUNT", "ROLE", "REASON", "ON", ">RECEIVES", ">PAYS", "THEN ON", ">RECEIVES", ">PAYS")
		for _, s := range all.Swaps {
			t.add(string(s.Contract), s.Account.String(), s.Role, s.Reason, s.Near.Date.String(), s.Near.Receives.String(), s.Near.Pays.String(),
				s.Far.Date.String(), s.Far.Receives.String(), s.Far.Pays.String())
		}
		t.print(c)
		c.readOn("after", all.Next)
	})
}

func settlementLimitsCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "settlement-limits MEMBER", Short: "Show or change a member's settlement limits", Args: arguments(1, 1, "one member's code"), Example: `  novate settlement-limits position AAA EUR 400000000 --house sandbox
  novate settlement-limits request AAA EUR 100000000 --house sandbox --as AAA
  novate settlement-limits approve AAA EUR --house sandbox
  novate settlement-limits reduction AAA on --house sandbox --as AAA
  novate settlement-limits refuse AAA EUR --house sandbox
  novate settlement-limits swap AAA EUR 50000000 --house sandbox
  novate settlement-limits AAA --house sandbox`}
	cmd.AddCommand(
		limitCommand("position", "Set a member's position limit", api.PostSettlementLimits, func(currency spec.Currency, limit decimal.Decimal) api.HouseLimits {
			return api.HouseLimits{Currency: currency, Position: &limit}
		}),
		limitCommand("swap", "Set a member's mandatory swap limit", api.PostSettlementLimits, func(currency spec.Currency, limit decimal.Decimal) api.HouseLimits {
			return api.HouseLimits{Currency: currency, MandatorySwap: &limit}
		}),
		limitCommand("request", "Ask for a lower position limit", api.PostLimitRequest, func(currency spec.Currency, limit decimal.Decimal) api.LimitRequest {
			return api.LimitRequest{Currency: currency, Position: limit}
		}),
		limitAnswerCommand("approve", "Approve a request for a lower position limit", true),
		limitAnswerCommand("refuse", "Refuse a request for a lower position limit", false),
		reductionServiceCommand(),
	)
	return asClient(withExport(cmd, api.GetSettlementLimits.Route), func(c *client, args []string) error {
		return ask(c, api.GetSettlementLimits, byCode(args[0]), c.showSettlementLimits)
	})
}

func limitCommand[In any](verb, short string, route api.Endpoint[api.ByCodeWith[In], api.SettlementLimits], body func(spec.Currency, decimal.Decimal) In) *cobra.Command {
	cmd := &cobra.Command{Use: verb + " MEMBER CURRENCY USD", Short: short, Args: arguments(3, 3, "a member, a currency and an amount in USD")}
	return asClient(cmd, func(c *client, args []string) error {
		limit, err := spec.ParseDecimal(args[2])
		if err != nil {
			return usageError{cmd, err}
		}
		return ask(c, route, byCodeWith(args[0], body(spec.Currency(args[1]), limit)), c.showSettlementLimits)
	})
}

func limitAnswerCommand(verb, short string, approve bool) *cobra.Command {
	cmd := &cobra.Command{Use: verb + " MEMBER CURRENCY", Short: short, Args: arguments(2, 2, "a member and a currency")}
	return asClient(cmd, func(c *client, args []string) error {
		return ask(c, api.PostLimitAnswer, byCodeWith(args[0], api.LimitAnswer{Currency: spec.Currency(args[1]), Approve: approve}), c.showSettlementLimits)
	})
}

func reductionServiceCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "reduction MEMBER on|off", Short: "Opt in to the settlement reduction service, or out", Args: arguments(2, 2, "a member, and on or off")}
	return asClient(cmd, func(c *client, args []string) error {
		if args[1] != "on" && args[1] != "off" {
			return usageError{cmd, fmt.Errorf("%.40q must be on or off", args[1])}
		}
		return ask(c, api.PostReductionService, byCodeWith(args[0], api.ReductionChoice{Join: args[1] == "on"}), c.showSettlementLimits)
	})
}

func (o output) showSettlementLimits(all api.SettlementLimits) {
	t := newTable("CURRENCY", ">EXPOSURE", ">POSITION", ">HOUSE'S POSITION", ">MANDATORY SWAP", ">REQUESTED")
	for _, l := range all.Limits {
		requested := ""
		if l.Requested != nil {
			requested = dollars(*l.Requested)
		}
		t.add(string(l.Currency), dollars(l.Exposure), dollars(l.Position), dollars(l.HousePosition), dollars(l.MandatorySwap), requested)
	}
	t.print(o)
	service := "is not in"
	if all.ReductionService {
		service = "is in"
	}
	o.line("Limits are in USD. %s %s the reduction service.", all.Member, service)
}
