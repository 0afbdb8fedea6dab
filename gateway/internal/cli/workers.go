package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/housedir"
)

func workersCommands() []*cobra.Command { return []*cobra.Command{workerCommand(), stressCommand()} }

func workerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "worker DIR", Short: "Take a share of a Redis house's margin and stress revaluation",
		Example: "  novate worker live --redis redis://127.0.0.1:6379", Args: arguments(1, 1, "one directory, made by novate init"),
	}
	redis := cmd.Flags().String("redis", "", "the `URL` of the house's Redis")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		stored := house.Stored{Dir: housedir.Dir(args[0]), Redis: *redis}
		return stored.Work(cmd.Context(), cmd.ErrOrStderr(), func() { fmt.Fprintln(cmd.OutOrStdout(), "ready") })
	}
	return cmd
}
