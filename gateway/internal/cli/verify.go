package cli

import (
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/engine/verify"
	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/housedir"
)

func verifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify DIR",
		Short: "Check the journal, replay it, and prove that the books balance",
		Long: `Check the journal's hash chain, replay it from nothing, compare the result with every stored row,
and prove that the books balance. It exits with status 1 on any fault.

It does not claim the store, so a house in Redis may be running. One on the embedded store must be stopped.`,
		Example: `  novate verify sandbox
  novate verify live --redis redis://127.0.0.1:6379 --json`,
		Args: arguments(1, 1, "one directory, made by novate init"),
	}
	redis := cmd.Flags().String("redis", "", "read the journal from the Redis at this `URL`")
	asJSON := cmd.Flags().Bool("json", false, "print JSON, for scripts")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		report, err := house.Stored{Dir: housedir.Dir(args[0]), Redis: *redis}.Verify(cmd.Context())
		if err != nil {
			return err
		}
		if out := (output{cmd.OutOrStdout(), *asJSON}); out.json {
			err = printJSON(out, report)
		} else {
			showProof(out, report)
		}
		if err == nil && !report.Sound {
			return errRefused
		}
		return err
	}
	return cmd
}

func showProof(out output, report verify.Report) {
	checks := newTable("CHECK", "RESULT", ">EXAMINED", "WHAT MUST HOLD")
	faults := 0
	for _, check := range report.Checks {
		result := "ok"
		if faults += check.FaultCount; check.FaultCount > 0 {
			result = "FAILED"
		}
		checks.add(check.Name, result, strconv.Itoa(check.Examined), check.Claim)
	}
	checks.print(out)
	fmt.Fprintln(out)
	for _, line := range append(verify.Faults(report.Checks), report.Notes...) {
		out.line("%s", line)
	}
	if report.Sound {
		out.line("Sound up to record %d at %s, whose hash is %s.", report.Record, instant(report.At), report.Hash)
	} else {
		out.line("Not sound. Faults: %d.", faults)
	}
}
