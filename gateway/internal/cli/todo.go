package cli

import (
	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
)

func toDoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "to-do", Short: "List all that waits for you, the most urgent first", Args: arguments(0, 0, "no argument"),
		Example: "  novate to-do --house sandbox --as AAA",
	}
	return asList(cmd, api.GetToDo, func(c *client, page api.ToDo) {
		if len(page.Tasks) == 0 {
			c.line("Nothing waits for you.")
			return
		}
		t := newTable("DEADLINE", "KIND", "REFERENCE", "RIGHT", "WHAT")
		for _, task := range page.Tasks {
			deadline := "none"
			if !task.Deadline.IsZero() {
				deadline = instant(task.Deadline)
			}
			if task.Overdue {
				deadline += " OVERDUE"
			}
			t.add(deadline, string(task.Kind), task.Reference, string(task.Right), task.Text)
		}
		t.print(c)
		c.readOn("after", page.Next)
	})
}
