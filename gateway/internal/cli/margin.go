package cli

import (
	"cmp"
	"strings"

	"github.com/shopspring/decimal"
	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/margin/whatif"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func marginCommands() []*cobra.Command { return []*cobra.Command{marginCommand(), whatIfCommand()} }

func marginCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "margin [MEMBER/NAME]", Short: "Explain an account's initial margin, or set its add-ons", Args: arguments(0, 1, "at most one account"),
		Example: `  novate margin --house sandbox --as AAA
  novate margin CCC/H --distribution --house sandbox`,
	}
	explain := withFilters(cmd, api.GetMargin, api.MarginRequest{})
	cmd.AddCommand(marginChangeCommand(), marginContractsCommand(), gradeCommand(), additionalMarginCommand(), dealersCommand())
	return asClient(cmd, func(c *client, args []string) error {
		return explain.ask(c, api.MarginRequest{Account: optional(args)}, c.printExplanation)
	})
}

func gradeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "grade MEMBER GRADE", Short: "Set a member's credit grade",
		Example: "  novate margin grade CCC BBB+ --house sandbox", Args: arguments(2, 2, "a member and its grade"),
	}
	return asClient(cmd, func(c *client, args []string) error {
		return ask(c, api.PostGrade, with(api.Grade{Member: spec.PartyCode(args[0]), Grade: args[1]}), func(set api.Grade) {
			c.line("%s has the grade %s.", set.Member, set.Grade)
		})
	})
}

func additionalMarginCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "additional MEMBER/NAME AMOUNT REASON", Short: "Set an account's additional margin, in USD; 0 ends it",
		Example: `  novate margin additional CCC/H 250000 "Election week" --house sandbox`, Args: arguments(3, 3, "an account, an amount and a reason"),
	}
	return asClient(cmd, func(c *client, args []string) error {
		id, err := spec.ParseAccountID(args[0])
		if err != nil {
			return usageError{cmd, err}
		}
		additional := api.AdditionalMargin{Member: id.Member, Account: id.Name, Reason: args[2]}
		if additional.Amount, err = spec.ParseDecimal(args[1]); err != nil {
			return usageError{cmd, err}
		}
		return ask(c, api.PostAdditionalMargin, with(additional), func(set api.AdditionalMargin) {
			c.line("The additional margin of %s/%s is USD %s.", set.Member, set.Account, dollars(set.Amount))
		})
	})
}

func whatIfCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "what-if FILE", Short: "Show margin with some trades, and whether they would register",
		Args: arguments(1, 1, "one file of CSV, JSON, FpML or FIX, or - for standard input"),
		Example: `  novate what-if portfolio.csv --house sandbox --as AAA
  novate what-if portfolio.csv --alone --account CCC/H --house sandbox`,
	}
	account := cmd.Flags().String("account", "", "the `ACCOUNT` that would hold the trades (default: the member's house account)")
	subAccount := cmd.Flags().String("sub-account", "", "the sub-account, by `NAME`, of each trade that names none")
	alone := cmd.Flags().Bool("alone", false, "margin the trades as if the account held nothing else")
	return asClient(cmd, func(c *client, args []string) error {
		file, err := readTradeFile(args[0], cmd.InOrStdin())
		if err != nil {
			return err
		}
		question := api.WhatIfRequest{Account: *account, SubAccount: *subAccount, Alone: *alone, Body: file.data}
		return ask(c, api.PostWhatIf, question, c.printWhatIf)
	})
}

// breakdownTable has a row for each add-on, and a column for each breakdown.
func breakdownTable(headings []string, breakdowns ...margin.Breakdown) *table {
	rows := [][]string{{"Core"}, {"Credit"}, {"Liquidity"}, {"Sovereign"}, {"Settlement"}, {"Completion"}, {"Default fund"}, {"Additional"}, {"Initial margin"}}
	for _, b := range breakdowns {
		for i, amount := range [...]decimal.Decimal{b.Core, b.Credit, b.Liquidity, b.Sovereign, b.Settlement, b.Completion, b.DefaultFund, b.Additional, b.Total} {
			rows[i] = append(rows[i], dollars(amount))
		}
	}
	return new(append(table{headings}, rows...))
}

