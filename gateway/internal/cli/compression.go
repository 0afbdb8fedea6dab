package cli

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/engine/margin/reduction"
	"github.com/novate-fx/novate/engine/settlement/compression"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func compressionCommands() []*cobra.Command {
	return []*cobra.Command{compressCommand(), compressionsCommand(), reduceMarginCommand()}
}

func compressCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "compress ACCOUNT", Short: "Ask for an account to be compressed, today or every day",
		Example: "  novate compress H --house sandbox --as AAA\n  novate compress H --standing --house sandbox --as AAA", Args: arguments(1, 1, "one account, such as H"),
	}
	standing := cmd.Flags().Bool("standing", false, "start a standing order; --standing=false stops it")
	return asClient(cmd, func(c *client, args []string) error {
		order := api.CompressionOrder{Account: args[0]}
		if cmd.Flags().Changed("standing") {
			order.Standing = standing
		}
		return ask(c, api.PostCompression, with(order), c.showCompressionOrder)
	})
}

func (c *client) showCompressionOrder(order compression.Order) {
	standing := "no standing order"
	if order.StandingFrom != 0 {
		standing = "a standing order from " + order.StandingFrom.String()
	}
	c.line("%s has %s. Requested for: %s.", order.Account, standing, cmp.Or(order.Requested.String(), "no day"))
}

func compressionsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "compressions", Short: "Show the orders for compression, and a day's results",
		Example: "  novate compressions --house sandbox --as AAA --date 2026-06-15", Args: arguments(0, 0, "no argument"),
	}
	return asList(cmd, api.GetCompression, func(c *client, day api.Compression) {
		c.line("Today's cut-off is %s.", instant(day.CutOff))
		for _, order := range day.Orders {
			c.showCompressionOrder(order)
		}
		t := newTable("DATE", "ACCOUNT", "SUB-ACCOUNT", "PRODUCT", "PAIR", ">ENDED", ">OPENED", ">MARK")
		for _, r := range day.Results {
			t.add(r.Date.String(), r.Account.String(), r.SubAccount, string(r.Product), r.Pair.String(), strconv.Itoa(len(r.Ended)), strconv.Itoa(len(r.Born)), r.Mark.String())
		}
		t.print(c)
		for _, r := range day.Results {
			c.line("Compression %d ended %s and opened %s.", r.Number, firstIDs(r.Ended), firstIDs(bornIDs(r)))
		}
		c.readOn("after", day.Next)
	})
}

func bornIDs(r api.CompressionResult) (ids []spec.ContractID) {
	for _, contract := range r.Born {
		ids = append(ids, contract.ID)
	}
	return ids
}

func firstIDs(ids []spec.ContractID) string {
	const most = 20
	var words []string
	for _, id := range ids[:min(len(ids), most)] {
		words = append(words, string(id))
	}
	if len(ids) > most {
		words = append(words, fmt.Sprintf("%d more (--json lists all)", len(ids)-most))
	}
	return cmp.Or(strings.Join(words, ", "), "none")
}

func reduceMarginCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "reduce-margin [join|leave|cycle]", Short: "Show trades that would lower margin, join or leave that service, or run a cycle",
		Example: "  novate reduce-margin join --house sandbox --as AAA\n  novate reduce-margin cycle --house sandbox\n  novate reduce-margin --house sandbox --as AAA",
		Args:    arguments(0, 1, "at most one of join, leave and cycle"),
	}
	return asClient(withExport(cmd, api.GetMarginReduction.Route), func(c *client, args []string) error {
		switch {
		case len(args) == 0:
			return ask(c, api.GetMarginReduction, api.None{}, c.showProposals)
		case args[0] == "cycle":
			return ask(c, api.PostMarginReductionCycle, api.None{}, func(cycle reduction.Cycle) {
				c.line("Cycle %d: members %d, trades %d, change in margin USD %s.", cycle.Number, cycle.Members, cycle.Trades, dollars(cycle.Margin))
			})
		case args[0] == "join" || args[0] == "leave":
			return ask(c, api.PostMarginReduction, with(api.MarginReductionChoice{OptIn: args[0] == "join"}), func(choice api.MarginReductionChoice) {
				c.line("Taking part in the margin reduction service: %t.", choice.OptIn)
			})
		default:
			return usageError{cmd, fmt.Errorf("reduce-margin takes join, leave or cycle, not %.40q", args[0])}
		}
	})
}

func (c *client) showProposals(service api.MarginReduction) {
	t := newTable("MEMBER", "TRADE ID", "WITH", "SIDE", "PRODUCT", "PAIR", ">AMOUNT", ">RATE", "FIXES", "SETTLES", ">VALUE", ">MARGIN", "DELTA", "RATE SENSITIVITY")
	for _, participant := range service.Participants {
		for _, p := range participant.Proposals {
			terms := p.Terms
			t.add(string(participant.Member), p.TradeID, string(p.Counterparty), string(p.Side), string(terms.Product), terms.Pair.String(),
				baseAmount(terms), p.Rate.String(), terms.ValuationDate.String(), terms.SettlementDate.String(),
				dollars(p.Value), dollars(p.Margin), dollarsByCurrency(p.Delta), dollarsByCurrency(p.RateSensitivity))
		}
	}
	t.print(c)
}

func baseAmount(terms spec.Terms) string {
	return spec.Money{Currency: terms.Pair.Base, Amount: terms.BaseAmount}.String()
}

func dollarsByCurrency(figures map[spec.Currency]decimal.Decimal) string {
	var words []string
	for _, currency := range slices.Sorted(maps.Keys(figures)) {
		words = append(words, string(currency)+": "+dollars(figures[currency]))
	}
	return strings.Join(words, "; ")
}
