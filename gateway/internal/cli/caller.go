package cli

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
)

func meCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "me", Aliases: []string{"whoami"}, Short: "Show who the house takes you for, your rights, and its business time",
		Example: "  novate me --house sandbox --as AAA", Args: arguments(0, 0, "no argument"),
	}
	return asList(cmd, api.GetCaller, func(c *client, me api.Caller) {
		t := newTable("PARTY", "NAME", "ROLE", "HOUSE", "BUSINESS TIME", "OPEN", "FIX")
		t.add(string(me.Party.Code), me.Party.Name, string(me.Party.Role), string(me.House.Code), instant(me.BusinessTime), fmt.Sprint(me.Open), me.FIXAddress)
		t.print(c)
		if me.User == nil {
			c.line("You hold the party's own secret, which has every right.")
		} else {
			c.line("You are %s (%s), with the rights %s.", me.User.Name, me.User.ID, me.Rights)
		}
	})
}

func apiCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "api METHOD PATH [FILE]", Short: "Call any route, with a file as the body, and print the answer as it comes",
		Example: `  novate api GET /openapi.json --house sandbox
  novate api GET /readyz --house sandbox
  novate api POST /v1/calendars/changes holidays.json --house sandbox`,
		Args: arguments(2, 3, "a method, a path and perhaps a file"),
	}
	return asClient(cmd, func(c *client, args []string) error {
		path, rawQuery, _ := strings.Cut(args[1], "?")
		query, err := url.ParseQuery(rawQuery)
		if err != nil {
			return usageError{cmd, err}
		}
		var body []byte
		if len(args) == 3 {
			if body, err = readBounded(args[2], cmd.InOrStdin()); err != nil {
				return fmt.Errorf("%w; nothing was sent", err)
			}
		}
		c.json = true // For a request that waits for approval.
		response, err := c.open(c.ctx, api.Request{Method: strings.ToUpper(args[0]), Path: path, Query: query, Body: body})
		if err != nil {
			return err
		}
		defer response.Body.Close()
		if _, err = io.Copy(c, response.Body); err == nil && response.StatusCode != http.StatusOK {
			return errRefused
		}
		return err
	})
}
