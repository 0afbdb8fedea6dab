package cli

import (
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

func partiesCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "parties [CODE]", Short: "List, show, add or change parties", Args: arguments(0, 1, "at most one code"), Example: `  novate parties --house sandbox
  novate parties add '{"code": "NEW", "role": "source"}' --house sandbox
  novate parties change CCC '{"suspended": true}' --house sandbox
  novate parties onboarding CCC --house sandbox
  novate parties AAA --house sandbox`}
	add := &cobra.Command{Use: "add JSON", Short: "Add a party", Args: arguments(1, 1, "the party's fields as JSON")}
	change := &cobra.Command{Use: "change CODE JSON", Short: "Change the given fields of a party", Args: arguments(2, 2, "a code, and the fields as JSON")}
	onboarding := &cobra.Command{Use: "onboarding CODE", Short: "Say what a party has, and what it still lacks", Args: arguments(1, 1, "one party's code")}
	list := withFilters(cmd, api.GetParties, api.Paging{})
	cmd.AddCommand(
		asClient(withExport(onboarding, api.GetOnboarding.Route), func(c *client, args []string) error {
			return ask(c, api.GetOnboarding, byCode(args[0]), c.printOnboarding)
		}),
		asClient(add, func(c *client, args []string) error {
			return askVerbatim(c, api.PostParty, with(roster.PartyEdit{}), []byte(args[0]), c.printParty)
		}),
		asClient(change, func(c *client, args []string) error {
			return askVerbatim(c, api.PatchParty, byCodeWith(args[0], roster.PartyEdit{}), []byte(args[1]), c.printParty)
		}),
	)
	return asClient(cmd, func(c *client, args []string) error {
		if len(args) == 1 {
			return ask(c, api.GetParty, byCode(args[0]), c.printParty)
		}
		return list.ask(c, api.Paging{}, func(all api.Parties) {
			t := newTable("CODE", "ROLE", "NAME", "BIC", "FIX", "SUSPENDED")
			for _, p := range all.Parties {
				t.add(string(p.Code), string(p.Role), p.Name, p.BIC, string(p.FIX), fmt.Sprint(p.Suspended))
			}
			t.print(c)
			c.readOn("after", all.Next)
		})
	})
}

func (o output) printParty(party api.Party) {
	text, _ := json.MarshalIndent(party, "", "  ") // It has just been decoded.
	fmt.Fprintf(o, "%s\n", text)
}

func (o output) printOnboarding(party api.Onboarding) {
	t := newTable("STEP", "STATE", "DETAIL")
	for _, step := range party.Steps {
		switch {
		case step.Done:
			t.add(step.Step, "done", step.Detail)
		case step.Required:
			t.add(step.Step, "LACKING", step.Detail)
		default:
			t.add(step.Step, "advised", step.Detail)
		}
	}
	if t.print(o); party.Ready {
		o.line("%s has all that it must have.", party.Party)
	} else {
		o.line("%s is not ready.", party.Party)
	}
}

func secretCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "secret CODE", Short: "Replace a party's secret, and print the new one; --house also records it",
		Example: "  novate secret VENUE --house sandbox", Args: arguments(1, 1, "one party's code"),
	}
	return asClient(cmd, func(c *client, args []string) error {
		made, err := fetch(c, api.PostSecret, byCode(args[0]))
		if err != nil {
			return err
		}
		err = present(c, made, nil, func(made api.Secret) { c.line("%s", made.Secret) })
		if dir := cmd.Flag("house").Value.String(); dir != "" {
			return housedir.Dir(dir).KeepSecret(made.Party, made.Secret)
		}
		return err
	})
}

func openAccountCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "open-account MEMBER/NAME KIND", Short: "Open an account",
		Example: "  novate open-account AAA/NEW individual --house sandbox", Args: arguments(2, 2, "an account and its kind"),
	}
	treatment := cmd.Flags().String("treatment", "", "CTM or STM (default: the member's usual one)")
	return asClient(cmd, func(c *client, args []string) error {
		id, err := spec.ParseAccountID(args[0])
		if err != nil {
			return usageError{cmd, err}
		}
		account := api.NewAccount{Member: id.Member, Account: id.Name, Kind: spec.AccountKind(args[1]), Treatment: spec.Treatment(*treatment)}
		return ask(c, api.PostAccount, with(account), func(a api.NewAccount) {
			c.line("%s/%s is open: %s, %s.", a.Member, a.Account, a.Kind, a.Treatment)
		})
	})
}

func depositCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "deposit MEMBER/NAME CURRENCY AMOUNT REFERENCE", Short: "Credit cash that has reached the house's bank",
		Example: "  novate deposit CCC/H USD 5000000 WIRE-1 --house sandbox", Args: arguments(4, 4, "an account, a currency, an amount and a reference"),
	}
	confirm := cmd.Flags().Bool("confirm", false, "take an amount that is far above the account's usual size")
	return asClient(cmd, func(c *client, args []string) error {
		id, err := spec.ParseAccountID(args[0])
		if err != nil {
			return usageError{cmd, err}
		}
		deposit := api.Deposit{Member: id.Member, Account: id.Name, Currency: spec.Currency(args[1]), Reference: args[3], Confirm: *confirm}
		if deposit.Amount, err = spec.ParseDecimal(args[2]); err != nil {
			return usageError{cmd, err}
		}
		return ask(c, api.PostDeposit, with(deposit), func(d api.DepositReceipt) {
			if d.Credited {
				c.line("Credited %s to %s/%s.", spec.Money{Currency: d.Currency, Amount: d.Amount}, d.Member, d.Account)
			} else {
				c.line("%s was credited before, so nothing has changed.", d.Reference)
			}
			c.warnOf(d.Warning)
		})
	})
}
