package cli

import (
	"errors"
	"strconv"

	"github.com/shopspring/decimal"
	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func portfoliosCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "portfolios MEMBER", Short: "List the portfolios that a defaulter still holds", Args: arguments(1, 1, "the defaulter's code")}
	return asClient(withExport(cmd, api.GetPortfolios.Route), func(c *client, args []string) error {
		return ask(c, api.GetPortfolios, byCode(args[0]), c.showPortfolios)
	})
}

const portfolioArguments = "the defaulter's code and a portfolio's ID"

func portfolioOf(args []string) api.PortfolioRequest {
	return api.PortfolioRequest{Code: spec.PartyCode(args[0]), ID: defaults.PortfolioID(args[1])}
}

func splitCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "split MEMBER PORTFOLIO", Short: "Split a portfolio into risky and neutral parts", Args: arguments(2, 2, portfolioArguments)}
	return asClient(cmd, func(c *client, args []string) error {
		return ask(c, api.PostSplit, portfolioOf(args), c.showPortfolios)
	})
}

func suggestCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "suggest MEMBER PORTFOLIO", Short: "Suggest the trades that would take away a portfolio's delta", Args: arguments(2, 2, portfolioArguments)}
	return asClient(withExport(cmd, api.GetSuggestedHedges.Route), func(c *client, args []string) error {
		return ask(c, api.GetSuggestedHedges, portfolioOf(args), c.showSuggestedHedges)
	})
}

func hedgeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "hedge ACCOUNT [FILE]", Short: "Book a hedge: an outright from the flags, or any product from FIX or FpML",
		Args: arguments(1, 2, "the defaulter's account, and at most one file"),
	}
	hedge, confirm := hedgeFlags(cmd), confirmFlag(cmd)
	return onAccount(cmd, func(c *client, account spec.AccountID, files []string) error {
		show := func(trade api.ClearedTrade) { c.line("%s %s", trade.ClearingID, trade.Status) }
		switch {
		case len(files) == 0 && hedge.TradeID != "":
			hedge.Account, hedge.Confirm = account.Name, *confirm
			return ask(c, api.PostHedge, byCodeWith(account.Member, *hedge), show)
		case len(files) == 0 || *hedge != api.Hedge{}:
			return usageError{cmd, errors.New("hedge takes either a file, or --id with the outright's other flags")}
		}
		data, err := readBounded(files[0], cmd.InOrStdin())
		if err != nil {
			return err
		}
		return ask(c, api.PostHedgeDocument, api.HedgeDocumentRequest{Code: account.Member, Account: account.Name, Confirm: *confirm, Body: data}, show)
	})
}

func hedgeFlags(cmd *cobra.Command) *api.Hedge {
	hedge, flags := new(api.Hedge), cmd.Flags()
	number := func(name, usage string, into *decimal.Decimal) {
		flags.Func(name, usage, func(text string) (err error) {
			*into, err = spec.ParseDecimal(text)
			return err
		})
	}
	flags.StringVar(&hedge.TradeID, "id", "", "your `NAME` for the trade, so that a repeat books nothing")
	flags.StringVar((*string)(&hedge.Counterparty), "with", "", "the `CODE` of the member on the other side")
	flags.StringVar((*string)(&hedge.Side), "side", "", "whether the defaulter is to `buy or sell` the pair's first currency")
	flags.Func("pair", "the `PAIR`, such as USD/INR", func(text string) error { return hedge.Pair.UnmarshalText([]byte(text)) })
	number("amount", "the `AMOUNT` of the pair's first currency", &hedge.Amount)
	number("rate", "the `RATE`, as the pair is written", &hedge.Rate)
	flags.Func("fixing", "the valuation `DATE`, which makes it an NDF", func(text string) error { return hedge.ValuationDate.UnmarshalText([]byte(text)) })
	flags.Func("settling", "the settlement `DATE`", func(text string) error { return hedge.SettlementDate.UnmarshalText([]byte(text)) })
	cmd.MarkFlagsRequiredTogether("id", "with", "side", "pair", "amount", "rate", "settling")
	return hedge
}

func (o output) showPortfolios(all api.Portfolios) {
	if len(all.Portfolios) == 0 {
		o.line("The defaulter holds no contract.")
		return
	}
	t := newTable("PORTFOLIO", ">CONTRACTS", ">NOTIONAL USD", ">DELTA USD", ">VALUE USD", ">UNMARKED USD", ">MARGIN USD")
	for _, p := range all.Portfolios {
		t.add(string(p.ID), strconv.Itoa(p.Contracts), dollars(p.Notional), dollars(p.Delta), dollars(p.Value), dollars(p.Unmarked), dollarsOr(p.Margin, "unknown"))
	}
	t.print(o)
}

func dollarsOr(amount *decimal.Decimal, absent string) string {
	if amount == nil {
		return absent
	}
	return dollars(*amount)
}

func (o output) showSuggestedHedges(s defaults.Suggestion) {
	if len(s.Hedges) == 0 {
		o.line("%s has no delta to hedge.", s.Portfolio.ID)
		return
	}
	t := newTable("SIDE", "PAIR", ">AMOUNT", ">MID RATE", "FIXING", "SETTLING")
	for _, h := range s.Hedges {
		t.add(string(h.Side), h.Pair.String(), h.Amount.String(), h.Rate.String(), h.ValuationDate.String(), h.SettlementDate.String())
	}
	t.print(o)
	o.line("They would take the margin of %s from USD %s to USD %s.", s.Portfolio.ID, dollarsOr(s.Portfolio.Margin, "unknown"), dollars(s.MarginAfter))
}
