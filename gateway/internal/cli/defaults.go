package cli

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/engine/defaults"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func defaultCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "default [MEMBER]", Short: "List defaults, show your statement of one, or manage it", Args: arguments(0, 1, "at most the defaulter's code, or an action"),
		Example: `  novate default --house sandbox
  novate default AAA --house sandbox --as BBB
  novate default declare AAA --reason "missed its call" --house sandbox
  novate default port AAA/FUND BBB/FUND --house sandbox
  novate default offer AAA/FUND --house sandbox --as BBB
  novate default offer AAA/FUND grant --house sandbox --as BBB
  novate default pool OSP/GANNET --house sandbox
  novate default portfolios AAA --house sandbox
  novate default split AAA H-USDINR-ND --house sandbox
  novate default suggest AAA H-USDINR-ND --house sandbox
  novate default hedge AAA/H --id HEDGE-1 --with BBB --side sell --pair USD/INR --amount 1000000 --rate 96.1 --fixing 2026-07-15 --settling 2026-07-17 --house sandbox
  novate default hedge AAA/H option.xml --house sandbox
  novate default affiliate AAA BBB --house sandbox --as CCC
  novate default unfunded AAA --dry-run --house sandbox
  novate default unfunded AAA --house sandbox
  novate default close AAA --house sandbox`,
	}
	cmd.AddCommand(
		declareCommand(), portCommand(), offerCommand(), poolCommand(), portfoliosCommand(), splitCommand(), suggestCommand(), hedgeCommand(), affiliateCommand(),
		unfundedCommand(), closeDefaultCommand(),
	)
	list := withFilters(cmd, api.GetDefaults, api.Paging{})
	return asClient(cmd, func(c *client, args []string) error {
		if len(args) == 0 {
			return list.ask(c, api.Paging{}, func(page api.Defaults) {
				c.showDefaults(page)
				c.readOn("after", page.Next)
			})
		}
		return ask(c, api.GetDefault, byCode(args[0]), c.showDefault)
	})
}

func accountArgument(cmd *cobra.Command, text string) (spec.AccountID, error) {
	account, err := spec.ParseAccountID(strings.ToUpper(text))
	if err != nil {
		return account, usageError{cmd, fmt.Errorf("%s: %w", cmd.Name(), err)}
	}
	return account, nil
}

// onAccount is asClient for a command whose first argument is one of a defaulter's accounts.
func onAccount(cmd *cobra.Command, run func(c *client, account spec.AccountID, rest []string) error) *cobra.Command {
	return asClient(cmd, func(c *client, args []string) error {
		account, err := accountArgument(cmd, args[0])
		if err != nil {
			return err
		}
		return run(c, account, args[1:])
	})
}

func closeDefaultCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "close MEMBER", Short: "Close a default in which nothing is left to sell, settle or collect", Args: arguments(1, 1, "the defaulter's code")}
	return asClient(cmd, func(c *client, args []string) error {
		return ask(c, api.PostDefaultClose, byCode(args[0]), c.showDefault)
	})
}

func declareCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "declare MEMBER --reason TEXT", Short: "Declare a member in default, which cannot be undone", Args: arguments(1, 1, "one member's code")}
	reason := cmd.Flags().String("reason", "", "why; it is journalled, and the defaulter can read it")
	return asClient(cmd, func(c *client, args []string) error {
		return ask(c, api.PostDefault, byCodeWith(args[0], api.ManualAction{Reason: *reason}), c.showDefault)
	})
}

func portCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "port FROM TO", Short: "Ask a backup member to take a client's account", Args: arguments(2, 2, "two accounts, such as AAA/FUND and BBB/FUND")}
	return onAccount(cmd, func(c *client, from spec.AccountID, rest []string) error {
		to, err := accountArgument(cmd, rest[0])
		if err != nil {
			return err
		}
		return ask(c, api.PostPort, byCodeWith(from.Member, api.Port{Account: from.Name, To: to}), c.showDefaulterAccounts)
	})
}

func offerCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "offer ACCOUNT [grant|refuse]", Short: "Show or answer a port that waits", Args: arguments(1, 2, "the defaulter's account, and at most grant or refuse")}
	offer := withFilters(cmd, api.GetPort, api.PortRequest{})
	return onAccount(cmd, func(c *client, from spec.AccountID, rest []string) error {
		switch answer := (api.PortAnswerRequest{Code: from.Member, Account: from.Name}); {
		case len(rest) == 0:
			return offer.ask(c, api.PortRequest{Code: from.Member, Account: from.Name}, c.showOffer)
		case rest[0] == "grant":
			answer.Body.Grant = true
			return ask(c, api.PostPortAnswer, answer, c.showDefaulterAccounts)
		case rest[0] == "refuse":
			return ask(c, api.PostPortAnswer, answer, func(defaults.Statement) { c.line("%s will not port.", from) })
		default:
			return usageError{cmd, fmt.Errorf("offer takes grant or refuse after the account, not %.40q", rest[0])}
		}
	})
}

func poolCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "pool ACCOUNT", Short: "Move an FCM's client that will not port into the hedged accounts", Args: arguments(1, 1, "the client's account")}
	return onAccount(cmd, func(c *client, account spec.AccountID, _ []string) error {
		return ask(c, api.PostPool, byCodeWith(account.Member, api.Pooling{Account: account.Name}), c.showDefaulterAccounts)
	})
}

func affiliateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "affiliate MEMBER [CODE]", Short: "Give notice that an affiliate may bid for you, or with none named withdraw it",
		Args: arguments(1, 2, "the defaulter's code, and at most your affiliate's"),
	}
	return asClient(cmd, func(c *client, args []string) error {
		notice := api.BiddingNotice{Affiliate: spec.PartyCode(strings.Join(args[1:], ""))}
		return ask(c, api.PostAffiliate, byCodeWith(args[0], notice), func(s defaults.Statement) {
			for _, stake := range s.Stakes {
				c.line("%s may bid for %s in the default of %s.", cmp.Or(stake.Agent, "No affiliate"), stake.Member, s.Member)
			}
		})
	})
}

func (o output) showDefaults(all api.Defaults) {
	if len(all.Defaults) == 0 {
		o.line("No member has been declared in default.")
		return
	}
	t := newTable("MEMBER", "STATUS", "DECLARED", ">LOSS USD", ">UNCOVERED USD")
	for _, s := range all.Defaults {
		t.add(string(s.Member), s.Status, instant(s.DeclaredAt), dollars(s.Loss), dollars(s.Uncovered))
	}
	t.print(o)
}

func (o output) showDefault(s defaults.Statement) {
	o.line("The default of %s, declared at %s, is %s.", s.Member, instant(s.DeclaredAt), s.Status)
	if s.Reason != "" {
		o.line("Reason: %s", s.Reason)
	}
	o.line("The loss is USD %s, of which USD %s is uncovered.", dollars(s.Loss), dollars(s.Uncovered))
	if s.ClosedAt.IsZero() {
		o.line("The fund was USD %s, and has fallen by %s%%.", dollars(s.Fund), s.FundFall)
	}
	o.line("")
	layers := newTable("LAYER", ">LIMIT USD", ">BEARS USD")
	for _, step := range s.Waterfall {
		layers.add(string(step.Layer), dollars(step.Limit), dollars(step.Amount))
	}
	layers.print(o)
	if len(s.Accounts) > 0 {
		o.line("")
		o.showDefaulterAccounts(s)
	}
	o.showDefaultShares(s.Shares)
}

func (o output) showDefaultShares(shares []defaults.Share) {
	for _, share := range shares {
		payer := cmp.Or(string(share.Member), "The house")
		if share.Account.Name != "" {
			payer = share.Account.String()
		}
		o.line("")
		o.line("%s bears USD %s of at most %s: %s.", payer, dollars(share.Amount), dollars(share.Limit), share.Layer)
		o.line("  %s", share.Working)
	}
}

// showDefaulterAccounts gives figures only where there are some, since a backup member is not told them.
func (o output) showDefaulterAccounts(s defaults.Statement) {
	t := newTable("ACCOUNT", "STATUS", "PORTS TO", ">COLLATERAL USD", ">COVERED USD", ">RETURNED USD")
	for _, a := range s.Accounts {
		backup, figures := "", []string{"", "", ""}
		if a.Backup.Name != "" {
			backup = a.Backup.String()
		}
		if s.Reason != "" {
			figures = []string{dollars(a.Collateral), dollars(a.Support), dollars(a.Returned)}
		}
		t.add(append([]string{a.ID.String(), string(a.Status), backup}, figures...)...)
	}
	t.print(o)
}

func (o output) showOffer(offer api.Offer) {
	o.line("%s would port to %s with collateral worth USD %s. Its contracts need USD %s of margin.", offer.From, offer.To, dollars(offer.Worth), dollars(offer.Margin))
	o.showPositionsOffered(offer.Positions)
	o.readOn("after", offer.Next)
}

func (o output) showPositionsOffered(positions []defaults.Position) {
	if len(positions) == 0 {
		return
	}
	o.line("")
	t := newTable("SIDE", "PRODUCT", "PAIR", ">AMOUNT", ">RATE", "FIXES OR EXPIRES", "SETTLES", "STATUS", ">MARK", ">VALUE USD")
	for _, p := range positions {
		terms, product := p.Terms, string(p.Terms.Product)
		if terms.Option != nil {
			product += " " + string(terms.Option.Right)
		}
		t.add(string(p.Side), product, terms.Pair.String(), baseAmount(terms), terms.Rate(terms.Pair).String(),
			terms.ValuationDate.String(), terms.FinalDate().String(), string(p.Status), p.Mark.String(), dollars(p.Value))
	}
	t.print(o)
}
