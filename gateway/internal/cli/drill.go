package cli

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/drill"
	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/housedir"
)

func drillCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "drill", Short: "Rehearse a member's default, and see who would lose what",
		Long: `Rehearse a default from the shock to the close, with the house's own rules and ledger.
With no --house it makes a sandbox and a book of its own. With one it works on a temporary copy,
which it gets as novate backup does, and changes nothing. It exits with status 1 if a check fails.`,
		Example: `  novate drill
  novate drill --house sandbox --member AAA --shock INR=-20% --shock volatility=50%
  novate drill --house sandbox --member AAA --shock "Sovereign default: Brazil" --port none --bid BBB --bid KES=40% --json`,
		Args: arguments(0, 0, "no arguments; name a house with --house DIR"),
	}
	var written drill.Flags
	flags := cmd.Flags()
	dir := flags.String("house", "", "rehearse on a copy of the house in `DIR`, running or not")
	redis := flags.String("redis", "", "with --house, read the journal from the Redis at this `URL`")
	flags.StringVar(&written.Member, "member", "", "the `MEMBER` that fails")
	flags.StringArrayVar(&written.Shocks, "shock", nil, "a `MOVE` against USD such as INR=-20%, or volatility=50%, or a stress scenario's name; repeatable")
	flags.StringVar(&written.Port, "port", string(drill.PortSolvent), "`WHICH` clients port: solvent, all or none")
	flags.StringVar(&written.Backup, "backup", "", "the `MEMBER` that takes the clients (default the largest contributor that can)")
	flags.StringVar(&written.AuctionCost, "auction-cost", "25%", "what a bidder asks for taking a portfolio, as a `SHARE` of its margin before hedging")
	flags.StringSliceVar(&written.Bids, "bid", nil, "a survivor that bids, as `MEMBER[=SHARE]`; repeatable (default all, at --auction-cost)")
	asJSON := flags.Bool("json", false, "print JSON, for scripts")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		stored := house.Stored{Dir: housedir.Dir(*dir), Redis: *redis}
		report, err := rehearse(cmd, stored, written)
		if err != nil {
			return err
		}
		if out := (output{cmd.OutOrStdout(), *asJSON}); out.json {
			err = printJSON(out, report)
		} else {
			showDrill(out, stored.Dir, report)
		}
		if err == nil && !report.Sound {
			return errRefused
		}
		return err
	}
	return cmd
}

func rehearse(cmd *cobra.Command, stored house.Stored, written drill.Flags) (drill.Report, error) {
	if stored.Dir == "" {
		// An empty variable in a script must not pass the sandbox's figures off as the house's.
		if cmd.Flags().Changed("house") || stored.Redis != "" {
			return drill.Report{}, usageError{cmd, errors.New("--house names no directory; give the one that holds the house's novate.toml")}
		}
		written = written.ForSandbox(cmd.Flags().Changed("auction-cost"))
	}
	switch plan, err := written.Plan(); {
	case err != nil:
		return drill.Report{}, usageError{cmd, err}
	case stored.Dir == "":
		return drill.InSandbox(cmd.Context(), plan)
	default:
		return drill.OnCopy(cmd.Context(), func(to io.Writer) error { return copyJournal(cmd, stored, to) }, plan)
	}
}
