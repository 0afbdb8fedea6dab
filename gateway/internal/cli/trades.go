package cli

import (
	"cmp"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func tradesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "trades [CLEARING_ID]",
		Short: "List trades, newest first, or show one",
		Example: `  novate trades --house sandbox
  novate trades --house sandbox --as AAA --status rejected --pair USD/INR
  novate trades --house sandbox --id TRADE-1
  novate trades --house sandbox T000000000001 --json`,
		Args: arguments(0, 1, "at most one clearing ID"),
	}
	limit := cmd.Flags().Uint("limit", 50, "the most trades to list, or 0 for all")
	list := withFilters(cmd, api.GetTrades, api.TradesRequest{})
	return asClient(cmd, func(c *client, args []string) error {
		switch {
		case len(args) == 0:
			return c.listTrades(list, int(*limit))
		case list.areGiven():
			return usageError{cmd, errors.New("give a clearing ID or filters, not both")}
		default:
			return ask(c, api.GetTrade, byTrade(args[0]), c.showTrade)
		}
	})
}

func (c *client) listTrades(list filtered[api.TradesRequest, api.Trades], limit int) error {
	all := api.Trades{Trades: []api.ClearedTrade{}}
	err := followPages(limit, func(most int) (int, bool, error) {
		page, err := list.fetch(c, api.TradesRequest{Before: all.Next, Limit: most})
		all.Trades, all.Contract, all.Next = append(all.Trades, page.Trades...), cmp.Or(all.Contract, page.Contract), page.Next
		return len(page.Trades), page.Next != "", err
	})
	return present(c, all, err, c.printTrades)
}

func (o output) printTrades(all api.Trades) {
	if all.Contract != nil {
		o.printContractTerms(*all.Contract)
		o.line("For what it came from and became, run: novate lineage %s", all.Contract.ID)
		o.line("")
	}
	if len(all.Trades) == 0 {
		o.line("No trades.")
		return
	}
	t := newTable("CLEARING ID", "SOURCE", "TRADE ID", "PRODUCT", "PAIR", ">AMOUNT", ">RATE", "SETTLES", "BUYER", "SELLER", "STATUS")
	for _, trade := range all.Trades {
		terms, status := trade.Terms, string(trade.Status)
		if trade.Reason != nil {
			status += " " + string(trade.Reason.Code)
		}
		t.add(string(trade.ClearingID), string(trade.Source), trade.TradeID, string(terms.Product), terms.Pair.String(),
			spec.Money{Currency: terms.Pair.Base, Amount: terms.BaseAmount}.String(), terms.Rate(terms.Pair).String(),
			terms.FinalDate().String(), trade.Buyer.IDs[0], trade.Seller.IDs[0], status)
	}
	t.print(o)
	if all.Next != "" {
		o.line("For older trades, add --before %s or raise --limit.", all.Next)
	}
}

func (c *client) showTrade(trade api.ClearedTrade) {
	c.line("%s  %s", trade.ClearingID, spec.Notice{Status: trade.Status, Reason: trade.Reason}.Text())
	c.line("  presented by %s as %s", trade.Source, trade.TradeID)
	c.printDeal(trade.Deal)
	for _, side := range trade.Sides {
		if side.Detail != "" {
			c.line("  %s", side.Detail)
		}
	}
	c.printContracts(trade.Contracts)
	c.line("")
	timeline := newTable("TIME", "STATUS", "NOTE")
	for _, step := range trade.Timeline {
		timeline.add(instant(step.At), string(step.Status), step.Note)
	}
	timeline.print(c)
}

func (o output) printContracts(contracts []api.Contract) {
	if len(contracts) == 0 {
		return
	}
	t := newTable("CONTRACT", "SIDE", "MEMBER", "ACCOUNT", "SUB-ACCOUNT", "UTI", "STATUS")
	for _, c := range contracts {
		t.add(string(c.ID), string(c.Side), string(c.Member), c.Account, c.SubAccount, c.UTI, string(c.Status))
	}
	o.line("")
	t.print(o)
	for _, c := range contracts {
		o.printAmendments(c)
	}
}

func (o output) printDeal(deal spec.Deal) {
	terms := deal.Terms
	o.line("  %s %s at %s, traded on %s", terms.Product, terms.Pair, terms.Rate(terms.Pair), terms.TradeDate)
	if option := terms.Option; option != nil {
		o.line("  %s buys a %s on %s for %s, expiring on %s", deal.Buyer.IDs[0], strings.ToLower(string(option.Right)), terms.Pair.Base, option.Premium, terms.ValuationDate)
	} else if terms.ValuationDate != 0 {
		o.line("  fixes on %s", terms.ValuationDate)
	}
	for _, flow := range terms.Flows() {
		o.line("  %s to %s on %s", flow.Money, deal.Party(flow.To).IDs[0], flow.Date)
	}
}
