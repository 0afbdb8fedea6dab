package cli

import (
	"net/url"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
)

func accountsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "accounts",
		Short: "Show each account's margin, liabilities and collateral",
		Example: `  novate accounts --house sandbox
  novate accounts --house sandbox --as AAA --json`,
		Args: arguments(0, 0, "no argument; choose a member with --member"),
	}
	query := url.Values{}
	filter(cmd, query, "member", "only the accounts of the member with this `CODE`")
	return asClient(cmd, func(c *client, _ []string) error {
		accounts, err := get[api.Accounts](c, "/v1/accounts", query)
		if err != nil {
			return err
		}
		if c.json {
			return printJSON(c, accounts)
		}
		c.printAccounts(accounts)
		return nil
	})
}

func (o output) printAccounts(all api.Accounts) {
	t := newTable("ACCOUNT", "KIND", ">CONTRACTS", ">INITIAL MARGIN", ">LIABILITIES", ">COLLATERAL", ">HEADROOM")
	for _, a := range all.Accounts {
		t.add(string(a.Member)+"/"+a.Account, string(a.Kind), strconv.Itoa(a.OpenContracts),
			dollars(a.InitialMargin), dollars(a.Liabilities), dollars(a.Collateral), dollars(a.Headroom))
	}
	t.print(o)
	if all.Synthetic {
		o.line("Amounts are in USD, on the sandbox's synthetic market.")
	} else {
		o.line("Amounts are in USD.")
	}
	for _, a := range all.Accounts {
		if a.Unvalued != nil {
			o.line("The figures of %s/%s are incomplete: %s.", a.Member, a.Account, a.Unvalued.Text)
		}
	}
}
