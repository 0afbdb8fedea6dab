package cli

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
)

func messagesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "messages",
		Short: "Read a party's outbox",
		Long: `Read the statuses, requests and events that the house has sent a party, oldest first.
Reading them here takes nothing from the party's FIX session. --json prints one line a message.`,
		Example: `  novate messages --house sandbox --as AAA
  novate messages --house sandbox --as AAA --after 120 --follow --json`,
		Args: arguments(0, 0, "no argument; choose the party with --as"),
	}
	after := cmd.Flags().Uint64("after", 0, "start after the message with this `NUMBER`")
	follow := cmd.Flags().BoolP("follow", "f", false, "go on printing messages as they come, until interrupted")
	outbox := withFilters(cmd, api.GetMessages, api.MessagesRequest{})
	return asClient(cmd, func(c *client, _ []string) error {
		if *follow && c.export != nil {
			return usageError{cmd, errors.New("an export ends at the last message; give --csv or --follow, not both")}
		}
		printed := 0
		err := c.readOutbox(outbox, *after, *follow, func(m api.Message) error {
			printed++
			return c.printMessage(m, printed == 1)
		})
		if *follow && errors.Is(err, context.Canceled) {
			return nil
		}
		if err == nil && printed == 0 && !c.json {
			c.line("No messages. Each party has its own outbox; choose one with --as.")
		}
		return err
	})
}

// readOutbox visits the messages after a number, to the last or, if it follows, without end.
func (c *client) readOutbox(outbox filtered[api.MessagesRequest, api.Messages], after uint64, follow bool, visit func(api.Message) error) error {
	asked := api.MessagesRequest{After: after, Limit: 1000}
	if follow {
		asked.WaitSeconds = 60
	}
	for {
		page, err := outbox.fetch(c, asked)
		for i := 0; i < len(page.Messages) && err == nil; i++ {
			err = visit(page.Messages[i])
		}
		if err != nil || len(page.Messages) == 0 && !follow {
			return err
		}
		asked.After = page.Next
	}
}

// printMessage uses fixed widths, so that rows which come later still line up.
func (o output) printMessage(m api.Message, first bool) error {
	const row = "%6v  %-20s  %-13s  %-20s  %-4s  %s"
	if o.json {
		return printJSON(o, m)
	}
	if first {
		o.line(row, "NUMBER", "TIME", "CLEARING ID", "TRADE OR CONTRACT", "SIDE", "STATUS OR EVENT")
	}
	about := m.TradeID
	if m.Contract != nil {
		about = string(m.Contract.ID)
	}
	o.line(row, m.Number, instant(m.At), m.ClearingID, about, m.Side, m.Text)
	return nil
}
