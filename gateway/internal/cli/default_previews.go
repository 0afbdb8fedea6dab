package cli

import (
	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func dryRunFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("dry-run", false, "name the members and the amounts, and change nothing")
}

func awardCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "award ID", Short: "Sell the portfolio to the best bid", Args: arguments(1, 1, "one auction's ID")}
	dryRun, award := dryRunFlag(cmd), withFilters(cmd, api.PostAward, api.AwardRequest{})
	return asClient(withExport(cmd, api.GetAward.Route), func(c *client, args []string) error {
		id := defaults.AuctionID(args[0])
		if *dryRun {
			return ask(c, api.GetAward, byID(id), c.showSale)
		}
		return award.ask(c, api.AwardRequest{ID: id}, c.showAuction)
	})
}

func (o output) showSale(s defaults.Sale) {
	way := "pay"
	if s.Price.IsNegative() {
		way = "be paid"
	}
	o.line("%s would win auction %s, and %s USD %s.", s.Winner, s.Auction, way, dollars(s.Price.Abs()))
	o.line("%s would take %s. Contracts: %d. Notional: USD %s.", s.To, s.Portfolio.ID, s.Portfolio.Contracts, dollars(s.Portfolio.Notional))
	if s.HedgesLeft > 0 {
		o.line("Hedges booked since the opening, which stay with the defaulter: %d.", s.HedgesLeft)
	}
	o.line("The default's loss would go from USD %s to USD %s, with USD %s uncovered.", dollars(s.LossBefore), dollars(s.LossAfter), dollars(s.Uncovered))
	if len(s.Calls) > 0 {
		o.line("Unfunded contributions would be called with it:")
		o.showUnfundedCalls(s.Calls)
	}
	o.line("Nothing has changed. To award just this, run it again with --winner %s --price %s.", s.Winner, s.Price)
}

func unfundedCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "unfunded MEMBER", Short: "Call the survivors' unfunded contributions", Args: arguments(1, 1, "the defaulter's code")}
	dryRun, call := dryRunFlag(cmd), withFilters(cmd, api.PostUnfunded, api.UnfundedRequest{})
	return asClient(withExport(cmd, api.GetUnfunded.Route), func(c *client, args []string) error {
		if *dryRun {
			return ask(c, api.GetUnfunded, byCode(args[0]), c.showUnfunded)
		}
		return call.ask(c, api.UnfundedRequest{Code: spec.PartyCode(args[0])}, c.showDefault)
	})
}

func (o output) showUnfunded(u defaults.UnfundedCalls) {
	if len(u.Calls) == 0 {
		o.line("The fund has fallen by %s%%, and every survivor has been called for that already.", u.FundFall)
		return
	}
	o.line("The fund has fallen by %s%%. These calls, of USD %s in all, would be made:", u.FundFall, dollars(u.Total))
	o.showUnfundedCalls(u.Calls)
	o.line("Nothing has changed. To call just these, run it again with --total %s.", u.Total)
}

func (o output) showUnfundedCalls(calls []defaults.UnfundedCall) {
	t := newTable("MEMBER", ">USD", ">TO PAY", "DUE")
	for _, call := range calls {
		t.add(string(call.Member), dollars(call.USD), call.String(), instant(call.Due))
	}
	t.print(o)
}