func (o output) printExplanation(e margin.Explanation) {
	breakdownTable([]string{e.Account.String(), ">USD"}, e.Margin).print(o)
	o.line("Open contracts: %d. Credit grade: %s.", e.Contracts, cmp.Or(e.Grade, "none"))
	if e.CreditMultiplier != 1 {
		o.line("The grade multiplies core margin by %g.", e.CreditMultiplier)
	}
	if e.ClientMultiplier != 1 {
		o.line("In a client's account, core margin is %.4f times the mean of the worst losses.", e.ClientMultiplier)
	}
	if e.Additional != nil {
		o.line("%s set the additional margin: %s", e.Additional.By, e.Additional.Reason)
	}
	for _, p := range e.Portfolios {
		o.printPortfolio(p)
	}
	o.printMarginNotes(e.Proxies, e.Synthetic)
	if e.Unvalued != nil {
		o.line("The figures are incomplete: %s.", e.Unvalued.Text)
	}
}

func (o output) printPortfolio(p margin.Portfolio) {
	o.line("")
	o.line("The %s portfolio: core %s, completion %s", strings.TrimSpace(p.SubAccount+" "+p.Category), dollars(p.Core), dollars(p.Completion))
	pairs := newTable("PAIR", ">CORE")
	for _, part := range p.Pairs {
		pairs.add(part.Pair.String(), dollars(part.Core))
	}
	pairs.print(o)
	currencies := newTable("CURRENCY", ">DELTA", ">LIQUIDITY", ">SOVEREIGN", ">SETTLEMENT")
	for _, e := range p.Currencies {
		currencies.add(string(e.Currency), dollars(e.Delta), dollars(e.Liquidity), dollars(e.Sovereign), dollars(e.Settlement))
	}
	currencies.print(o)
	o.printScenarios("WORST SCENARIO", p.Worst)
	if len(p.Distribution) > 0 {
		o.printScenarios("SCENARIO", p.Distribution)
	}
}

func (o output) printScenarios(heading string, scenarios []margin.Scenario) {
	t := newTable(heading, ">LOSS")
	for _, scenario := range scenarios {
		t.add(scenario.Date.String(), dollars(scenario.Loss))
	}
	t.print(o)
}

func (o output) printMarginNotes(proxies []string, synthetic bool) {
	o.line("")
	for _, proxy := range proxies {
		o.line("Proxy: %s.", proxy)
	}
	if synthetic {
		o.line("Amounts are in USD, on the sandbox's synthetic market.")
	} else {
		o.line("Amounts are in USD.")
	}
}

func (o output) printWhatIf(a whatif.Answer) {
	t := breakdownTable([]string{a.Account.String(), ">BEFORE", ">AFTER"}, a.Before, a.After)
	verdict := "The trades stand alone, so no cover was checked."
	if check := a.Check; check != nil {
		t.add("Unpaid loss", dollars(check.Before.UnpaidLoss), dollars(check.After.UnpaidLoss))
		t.add("Liabilities", dollars(check.Before.Liabilities), dollars(check.After.Liabilities))
		t.add("Cover", dollars(check.Before.Cover), dollars(check.After.Cover))
		t.add("Headroom", dollars(check.Before.Headroom), dollars(check.After.Headroom))
		if verdict = "The trades would be rejected."; check.WouldRegister {
			verdict = "The trades would pass the checks on this side."
		}
	}
	t.print(o)
	o.printMarginNotes(a.Proxies, a.Synthetic)
	o.line("%s", verdict)
	for _, objection := range a.Objections {
		o.line("%s: %s: %s.", cmp.Or(objection.Trade, "All"), objection.Code, objection.Text)
		if objection.LeftOut {
			o.line("%s is left out of the figures.", objection.Trade)
		}
	}
}
