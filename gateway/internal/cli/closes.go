package cli

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func closeCommands() []*cobra.Command {
	show := &cobra.Command{
		Use: "closes [DATE]", Short: "Show the latest closes, or one day's", Args: arguments(0, 1, "at most one date"),
		Example: "  novate market closes --house sandbox\n  novate market closes 2026-06-15 --house sandbox",
	}
	release := &cobra.Command{
		Use: "release DATE", Short: "Release a held close, and run its end of day", Args: arguments(1, 1, "the date of the close"),
		Example: "  novate market release 2026-06-15 --house sandbox",
	}
	return []*cobra.Command{
		asClient(withExport(show, api.GetCloses.Route), func(c *client, args []string) error {
			if len(args) == 0 {
				return ask(c, api.GetCloses, api.None{}, c.printCloses)
			}
			date, err := spec.ParseDate(args[0])
			if err != nil {
				return err
			}
			return ask(c, api.GetClose, api.CloseRequest{Date: date}, c.printClose)
		}),
		asClient(release, func(c *client, args []string) error {
			date, err := spec.ParseDate(args[0])
			if err != nil {
				return err
			}
			return ask(c, api.PostCloseRelease, api.CloseRequest{Date: date}, func(released api.Close) {
				c.line("The close of %s is %s.", released.Date, stateOfClose(released))
			})
		}),
		correctCloseCommand(),
	}
}

func correctCloseCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "correct DATE JSON", Short: "Correct prices of a close, held or used", Args: arguments(2, 2, "the date of the close, and the right prices as JSON"),
		Example: `  novate market correct 2026-06-15 '{"spot": {"USD/INR": "95.8"}}' --reason "a typo" --house sandbox`,
	}
	reason := cmd.Flags().String("reason", "", "say in `TEXT` why the close is wrong; members are told")
	confirm := cmd.Flags().Bool("confirm", false, "take prices that look like slips, or are far from the close before")
	return asClient(cmd, func(c *client, args []string) error {
		var body api.CloseCorrection
		decoder := json.NewDecoder(strings.NewReader(args[1]))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&body.Prices); err != nil {
			return fmt.Errorf(`the prices must be JSON such as {"spot": {"USD/INR": "95.8"}}: %w`, err)
		}
		body.Reason, body.Confirm = *reason, body.Confirm || *confirm
		date, err := spec.ParseDate(args[0])
		if err != nil {
			return err
		}
		return ask(c, api.PostCloseCorrection, api.CloseCorrectionRequest{Date: date, Body: body}, c.printCorrection)
	})
}

func (c *client) printCorrection(answer api.CorrectedClose) {
	switch date := answer.Close.Date; {
	case !answer.Corrected:
		c.line("The close of %s has those prices already. Nothing has changed.", date)
	case !answer.Close.HeldUntil.IsZero():
		c.line("The close of %s is corrected, and still held. Release it with: novate market release %[1]s", date)
	default:
		c.line("The close of %s is corrected. Margin has followed, and the next end of day pays the difference.", date)
	}
}

func stateOfClose(kept api.Close) string {
	switch {
	case !kept.HeldUntil.IsZero():
		return "held until " + instant(kept.HeldUntil)
	case kept.ReleasedBy != "":
		return "used, on its release by " + string(kept.ReleasedBy)
	default:
		return "used"
	}
}

func (c *client) printCloses(page api.Closes) {
	if len(page.Closes) == 0 {
		c.line("No day has closed yet.")
		return
	}
	t := newTable("DATE", "STATE", ">CORRECTIONS")
	for _, kept := range page.Closes {
		t.add(kept.Date.String(), stateOfClose(kept), strconv.Itoa(len(kept.Corrections)))
	}
	t.print(c)
	c.printDoubts(page.Closes[0])
}

func (c *client) printClose(kept api.Close) {
	c.line("The close of %s is %s.", kept.Date, stateOfClose(kept))
	t := newTable("ITEM", ">VALUE")
	for _, price := range kept.Snapshot.List() {
		if price.Tenor == "" {
			t.add(price.Subject+" "+string(price.Kind), fmt.Sprintf("%.8g", price.Value))
		}
	}
	t.print(c)
	c.printDoubts(kept)
	for _, correction := range kept.Corrections {
		c.line("%s corrected it at %s: %s", correction.By, instant(correction.At), correction.Reason)
		for _, price := range correction.Prices {
			c.line("  %s from %.8g to %.8g", price.Item, price.Was, price.Value)
		}
	}
}

func (c *client) printDoubts(kept api.Close) {
	for _, doubt := range kept.Doubts {
		c.line("In doubt on %s: %s.", kept.Date, doubt)
	}
}
