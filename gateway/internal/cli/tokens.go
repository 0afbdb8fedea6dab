package cli

import (
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/gateway/internal/people"
)

func tokensCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "tokens", Short: "List, make or revoke personal tokens", Args: arguments(0, 0, "no argument"), Example: `  novate tokens add laptop --expires 30d
  novate tokens
  novate tokens --user U000000000001 --house sandbox --as AAA
  novate tokens revoke K000000000001`}
	add := &cobra.Command{Use: "add NAME", Short: "Make a token of your own, and print it once", Args: arguments(1, 1, "a name for the token")}
	expires := expiresFlag(add)
	revoke := &cobra.Command{Use: "revoke ID", Short: "End a token at once", Args: arguments(1, 1, "one token's ID")}
	cmd.AddCommand(
		asClient(add, func(c *client, args []string) error {
			return ask(c, api.PostToken, with(api.NewToken{Name: args[0], Expires: *expires}), func(made api.MadeToken) {
				c.printToken(made.ID, made.Expires, made.Secret)
			})
		}),
		asClient(revoke, func(c *client, args []string) error {
			return ask(c, api.DeleteToken, byID(people.TokenID(args[0])), func(token api.Token) {
				c.line("The token %s (%s) is revoked.", token.ID, token.Name)
			})
		}),
	)
	return asList(cmd, api.GetTokens, func(c *client, all api.Tokens) {
		t := newTable("ID", "NAME", "MADE", "EXPIRES", "LAST USED")
		for _, token := range all.Tokens {
			ends := instantOr(token.Expires, "never")
			if token.Expired {
				ends += " (expired)"
			}
			t.add(string(token.ID), token.Name, instant(token.Made), ends, instantOr(token.LastUsed, "never"))
		}
		t.print(c)
	})
}

// printToken puts the token alone on the last line.
func (c *client) printToken(id people.TokenID, expires time.Time, token string) {
	c.line("The token %s is shown only this once. It expires: %s.", id, instantOr(expires, "never"))
	c.line("%s", token)
}

func expiresFlag(cmd *cobra.Command) *time.Time {
	at := new(time.Time)
	cmd.Flags().Func("expires", "`WHEN` the token ends, in real time: 30d, 12h or 2027-12-31T18:00:00Z", func(text string) (err error) {
		*at, err = expiryIn(text, time.Now())
		return err
	})
	return at
}

func expiryIn(text string, now time.Time) (time.Time, error) {
	if count, isDays := strings.CutSuffix(text, "d"); isDays {
		if days, err := strconv.ParseUint(count, 10, 16); err == nil {
			return now.UTC().AddDate(0, 0, int(days)).Truncate(time.Second), nil
		}
	}
	if length, err := time.ParseDuration(text); err == nil {
		return now.Add(length).Truncate(time.Second), nil
	}
	if at, err := time.Parse(time.RFC3339, text); err == nil {
		return at, nil
	}
	return time.Time{}, errors.New("give a length, such as 30d or 12h, or a time, such as 2027-12-31T18:00:00Z")
}
