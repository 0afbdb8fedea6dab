package cli

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func auctionsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "auctions [ID]", Short: "List the auctions of defaulters' portfolios, show one, bid or run one", Args: arguments(0, 1, "at most an auction's ID, or an action"),
		Example: `  novate auctions --house sandbox --as BBB
  novate auctions open AAA H-USDINR-ND --closes-at 2026-06-16T14:00:00Z --house sandbox
  novate auctions A000000000001 --house sandbox --as BBB
  novate auctions bid A000000000001 --price -250000 --house sandbox --as BBB
  novate auctions bid A000000000001 --price 10000 --for CCC --house sandbox --as BBB
  novate auctions refuse A000000000001 CCC --reason "it could not carry the risk" --house sandbox
  novate auctions award A000000000001 --dry-run --house sandbox
  novate auctions award A000000000001 --house sandbox
  novate auctions cancel A000000000001 --reason "no fair bid" --house sandbox`,
	}
	refuse := &cobra.Command{Use: "refuse ID MEMBER --reason TEXT", Short: "Strike out a member's bid", Args: arguments(2, 2, "an auction's ID and a member's code")}
	cancel := &cobra.Command{Use: "cancel ID --reason TEXT", Short: "End an auction with no sale", Args: arguments(1, 1, "one auction's ID")}
	lot := withFilters(withExport(cmd, api.GetAuctions.Route, api.GetAuction.Route), api.GetAuction, api.PagingByID[defaults.AuctionID]{})
	var why api.ManualAction
	refuse.Flags().StringVar(&why.Reason, "reason", "", "why; the member is told")
	cancel.Flags().StringVar(&why.Reason, "reason", "", "why; every member is told")
	cmd.AddCommand(
		openAuctionCommand(), bidCommand(), awardCommand(),
		asClient(refuse, func(c *client, args []string) error {
			return ask(c, api.PostBidRefusal, api.BidRefusalRequest{ID: defaults.AuctionID(args[0]), Member: spec.PartyCode(args[1]), Body: why}, c.showAuction)
		}),
		asClient(cancel, func(c *client, args []string) error {
			return ask(c, api.PostAuctionCancel, byIDWith(defaults.AuctionID(args[0]), why), c.showAuction)
		}),
	)
	return asClient(cmd, func(c *client, args []string) error {
		if len(args) == 0 {
			return filtered[api.Paging, api.Auctions]{api.GetAuctions, lot.filters}.ask(c, api.Paging{}, func(page api.Auctions) {
				c.showAuctions(page)
				c.readOn("after", page.Next)
			})
		}
		return lot.ask(c, api.PagingByID[defaults.AuctionID]{ID: defaults.AuctionID(args[0])}, func(lot api.Lot) {
			c.showAuction(lot.Auction)
			c.showPositionsOffered(lot.Positions)
			c.readOn("after", lot.Next)
		})
	})
}

func openAuctionCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "open MEMBER PORTFOLIO", Short: "Put a defaulter's portfolio up for sale", Args: arguments(2, 2, portfolioArguments)}
	var auction api.NewAuction
	cmd.Flags().Func("closes-at", "when bidding ends, as `RFC3339` (default: in an hour, or just before the end of day)", func(text string) error {
		return auction.ClosesAt.UnmarshalText([]byte(text))
	})
	return asClient(cmd, func(c *client, args []string) error {
		auction.Defaulter, auction.Portfolio = spec.PartyCode(args[0]), defaults.PortfolioID(args[1])
		return ask(c, api.PostAuction, with(auction), c.showAuction)
	})
}

func bidCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "bid ID --price USD", Short: "Make or replace a sealed bid for a whole portfolio", Args: arguments(1, 1, "one auction's ID")}
	price := cmd.Flags().String("price", "", "the `USD` that you would pay on top of the last marks; a negative price asks to be paid")
	member := cmd.Flags().String("for", "", "bid for the affiliate with this `CODE`, which has given notice")
	confirm := confirmFlag(cmd)
	return asClient(cmd, func(c *client, args []string) error {
		if *price == "" {
			return usageError{cmd, errors.New("bid needs --price")}
		}
		amount, err := spec.ParseDecimal(*price)
		if err != nil {
			return usageError{cmd, fmt.Errorf("--price: %w", err)}
		}
		bid := api.NewBid{Price: amount, Member: spec.PartyCode(*member), Confirm: *confirm}
		return ask(c, api.PostBid, byIDWith(defaults.AuctionID(args[0]), bid), c.showAuction)
	})
}

func (o output) showAuctions(all api.Auctions) {
	if len(all.Auctions) == 0 {
		o.line("There is no auction.")
		return
	}
	t := newTable("AUCTION", "DEFAULTER", "PAIR", ">CONTRACTS", ">NOTIONAL USD", "STATUS", "CLOSES", "WINNER", ">PRICE USD")
	for _, a := range all.Auctions {
		p := a.Portfolio
		t.add(string(a.ID), string(a.Defaulter), p.Pair.String(), strconv.Itoa(p.Contracts), dollars(p.Notional), string(a.Status), instant(a.ClosesAt), string(a.Winner), dollarsOr(a.Price, ""))
	}
	t.print(o)
}

func (o output) showAuction(a api.Auction) {
	p := a.Portfolio
	o.line("Auction %s, of a %s portfolio of %s, is %s. The close of bidding is %s.", a.ID, p.Pair, a.Defaulter, a.Status, instant(a.ClosesAt))
	o.line("At the opening, in USD: notional %s, delta %s, value %s (%s not yet marked), margin %s.",
		dollars(p.Notional), dollars(p.Delta), dollars(p.Value), dollars(p.Unmarked), dollarsOr(p.Margin, "unknown"))
	switch {
	case a.Status == defaults.Void:
		o.line("Reason: %s", a.Reason)
	case a.Winner != "":
		o.line("%s won it at USD %s.", a.Winner, dollarsOr(a.Price, ""))
	case a.Price != nil:
		o.line("Another member won it at USD %s.", dollars(*a.Price))
	case len(a.Expected) > 0:
		o.line("Expected to bid: %s.", strings.Join(texts(a.Expected), ", "))
	}
	if len(a.Bids) == 0 {
		return
	}
	o.line("")
	t := newTable("BID FOR", "BY", "AT", ">PRICE USD", "REFUSED")
	for _, bid := range a.Bids {
		t.add(string(bid.Member), string(bid.By), instant(bid.At), dollarsOr(bid.Price, "sealed"), bid.Refused)
	}
	t.print(o)
}
