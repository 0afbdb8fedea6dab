package conformance

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/conformance/internal/bench"
)

func benchCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "bench",
		Short: "Measure registration beside a stock FIX acceptor",
		Long: "Measure the disk, a stock QuickFIX/Go acceptor and a sandbox with one client, on loopback.\n" +
			"The exit status is 0 if every trade was booked once, whether or not the targets are met.",
		Example: "  novate bench --quick\n  novate bench --plot latency.svg --json\n  novate bench --scale --contracts 100000",
		Args:    cobra.NoArgs,
	}
	var options bench.Options
	flags := command.Flags()
	flags.DurationVar(&options.Step, "step", 5*time.Second, "how long each rate is held")
	quick := flags.Bool("quick", false, "take under 40 seconds, as --step 1s does")
	flags.StringSliceVar(&options.Only, "only", nil, "measure only these `PARTS` beside the baseline: fix, redis, fpml, registrar")
	flags.StringVar(&options.Redis, "redis", "", "use the Redis at this `URL`, under a prefix that is removed afterwards; by default redis-server is started if it is installed")
	flags.StringVar(&options.Dir, "dir", "", "work in a new folder under this `DIR`, on the disk to be measured (default: the temporary folder)")
	flags.StringVar(&options.Profiles, "profiles", "", "write a CPU profile of each part into this `DIR`")
	plot := flags.String("plot", "", "draw latency against rate in this SVG `FILE`")
	asJSON := flags.Bool("json", false, "print the figures as JSON")
	scale := flags.Bool("scale", false, "measure how costs grow with the book, in place of speed")
	flags.IntVar(&options.Contracts, "contracts", 1_000_000, "the largest book for --scale")
	for _, speedOnly := range []string{"quick", "step", "only", "redis", "plot"} {
		command.MarkFlagsMutuallyExclusive("scale", speedOnly)
	}
	command.MarkFlagsMutuallyExclusive("quick", "step")
	command.RunE = func(command *cobra.Command, _ []string) (err error) {
		if options.Binary, err = os.Executable(); err != nil {
			return err
		}
		if *quick {
			options.Step = time.Second
		}
		options.Progress = command.ErrOrStderr()
		if *scale {
			growth, err := bench.Scale(command.Context(), options)
			if err != nil {
				return err
			}
			return printFigures(command.OutOrStdout(), growth, *asJSON)
		}
		speed, err := bench.Run(command.Context(), options)
		if err != nil {
			return err
		}
		if err := printFigures(command.OutOrStdout(), speed, *asJSON); err != nil || *plot == "" {
			return err
		}
		return os.WriteFile(*plot, speed.Plot(), 0o644)
	}
	command.AddCommand(baselineCommand())
	return command
}

func printFigures(out io.Writer, figures fmt.Stringer, asJSON bool) error {
	if !asJSON {
		_, err := fmt.Fprint(out, figures)
		return err
	}
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	return encoder.Encode(figures)
}

func baselineCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "baseline DIR",
		Short:  "Run the stock acceptor that the bench compares with",
		Hidden: true,
		Args:   cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			return bench.ServeBaseline(command.Context(), args[0], command.OutOrStdout())
		},
	}
}
