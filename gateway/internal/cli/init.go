package cli

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/gateway/internal/sandbox"
	"github.com/novate-fx/novate/spec"
)

func initCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init DIR",
		Short: "Write a new house: its settings, reference data and credentials",
		Long: `Write a sandbox house with sample parties and a synthetic market.
Each party's secret goes in DIR/credentials.json; the house itself keeps only hashes.`,
		Example: `  novate init sandbox
  novate init live --empty --guarded`,
		Args: arguments(1, 1, "one directory"),
	}
	empty := cmd.Flags().Bool("empty", false, "write a house for real use, with an operator and no sample parties or market")
	guarded := cmd.Flags().Bool("guarded", false, "turn every safeguard on and add a second operator, as a house with real money should")
	seed := cmd.Flags().Uint64("seed", 1, "seed of the synthetic market")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		dir, plan := housedir.Dir(args[0]), sandbox.Empty()
		operators, advice := "one operator", ""
		if !*empty {
			files, err := market.SandboxFiles(*seed, spec.BusinessDate(time.Now()))
			if err != nil {
				return err
			}
			plan = sandbox.Plan(files)
		}
		if *guarded {
			plan, operators = sandbox.Guard(plan), "two operators"
			advice = "OPS and OPS2 approve each other's requests, so give their secrets to different people.\n"
		}
		wrote := "a house with " + operators + " and no market. Before its first start, put its LEI in novate.toml and its parties in the CSV files, and run novate doctor on it"
		if plan.Sandbox {
			wrote = fmt.Sprintf("a sandbox with %d parties and a synthetic market", len(plan.Roster.Parties))
		}
		if err := dir.Create(plan); err != nil {
			return err
		}
		_, err := fmt.Fprintf(cmd.OutOrStdout(), "%s now holds %s.\n%sThe secrets are in credentials.json there. Start the house with: novate serve %[1]s\n", dir, wrote, advice)
		return err
	}
	return cmd
}
