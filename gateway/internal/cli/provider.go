package cli

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/gateway/internal/openid"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

func providerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "provider CODE", Short: "Show, set or remove a party's OpenID provider", Args: arguments(1, 1, "one party's code"),
		Example: `  novate provider AAA --house live
  novate provider set AAA https://login.example.com/aaa novate --house live
  novate provider group AAA fx-traders trade,risk --house live --as AAA
  novate provider group AAA interns none --house live --as AAA
  novate provider allow AAA U000000000007 --house live --as AAA
  novate provider remove AAA --house live`,
	}
	group := &cobra.Command{
		Use: "group CODE GROUP RIGHTS", Short: "Give a provider's group its rights, or none",
		Args: arguments(3, 3, "a party's code, a group, and its rights with commas between them, or none"),
	}
	allow := &cobra.Command{Use: "allow CODE USER", Short: "Let a removed user sign in again", Args: arguments(2, 2, "a party's code and a user's ID")}
	remove := &cobra.Command{Use: "remove CODE", Short: "Remove a provider, and all its users", Args: arguments(1, 1, "one party's code")}
	cmd.AddCommand(
		setProviderCommand(),
		asClient(group, func(c *client, args []string) error {
			rights := rightsIn(strings.ToLower(args[2]))
			if len(rights) == 0 {
				return usageError{group, errors.New("RIGHTS is empty; write none to take them all away")}
			}
			if rights.String() == "none" {
				rights = people.Rights{}
			}
			change := api.GroupChanges{Groups: openid.Groups{args[1]: rights}}
			return ask(c, api.PatchProviderGroups, byCodeWith(args[0], change), c.showProvider)
		}),
		asClient(allow, func(c *client, args []string) error {
			return ask(c, api.DeleteBarred, api.BarredRequest{Code: spec.PartyCode(args[0]), User: people.UserID(args[1])}, c.showProvider)
		}),
		asClient(remove, func(c *client, args []string) error {
			return ask(c, api.DeleteProvider, byCode(args[0]), c.showProvider)
		}),
	)
	return asClient(withExport(cmd, api.GetProvider.Route), func(c *client, args []string) error { return ask(c, api.GetProvider, byCode(args[0]), c.showProvider) })
}

func setProviderCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "set CODE ISSUER CLIENT", Short: "Set a party's provider, as an operator",
		Args: arguments(3, 3, "a party's code, the issuer's URL and the house's client ID there"),
	}
	var body api.NewProvider
	cmd.Flags().StringVar(&body.GroupsClaim, "groups-claim", "groups", "the `CLAIM` that lists a person's groups")
	cmd.Flags().StringSliceVar(&body.Scopes, "scopes", nil, "further `SCOPES` to ask for, with commas between them")
	cmd.Flags().StringSliceVar(&body.Hosts, "hosts", nil, "further `HOSTS` on which the provider has endpoints")
	cmd.Flags().BoolVar(&body.Confidential, "confidential", false, "the client has a secret, in the house's folder of them")
	return asClient(cmd, func(c *client, args []string) error {
		body.Issuer, body.ClientID = args[1], args[2]
		return ask(c, api.PutProvider, byCodeWith(args[0], body), c.showProvider)
	})
}

func (o output) showProvider(p api.Provider) {
	if p.Issuer == "" {
		o.line("%s has no provider.", p.Party)
	} else {
		o.line("%s signs in at %s, where the house is the client %s. Groups are in the claim %s.", p.Party, p.Issuer, p.ClientID, p.GroupsClaim)
	}
	if p.Confidential {
		o.line("The client has a secret.")
	}
	if len(p.Scopes) > 0 {
		o.line("Further scopes: %s.", strings.Join(p.Scopes, ", "))
	}
	if len(p.Hosts) > 0 {
		o.line("Further hosts: %s.", strings.Join(p.Hosts, ", "))
	}
	if p.RedirectURI == "" {
		o.line("The house has no portal_url; set one under [listen] in novate.toml and restart it.")
	} else {
		o.line("The redirect address is %s", p.RedirectURI)
	}
	if p.Issuer != "" {
		o.showGroups(p)
	}
	for _, user := range p.Barred {
		o.line("%s, %s, was removed and is kept out.", user.ID, user.Name)
	}
}

func (o output) showGroups(p api.Provider) {
	if len(p.Groups) == 0 {
		o.line("No group has a right, so nobody can sign in yet; run: novate provider group %s GROUP RIGHTS", p.Party)
		return
	}
	t := newTable("GROUP", "RIGHTS")
	for _, name := range slices.Sorted(maps.Keys(p.Groups)) {
		t.add(name, p.Groups[name].String())
	}
	t.print(o)
}
