package cli

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
)

func dealersCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "dealers", Short: "Estimate the liabilities of each of your dealers and branches", Args: arguments(0, 0, "no arguments"),
		Example: "  novate margin dealers --house sandbox --as AAA",
	}
	return asList(cmd, api.GetDealerLiabilities, func(c *client, all api.DealerLiabilities) {
		t := newTable("ACCOUNT", "SUB-ACCOUNT", "PARTIES", ">CONTRACTS", ">MARGIN ALONE", ">UNPAID LOSS ALONE", ">LIABILITIES ALONE", ">SHARE")
		for _, e := range all.Estimates {
			t.add(e.Account.String(), cmp.Or(e.SubAccount, "(none)"), strings.Join(texts(e.Parties), ", "), strconv.Itoa(e.Contracts),
				dollars(e.InitialMargin), dollars(e.UnpaidLoss), dollars(e.Alone), dollars(e.Share))
		}
		t.print(c)
		c.line("Amounts are in USD. The shares add up to %s, the liabilities of the house accounts of %s.", dollars(all.Liabilities), all.Member)
		c.noteSynthetic(all.Synthetic)
	})
}
