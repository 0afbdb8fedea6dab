package cli

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/settlement/transfer"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func transfersCommands() []*cobra.Command {
	return []*cobra.Command{transferCommand(), transfersCommand()}
}

func transferCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "transfer FROM TO", Short: "Ask for contracts, and collateral, to move between accounts",
		Example: "  novate transfer AAA/TWIN BBB/TWIN --portfolio --all-collateral --reference MOVE-1 --house sandbox --as AAA\n" +
			"  novate transfer AAA/FUND AAA/H --contract C000000000001=250000 --preview --house sandbox --as AAA",
		Args: arguments(2, 2, "two accounts, such as AAA/FUND and AAA/H"),
	}
	r := transferFlags(cmd)
	preview := cmd.Flags().Bool("preview", false, "show what it would do to your side, and ask for nothing")
	trial := withFilters(cmd, api.PostTransferPreview, api.NewPreviewRequest{})
	return asClient(withExport(cmd, api.PostTransferPreview.Route), func(c *client, args []string) error {
		if err := cmp.Or(r.From.UnmarshalText([]byte(args[0])), r.To.UnmarshalText([]byte(args[1]))); err != nil {
			return usageError{cmd, fmt.Errorf("transfer: %w", err)}
		}
		if *preview {
			return trial.ask(c, api.NewPreviewRequest{Body: *r}, c.showTransferPreview)
		}
		return ask(c, api.PostTransfer, with(*r), c.showTransfer)
	})
}

func transferFlags(cmd *cobra.Command) *transfer.Request {
	r, flags := new(transfer.Request), cmd.Flags()
	flags.StringVar(&r.Reference, "reference", "", "your `NAME` for the request, so that a repeat moves nothing")
	flags.Func("contract", "move this contract, or an amount of its first currency: `ID[=AMOUNT]`; may be repeated", func(text string) error {
		id, amount, isPart := strings.Cut(text, "=")
		part := transfer.Part{Contract: spec.ContractID(id)}
		if isPart {
			parsed, err := spec.ParseDecimal(amount)
			if err != nil {
				return err
			}
			part.Amount = &parsed
		}
		r.Contracts = append(r.Contracts, part)
		return nil
	})
	flags.Func("pair", "move all the contracts in this `PAIR`", func(text string) error { return r.Pair.UnmarshalText([]byte(text)) })
	flags.BoolVar(&r.Portfolio, "portfolio", false, "move all the contracts")
	flags.StringVar((*string)(&r.DefaultedClient), "defaulted-client", "", "take the contracts of the client with this `CODE` into the house account")
	flags.StringVar((*string)(&r.IndirectClient), "indirect-client", "", "port the indirect client with this `CODE`")
	flags.StringVar(&r.FromSubAccount, "from-sub-account", "", "narrow a pair or portfolio to the sub-account with this `NAME`")
	flags.StringVar(&r.ToSubAccount, "to-sub-account", "", "book the contracts to the sub-account with this `NAME`")
	flags.Func("collateral", "move cash or a security too: `ASSET=AMOUNT`; may be repeated", func(text string) error {
		asset, amount, _ := strings.Cut(text, "=")
		parsed, err := spec.ParseDecimal(amount)
		r.Collateral = append(r.Collateral, collateral.Asset{Asset: asset, Amount: parsed})
		return err
	})
	flags.BoolVar(&r.AllCollateral, "all-collateral", false, "with --portfolio, move all the collateral too")
	return r
}

func transfersCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "transfers [ID [preview|moved|grant|refuse]]", Short: "List transfers, or show, preview or answer one",
		Example: "  novate transfers --house sandbox --as BBB\n  novate transfers X000000000001 grant --house sandbox --as BBB\n" +
			"  novate transfers X000000000001 --house sandbox --as BBB\n  novate transfers X000000000001 preview --house sandbox --as BBB\n" +
			"  novate transfers X000000000001 moved --csv --house sandbox --as BBB",
		Args: arguments(0, 2, "at most a transfer's ID and one of preview, moved, grant and refuse"),
	}
	withExport(cmd, api.GetTransfers.Route, api.GetTransferPreview.Route, api.GetTransferMoved.Route)
	list := withFilters(cmd, api.GetTransfers, api.TransfersRequest{})
	return asClient(cmd, func(c *client, args []string) error {
		if len(args) == 0 {
			return list.ask(c, api.TransfersRequest{}, func(page *api.Transfers) {
				c.showTransfers(page)
				c.readOn("before", string(page.Next))
			})
		}
		switch id := transfer.ID(args[0]); {
		case len(args) == 1:
			return ask(c, api.GetTransfer, byID(id), c.showTransfer)
		case args[1] == "preview":
			return ask(c, api.GetTransferPreview, api.PagingByID[transfer.ID]{ID: id}, c.showTransferPreview)
		case args[1] == "moved":
			return ask(c, api.GetTransferMoved, api.PagingByID[transfer.ID]{ID: id}, c.showMoved)
		case args[1] == "grant" || args[1] == "refuse":
			return ask(c, api.PostTransferAnswer, byIDWith(id, api.TransferAnswer{Grant: args[1] == "grant"}), c.showTransfer)
		default:
			return usageError{cmd, fmt.Errorf("transfers takes preview, moved, grant or refuse after the ID, not %.40q", args[1])}
		}
	})
}

func (c *client) showTransfers(page *api.Transfers) {
	t := newTable("ID", "ASKED", "BY", "REFERENCE", "FROM", "TO", "STATUS")
	for _, x := range page.Transfers {
		t.add(string(x.ID), instant(x.At), string(x.By), x.Reference, endOf(x.From, x.FromSubAccount), endOf(x.To, x.ToSubAccount), string(x.Status))
	}
	t.print(c)
}

func endOf(account spec.AccountID, subAccount string) string {
	if subAccount == "" {
		return account.String()
	}
	return account.String() + " (" + subAccount + ")"
}

func (c *client) showTransfer(t api.Transfer) {
	c.line("%s from %s to %s: %s", t.ID, endOf(t.From, t.FromSubAccount), endOf(t.To, t.ToSubAccount), t.Status)
	for _, voice := range t.Awaits {
		until := t.Deadline
		if voice == transfer.Carrier {
			until = t.ObjectBy
		}
		c.line("It waits for the %s until %s.", voice, instant(until))
	}
	if t.Reason != nil {
		c.line("%s", t.Reason)
	}
	for _, member := range slices.Sorted(maps.Keys(t.Details)) {
		c.line("%s", t.Details[member])
	}
	for i, old := range t.Ended {
		c.line("%s moved as %s.", old, t.Opened[i])
	}
	c.showTransferAssets(t.CollateralMoved)
}

func (c *client) showMoved(moved api.Moved) {
	t := newTable("ENDED", "OPENED IN ITS PLACE")
	for _, one := range moved.Contracts {
		t.add(string(one.Ended), string(one.Opened))
	}
	t.print(c)
}

func (c *client) showTransferAssets(assets []collateral.Asset) {
	for _, asset := range assets {
		c.line("Collateral: %s %s", asset.Asset, asset.Amount)
	}
}

func (c *client) showTransferPreview(preview api.TransferPreview) {
	contracts := newTable("CONTRACT", "SIDE", "PRODUCT", "PAIR", ">AMOUNT", ">RATE", "SETTLES", "FROM SUB-ACCOUNT", "TO SUB-ACCOUNT")
	for _, moved := range preview.Contracts {
		terms := moved.Terms
		contracts.add(string(moved.Replaces[0]), string(moved.Side), string(terms.Product), terms.Pair.String(),
			baseAmount(terms), terms.Rate(terms.Pair).String(), terms.FinalDate().String(), moved.FromSubAccount, moved.SubAccount)
	}
	contracts.print(c)
	c.readOn("after", preview.Next)
	if preview.Staying > 0 {
		c.line("Contracts that fit the request and would stay behind: %d.", preview.Staying)
	}
	if c.showTransferAssets(preview.Collateral); len(preview.Collateral) == 0 {
		c.line("No collateral would move.")
	}
	c.line("")
	sides := newTable("ACCOUNT", ">MARGIN NOW", ">MARGIN AFTER", ">HEADROOM NOW", ">HEADROOM AFTER")
	for _, s := range preview.Sides {
		sides.add(s.Account.String(), dollars(s.Before.InitialMargin), dollars(s.After.InitialMargin), dollars(s.Before.Headroom), dollars(s.After.Headroom))
	}
	sides.print(c)
	for _, side := range preview.Sides {
		for _, obstacle := range side.Obstacles {
			c.line("%s", obstacle)
		}
	}
}
