package cli

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func collateralCommands() []*cobra.Command {
	return []*cobra.Command{callsCommand(), assetsCommand(), securitiesCommand(), coverCommand(), roundingCommand(), correctionsCommand()}
}

func assetsCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "collateral", Short: "Show, lodge or withdraw collateral", Args: arguments(0, 0, "no argument"), Example: `  novate collateral --house sandbox --as AAA
  novate collateral announce AAA/H XS0000000009 25000000 CUSTODY-1 --house sandbox --as AAA
  novate collateral movements --waiting --house sandbox
  novate collateral lodge AAA/H XS0000000009 25000000 CUSTODY-1 --house sandbox
  novate collateral withdrawable --house sandbox --as AAA
  novate collateral withdraw AAA/H USD 1000000 REPAY-1 --house sandbox --as AAA
  novate collateral cancel AAA REPAY-1 --house sandbox --as AAA
  novate collateral held-back --house sandbox --as AAA
  novate collateral movements --member AAA --house sandbox`}
	asIs := func(in api.CollateralInstruction) api.CollateralInstruction { return in }
	cmd.AddCommand(
		instructionCommand("announce MEMBER/NAME ISIN NOMINAL REFERENCE", "Say that securities are on their way to the custodian", api.PostAnnouncedLodgement, asIs),
		lodgeCommand(),
		withdrawableCommand(),
		instructionCommand("withdraw MEMBER/NAME CURRENCY|ISIN AMOUNT REFERENCE", "Ask, before 09:30, for excess collateral back", api.PostWithdrawal, asIs),
		cancelMovementCommand(),
		movementsCommand(),
		heldBackCommand(),
	)
	return asList(cmd, api.GetCollateral, func(c *client, all api.Collateral) {
		t := newTable("ACCOUNT", "ASSET", ">AMOUNT", ">VALUE", ">USED")
		for _, a := range all.Assets {
			t.add(a.Account.String(), a.Asset, dollars(a.Amount), dollars(a.Value), dollars(a.Used))
		}
		t.print(c)
		c.readOn("after", all.Next)
		c.line("Value and use are in USD, after haircuts.")
	})
}

func lodgeCommand() *cobra.Command {
	var confirm bool
	cmd := instructionCommand("lodge MEMBER/NAME ISIN NOMINAL REFERENCE", "Credit securities that have reached the custodian, or confirm their announcement", api.PostLodgement,
		func(in api.CollateralInstruction) api.Lodgement {
			return api.Lodgement{CollateralInstruction: in, Confirm: confirm}
		})
	cmd.Flags().BoolVar(&confirm, "confirm", false, "take an amount that is far above the account's usual size")
	return cmd
}

func instructionCommand[Body any](use, short string, route api.Endpoint[api.With[Body], api.Movement], bodyOf func(api.CollateralInstruction) Body) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Args: arguments(4, 4, "an account, an asset, an amount and a reference")}
	return asClient(cmd, func(c *client, args []string) error {
		id, badAccount := spec.ParseAccountID(args[0])
		amount, badAmount := spec.ParseDecimal(args[2])
		if err := cmp.Or(badAccount, badAmount); err != nil {
			return usageError{cmd, err}
		}
		in := api.CollateralInstruction{Member: id.Member, Account: id.Name, Asset: args[1], Amount: amount, Reference: args[3]}
		return ask(c, route, with(bodyOf(in)), c.showMovement)
	})
}

func cancelMovementCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "cancel MEMBER REFERENCE", Short: "Cancel a withdrawal that has not been paid, or a lodgement that has only been announced",
		Args: arguments(2, 2, "a member and a reference"),
	}
	reason := cmd.Flags().String("reason", "", "the `TEXT` that says why, which the member sees; an operator must give it")
	return asClient(cmd, func(c *client, args []string) error {
		return ask(c, api.CancelMovement, with(api.MovementCancellation{Member: spec.PartyCode(args[0]), Reference: args[1], Reason: *reason}), c.showMovement)
	})
}

func withdrawableCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "withdrawable", Short: "Show how much can be asked for, and when it would be paid", Args: arguments(0, 0, "no argument")}
	return asList(cmd, api.GetWithdrawable, func(c *client, all api.Withdrawable) {
		t := newTable("ACCOUNT", "ASSET", ">HELD", ">REQUESTED", ">AVAILABLE", "LIMIT")
		for _, a := range all.Assets {
			t.add(a.Account.String(), a.Asset, dollars(a.Held), dollars(a.Requested), dollars(a.Available), a.Limit)
		}
		t.print(c)
		c.readOn("after", all.Next)
		c.line("Each amount is what could leave if nothing else did.")
		if all.Open {
			c.line("Ask before %s, when it is paid.", instant(all.PaidAt))
		} else {
			c.line("Today's requests have closed. Ask from %s, to be paid at %s.", instant(all.Opens), instant(all.PaidAt))
		}
	})
}

func (c *client) showMovement(m api.Movement) {
	c.showMovements(api.Movements{Movements: []api.Movement{m}})
	c.warnOf(m.Warning)
}

func movementsCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "movements", Short: "List lodgements and withdrawals, newest first", Args: arguments(0, 0, "no argument")}
	return asList(cmd, api.GetMovements, (*client).showMovements)
}

func (o output) showMovements(all api.Movements) {
	t := newTable("REFERENCE", "ACCOUNT", "ASSET", ">AMOUNT", "STATUS", "AT", "KIND", "REASON")
	for _, m := range all.Movements {
		t.add(m.Reference, m.Account.String(), m.Asset, dollars(m.Amount), string(m.Status), instant(m.At), m.Kind, m.Reason)
	}
	t.print(o)
	o.readOn("before", all.Next)
}

func securitiesCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "securities", Short: "List or set the eligible securities", Args: arguments(0, 0, "no argument"), Example: `  novate securities --house sandbox
  novate securities set XS0000000009 USD 98.5 2 --name "Sample note 2031" --house sandbox`}
	set := &cobra.Command{
		Use: "set ISIN CURRENCY PRICE HAIRCUT", Short: "Make a security eligible, or change its price or haircut",
		Args: arguments(4, 4, "an ISIN, a currency, a price for 100 of nominal, and a haircut in per cent"),
	}
	name := set.Flags().String("name", "", "what the security is called")
	confirm := confirmFlag(set)
	cmd.AddCommand(asClient(set, func(c *client, args []string) error {
		price, badPrice := spec.ParseDecimal(args[2])
		haircut, badHaircut := spec.ParseDecimal(args[3])
		if err := cmp.Or(badPrice, badHaircut); err != nil {
			return usageError{set, err}
		}
		terms := api.SecurityTerms{ISIN: args[0], Name: *name, Currency: spec.Currency(args[1]), Price: price, Haircut: haircut, Confirm: *confirm}
		return ask(c, api.PostSecurity, with(terms), func(s api.Security) { c.showSecurities(api.Securities{Securities: []api.Security{s}}) })
	}))
	return asList(cmd, api.GetSecurities, (*client).showSecurities)
}

func (o output) showSecurities(all api.Securities) {
	t := newTable("ISIN", "NAME", "CURRENCY", ">PRICE", "PRICED ON", ">HAIRCUT", ">CURRENCY HAIRCUT")
	for _, s := range all.Securities {
		t.add(s.ISIN, s.Name, string(s.Currency), s.Price.String(), s.PricedOn.String(), s.Haircut.String()+"%", s.CurrencyHaircut.String()+"%")
	}
	t.print(o)
	o.readOn("after", all.Next)
}

func coverCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "cover MEMBER", Short: "Show or change a member's choices of cover", Args: arguments(1, 1, "one member's code"), Example: `  novate cover AAA --tolerance --securities-first=false --house sandbox --as AAA
  novate cover limit AAA 10000000 --house sandbox
  novate cover AAA --house sandbox`}
	choice := func(name, usage string) func() *bool {
		value := cmd.Flags().Bool(name, false, usage)
		return func() *bool {
			if cmd.Flags().Changed(name) {
				return value
			}
			return nil
		}
	}
	securitiesFirst := choice("securities-first", "cover margin with securities before cash")
	tolerance, noBuffer := choice("tolerance", "opt in to tolerance"), choice("no-buffer", "opt out of the MER buffer, which needs tolerance")
	cmd.AddCommand(toleranceLimitCommand())
	return asClient(cmd, func(c *client, args []string) error {
		election := api.CoverElection{SecuritiesFirst: securitiesFirst(), Tolerance: tolerance(), NoBuffer: noBuffer()}
		if election == (api.CoverElection{}) {
			return ask(c, api.GetChoices, byCode(args[0]), c.showChoices)
		}
		return ask(c, api.PostChoices, byCodeWith(args[0], election), c.showChoices)
	})
}

func toleranceLimitCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "limit MEMBER [USD]", Short: "Lower a member's tolerance limit, or with no amount restore it", Args: arguments(1, 2, "a member, and perhaps an amount")}
	return asClient(cmd, func(c *client, args []string) error {
		var lowered api.LoweredLimit
		if len(args) == 2 {
			limit, err := spec.ParseDecimal(args[1])
			if err != nil {
				return usageError{cmd, err}
			}
			lowered.Limit = &limit
		}
		return ask(c, api.PostToleranceLimit, byCodeWith(args[0], lowered), c.showChoices)
	})
}

func (o output) showChoices(chosen api.CoverChoices) {
	first, tolerance, buffer := "cash", "opted out", "opted in"
	if chosen.SecuritiesFirst {
		first = "securities"
	}
	if chosen.Tolerance {
		tolerance = "USD " + dollars(chosen.ToleranceLimit)
	}
	if chosen.NoBuffer {
		buffer = "opted out"
	}
	t := newTable("MEMBER", "USED FIRST", "TOLERANCE", "MER BUFFER")
	t.add(string(chosen.Member), first, tolerance, buffer)
	t.print(o)
}
