package cli

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"net/url"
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
	return asClient(cmd, func(c *client, args []string) error {
		if err := cmp.Or(r.From.UnmarshalText([]byte(args[0])), r.To.UnmarshalText([]byte(args[1]))); err != nil {
			return usageError{cmd, fmt.Errorf("transfer: %w", err)}
		}
		if *preview {
			return act(c, http.MethodPost, "/v1/transfers/preview", r, c.showTransferPreview)
		}
		return act(c, http.MethodPost, "/v1/transfers", r, c.showTransfer)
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
		Use: "transfers [ID [preview|grant|refuse]]", Short: "List transfers, or show, preview or answer one",
		Example: "  novate transfers --house sandbox --as BBB\n  novate transfers X000000000001 grant --house sandbox --as BBB\n" +
			"  novate transfers X000000000001 --house sandbox --as BBB\n  novate transfers X000000000001 preview --house sandbox --as BBB",
		Args: arguments(0, 2, "at most a transfer's ID and one of preview, grant and refuse"),
	}
	query := url.Values{}
	filter(cmd, query, "before", "list those older than this `ID`")
	filter(cmd, query, "limit", "list at most this `NUMBER`")
	return asClient(cmd, func(c *client, args []string) error {
		if len(args) == 0 {
			return exchange(c, http.MethodGet, "/v1/transfers", query, "", nil, func(page api.Transfers) {
				c.showTransfers(page)
				c.readOn("before", string(page.Next))
			})
		}
		switch path := "/v1/transfers/" + segment(args[0]); {
		case len(args) == 1:
			return exchange(c, http.MethodGet, path, nil, "", nil, c.showTransfer)
		case args[1] == "preview":
			return exchange(c, http.MethodGet, path+"/preview", nil, "", nil, c.showTransferPreview)
		case args[1] == "grant" || args[1] == "refuse":
			return act(c, http.MethodPost, path+"/answer", api.TransferAnswer{Grant: args[1] == "grant"}, c.showTransfer)
		default:
			return usageError{cmd, fmt.Errorf("transfers takes preview, grant or refuse after the ID, not %.40q", args[1])}
		}
	})
}

func (c *client) showTransfers(page api.Transfers) {
	t := newTable("ID", "ASKED", "BY", "REFERENCE", "FROM", "TO", "STATUS")
	for _, x := range page.Transfers {
		t.add(string(x.ID), instant(x.At), string(x.By), x.Reference, x.From.String(), x.To.String(), string(x.Status))
	}
	t.print(c)
}

func (c *client) showTransfer(t transfer.Transfer) {
	c.line("%s from %s to %s: %s", t.ID, t.From, t.To, t.Status)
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

func (c *client) showTransferAssets(assets []collateral.Asset) {
	for _, asset := range assets {
		c.line("Collateral: %s %s", asset.Asset, asset.Amount)
	}
}

func (c *client) showTransferPreview(preview transfer.Preview) {
	contracts := newTable("CONTRACT", "SIDE", "PRODUCT", "PAIR", ">AMOUNT", ">RATE", "SETTLES")
	for _, moved := range preview.Contracts {
		terms := moved.Terms
		contracts.add(string(moved.Replaces[0]), string(moved.Side), string(terms.Product), terms.Pair.String(),
			baseAmount(terms), terms.Rate(terms.Pair).String(), terms.FinalDate().String())
	}
	contracts.print(c)
	c.showTransferAssets(preview.Collateral)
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
