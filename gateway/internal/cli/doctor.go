package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/registrar/store"
)

func doctorCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "doctor DIR",
		Short: "List the safeguards that are off, and what else a live house lacks",
		Long: `Read the settings in DIR, and list each safeguard that is off and whatever else a house with real money
would lack, with the line that mends it. It exits with status 1 if there is any. The house may be running,
and takes a change at its next start.`,
		Example: `  novate doctor live
  novate doctor live --json`,
		Args: arguments(1, 1, "one directory, made by novate init"),
	}
	asJSON := cmd.Flags().Bool("json", false, "print JSON, for scripts")
	redis := cmd.Flags().String("redis", "", "count the operators in the Redis at this `URL`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		standing, err := housedir.Dir(args[0]).Standing()
		if err != nil {
			return err
		}
		found := append(standing.Settings.Findings(), staffFindings(cmd, house.Stored{Dir: housedir.Dir(args[0]), Redis: *redis})...)
		if out := (output{cmd.OutOrStdout(), *asJSON}); out.json {
			err = printJSON(out, api.Findings{Findings: found})
		} else {
			showFindings(out, found)
		}
		if err == nil && len(found) > 0 {
			return errRefused
		}
		return err
	}
	return cmd
}

// staffFindings must not keep the doctor from listing the rest.
func staffFindings(cmd *cobra.Command, stored house.Stored) []housedir.Finding {
	stored.Running = func() (store.Reader, error) {
		c, err := operatorOf(cmd, stored.Dir)
		return runningStore{c}, err
	}
	found, err := stored.StaffFindings(cmd.Context())
	if err != nil {
		fmt.Fprintf(cmd.ErrOrStderr(), "novate: cannot tell whether two people can approve: %v\n", err)
	}
	return found
}

func showFindings(out output, found []housedir.Finding) {
	if len(found) == 0 {
		out.line("Every safeguard is on, and the settings lack nothing.")
		return
	}
	for _, f := range found {
		out.line("%s: %s.", f.Setting, f.Risk)
		out.line("  To mend it, %s", f.Mend())
	}
	out.line("")
	out.line("To mend: %d. The house takes a change at its next start.", len(found))
}
