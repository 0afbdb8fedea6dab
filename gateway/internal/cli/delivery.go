package cli

import (
	"cmp"
	"strings"

	"github.com/shopspring/decimal"
	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func deliveryCommands() []*cobra.Command {
	return []*cobra.Command{
		forecastCommand(), fundingCommand(), liquidityFundCommand(), ladderCommand(), settlementLimitsCommand(), settlementEventsCommand(), mandatorySwapsCommand(),
	}
}

func fundingCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "funding", Short: "Show net deliverable payments, or confirm a pay-in", Args: arguments(0, 0, "no argument"), Example: `  novate funding --date 2026-06-17 --house sandbox --as AAA
  novate funding confirm 2026-06-17 BBB EUR 6000000 BANK-1 --house sandbox`}
	confirm := &cobra.Command{
		Use: "confirm DATE MEMBER CURRENCY AMOUNT REFERENCE", Short: "Record that a member's bank has paid in",
		Args: arguments(5, 5, "a date, a member, a currency, an amount and a reference"),
	}
	cmd.AddCommand(asClient(confirm, func(c *client, args []string) error {
		payment, badPayment := bankPayment(confirm, args[1:])
		date, badDate := spec.ParseDate(args[0])
		if err := cmp.Or(badPayment, badDate); err != nil {
			return err
		}
		return ask(c, api.PostPayIn, api.PayInRequest{Date: date, Body: payment}, c.showFunding)
	}))
	return asList(cmd, api.GetFunding, (*client).showFunding)
}

func bankPayment(cmd *cobra.Command, args []string) (api.BankPayment, error) {
	amount, err := spec.ParseDecimal(args[2])
	if err != nil {
		return api.BankPayment{}, usageError{cmd, err}
	}
	return api.BankPayment{Member: spec.PartyCode(args[0]), Currency: spec.Currency(args[1]), Amount: amount, Reference: args[3]}, nil
}

// figure writes an amount for a row that names its currency.
func figure(currency spec.Currency, amount decimal.Decimal) string {
	return strings.TrimPrefix(spec.Money{Currency: currency, Amount: amount}.String(), string(currency)+" ")
}

func (o output) showFunding(all api.FundingDays) {
	for _, day := range all.Days {
		rows := day.Funding
		if day.Stage == delivery.Expected {
			rows = nil
			for _, total := range all.Forecast {
				if total.Date == day.Date {
					rows = append(rows, delivery.Funding{Member: total.Member, Money: total.Money, Outstanding: total.Amount})
				}
			}
		}
		if len(rows) == 0 {
			o.line("There is nothing to settle on %s.", day.Date)
			continue
		}
		o.line("Funding for %s is %s. Pay-ins are negative, and due by %s.", day.Date, day.Stage, instant(day.CutOff))
		t := newTable("MEMBER", "CURRENCY", ">AMOUNT", ">OUTSTANDING", "STATUS")
		for _, f := range rows {
			t.add(string(f.Member), string(f.Currency), figure(f.Currency, f.Amount), figure(f.Currency, f.Outstanding), string(f.Status))
		}
		t.print(o)
	}
}

func liquidityFundCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "liquidity-fund", Short: "Show the liquidity fund, or move a contribution", Args: arguments(0, 0, "no argument"), Example: `  novate liquidity-fund --house sandbox
  novate liquidity-fund contribute AAA EUR 3000000 BANK-2 --house sandbox
  novate liquidity-fund repay AAA EUR 1000000 BANK-3 --house sandbox`}
	add := func(verb, short string, route api.Endpoint[api.With[api.BankPayment], api.LiquidityFund]) {
		move := &cobra.Command{Use: verb + " MEMBER CURRENCY AMOUNT REFERENCE", Short: short, Args: arguments(4, 4, "a member, a currency, an amount and a reference")}
		cmd.AddCommand(asClient(move, func(c *client, args []string) error {
			payment, err := bankPayment(move, args)
			if err != nil {
				return err
			}
			return ask(c, route, with(payment), c.showLiquidityFund)
		}))
	}
	add("contribute", "Credit cash that has reached the fund", api.PostLiquidityContribution)
	add("repay", "Repay some of a member's contribution", api.PostLiquidityRepayment)
	return asList(cmd, api.GetLiquidityFund, (*client).showLiquidityFund)
}

func (o output) showLiquidityFund(all api.LiquidityFund) {
	t := newTable("CURRENCY", ">AVAILABLE", ">DRAWN", "CONTRIBUTIONS")
	for _, fund := range all.Currencies {
		var contributions []string
		for _, c := range fund.Contributions {
			contributions = append(contributions, string(c.Member)+" "+figure(fund.Currency, c.Amount))
		}
		t.add(string(fund.Currency), figure(fund.Currency, fund.Available), figure(fund.Currency, fund.Drawn), strings.Join(contributions, "; "))
	}
	t.print(o)
}
