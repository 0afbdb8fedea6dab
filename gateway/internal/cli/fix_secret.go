package cli

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
)

const fixSecretVariable = "NOVATE_FIX_SECRET"

func fixSecretCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "fix-secret CODE", Short: "Show, replace or withdraw the secret that is for a party's FIX session alone", Args: arguments(1, 1, "one party's code"),
		Example: `  novate fix-secret new VENUE --house sandbox --as VENUE
  novate fix-secret VENUE --house sandbox --as VENUE
  novate fix-secret withdraw VENUE --house sandbox --as VENUE`,
	}
	replace := &cobra.Command{Use: "new CODE", Short: "Make a FIX secret, print it once and log the session out", Args: arguments(1, 1, "one party's code")}
	withdraw := &cobra.Command{Use: "withdraw CODE", Short: "Make the party's secret its FIX password again", Args: arguments(1, 1, "one party's code")}
	cmd.AddCommand(
		asClient(replace, func(c *client, args []string) error {
			return ask(c, api.PostFIXSecret, byCode(args[0]), func(made api.Secret) { c.line("%s", made.Secret) })
		}),
		asClient(withdraw, func(c *client, args []string) error {
			return ask(c, api.DeleteFIXSecret, byCode(args[0]), c.printFIXPassword)
		}),
	)
	return asClient(cmd, func(c *client, args []string) error {
		return ask(c, api.GetFIXSecret, byCode(args[0]), c.printFIXPassword)
	})
}

func (c *client) printFIXPassword(password api.FIXPassword) {
	if password.Separate {
		c.line("%s logs on to FIX with a secret that is for nothing else.", password.Party)
	} else {
		c.line("%s logs on to FIX with the party's secret.", password.Party)
	}
}

// fixPassword is the client's own secret, where the house would take that.
func (c *client) fixPassword(me api.Caller) (string, error) {
	switch given := strings.TrimSpace(os.Getenv(fixSecretVariable)); {
	case me.User == nil && !me.FIXSecret:
		return c.secret, nil
	case given != "":
		return given, nil
	case me.FIXSecret:
		return "", fmt.Errorf("%s's FIX session has a secret of its own; put it in %s", me.Party.Code, fixSecretVariable)
	default:
		return "", fmt.Errorf("a user's token is no FIX password; put %s's in %s, or send FpML", me.Party.Code, fixSecretVariable)
	}
}
