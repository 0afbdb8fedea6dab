package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/gateway/internal/people"
)

// signInCommands go under users.
func signInCommands() []*cobra.Command {
	command := func(name, short string) *cobra.Command {
		return &cobra.Command{
			Use: name + " ID", Short: short, Args: arguments(1, 1, "one user's ID"), Example: "  novate users " + name + " U000000000001 --house sandbox --as AAA",
		}
	}
	return []*cobra.Command{
		asClient(command("invite", "Invite a user to choose a password and an authenticator"), func(c *client, args []string) error {
			return c.invite(api.PostInvitation, args[0])
		}),
		asClient(command("reset", "End a user's password, authenticator, tokens and logins, and invite them again"), func(c *client, args []string) error {
			return c.invite(api.PostReset, args[0])
		}),
		asClient(command("sign-in", "Show how a user signs in"), func(c *client, args []string) error {
			return ask(c, api.GetSignIn, byID(people.UserID(args[0])), c.printSignIn)
		}),
	}
}

func (c *client) invite(route api.Endpoint[api.ByID[people.UserID], api.Invitation], id string) error {
	var unsent error
	err := ask(c, route, byID(people.UserID(id)), func(made api.Invitation) {
		switch {
		case made.Emailed:
			c.line("The link has been emailed to %s. It works once, until %s.", made.Email, instant(made.Expires))
		case made.Link != "":
			c.line("Give this link to %s, and to nobody else. It works once, until %s, and is not shown again.", made.Email, instant(made.Expires))
			c.line("%s", made.Link)
		default:
			unsent = errors.New(made.Warning)
		}
	})
	return errors.Join(err, unsent)
}

func (c *client) printSignIn(state api.SignInState) {
	switch state.Method {
	case "password":
		c.line("The user has a password and an authenticator. Recovery codes left: %d.", state.RecoveryCodesLeft)
	case "provider":
		c.line("The user signs in through the party's OpenID provider.")
	default:
		c.line("The user has no password.")
	}
	if !state.InvitedUntil.IsZero() {
		c.line("An invitation is open until %s.", instant(state.InvitedUntil))
	}
}
