package cli

import (
	"errors"
	"net/url"
	"strconv"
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
  novate trades --house sandbox T000000000001 --json`,
		Args: arguments(0, 1, "at most one clearing ID"),
	}
	query := url.Values{}
	filter(cmd, query, "status", "only trades with this `STATUS`, such as novated or rejected")
	filter(cmd, query, "product", "only this `PRODUCT`, such as NDF")
	filter(cmd, query, "pair", "only this `PAIR`, such as USD/INR")
	filter(cmd, query, "member", "only trades that the member with this `CODE` clears")
	filter(cmd, query, "source", "only trades from the source with this `CODE`")
	filter(cmd, query, "trade-id", "only trades with this `ID` at their source")
	filter(cmd, query, "search", "only trades with this `TEXT` in their clearing ID, trade ID or UTI")
	filter(cmd, query, "from", "only trades submitted on or after this `DATE`")
	filter(cmd, query, "to", "only trades submitted on or before this `DATE`")
	filter(cmd, query, "before", "only trades that came before this `CLEARING_ID`")
	limit := cmd.Flags().Uint("limit", 50, "the most trades to list, or 0 for all")
	return asClient(cmd, func(c *client, args []string) error {
		switch {
		case len(args) == 0:
			return c.listTrades(query, int(*limit))
		case len(query) > 0:
			return usageError{cmd, errors.New("give a clearing ID or filters, not both")}
		default:
			return c.showTrade(args[0])
		}
	})
}

func (c *client) listTrades(query url.Values, limit int) error {
	const largestPage = 1000
	all := api.Trades{Trades: []api.ClearedTrade{}}
	for more := true; more; more = all.Next != "" && len(all.Trades) != limit {
		wanted := largestPage
		if limit > 0 {
			wanted = min(wanted, limit-len(all.Trades))
		}
		query.Set("limit", strconv.Itoa(wanted))
		page, err := get[api.Trades](c, "/v1/trades", query)
		if err != nil {
			return err
		}
		all.Trades, all.Next = append(all.Trades, page.Trades...), page.Next
		query.Set("before", string(page.Next))
	}
	if c.json {
		return printJSON(c, all)
	}
	c.printTrades(all)
	return nil
}

func (o output) printTrades(all api.Trades) {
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

func (c *client) showTrade(id string) error {
	trade, err := get[api.ClearedTrade](c, "/v1/trades/"+url.PathEscape(strings.ToUpper(id)), nil)
	if err != nil {
		return err
	}
	if c.json {
		return printJSON(c, trade)
	}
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
	return nil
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
