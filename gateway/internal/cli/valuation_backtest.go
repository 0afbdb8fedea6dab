package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/novate-fx/novate/engine/backtest"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/spec"
)

type backtestFlags struct {
	history, plot string
	from, to      spec.Date
	json          bool
}

func backtestCommand() *cobra.Command {
	var f backtestFlags
	cmd := &cobra.Command{
		Use:   "backtest --history FILE --from DATE --to DATE",
		Short: "Back-test core margin on a history of spot rates, with no server",
		Example: `  novate backtest --history rates.csv --from 2016-01-01 --to 2025-12-31
  novate backtest --history rates.csv --from 2020-01-01 --to 2020-12-31 --plot 2020.svg --json`,
		Args: arguments(0, 0, "flags only"),
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.history, "history", "", "a CSV `FILE` with a date column, and units per USD under each currency's code")
	flags.TextVar(&f.from, "from", f.from, "the first `DATE` on which a move may start")
	flags.TextVar(&f.to, "to", f.to, "the last `DATE` on which a move may end")
	flags.StringVar(&f.plot, "plot", "", "also draw margin and moves in this SVG `FILE`")
	flags.BoolVar(&f.json, "json", false, "print JSON, for scripts")
	return cmd
}

func (f backtestFlags) run(cmd *cobra.Command) error {
	switch {
	case f.history == "" || f.from == 0 || f.to == 0:
		return usageError{cmd, errors.New("backtest needs --history, --from and --to")}
	case f.to < f.from:
		return usageError{cmd, fmt.Errorf("--to is %s; it must be after --from, %s", f.to, f.from)}
	}
	plan, err := f.plan()
	if err != nil {
		return err
	}
	bar := backtestBar(cmd.ErrOrStderr(), plan.Days())
	report, err := plan.Run(cmd.Context(), func() { _ = bar.Add(1) }) // A bar that cannot be drawn changes no result.
	if err != nil {
		return err
	}
	if f.plot != "" {
		if err := os.WriteFile(f.plot, report.SVG(), 0o644); err != nil {
			return fmt.Errorf("--plot: %w", err)
		}
	}
	if f.json {
		return printJSON(cmd.OutOrStdout(), report)
	}
	output{Writer: cmd.OutOrStdout()}.printBacktest(report)
	return nil
}

func (f backtestFlags) plan() (*backtest.Plan, error) {
	if _, err := os.Stat(f.history); err != nil {
		return nil, fmt.Errorf("--history: %w", err)
	}
	data, err := market.ReadFiles(loneHistory(f.history))
	if err != nil {
		return nil, errors.New(strings.ReplaceAll(err.Error(), historyInHouse, f.history))
	}
	return backtest.NewPlan(data.History, f.from, f.to, margin.DefaultSettings())
}

const historyInHouse = "market-history.csv"

// loneHistory is a house's directory that holds only the history at this path.
type loneHistory string

func (path loneHistory) Open(name string) (fs.File, error) {
	if name != historyInHouse {
		return nil, fs.ErrNotExist
	}
	return os.Open(string(path))
}

// backtestBar shows only on a terminal.
func backtestBar(to io.Writer, days int) *progressbar.ProgressBar {
	if file, isFile := to.(*os.File); !isFile || !term.IsTerminal(int(file.Fd())) {
		to = io.Discard
	}
	return progressbar.NewOptions(days, progressbar.OptionSetWriter(to), progressbar.OptionSetDescription("Back-testing"),
		progressbar.OptionThrottle(50*time.Millisecond), progressbar.OptionClearOnFinish())
}

func (o output) printBacktest(r *backtest.Report) {
	t := newTable("CURRENCY", ">TESTS", ">BREACHES", ">COVERAGE", ">KUPIEC P", "VERDICT")
	add := func(name string, s backtest.Score) {
		t.add(name, strconv.Itoa(s.Tests), strconv.Itoa(s.Breaches), fmt.Sprintf("%.2f%%", 100*s.Coverage), fmt.Sprintf("%.3f", s.Kupiec.PValue), s.Kupiec.Verdict)
	}
	for _, result := range r.Currencies {
		add(string(result.Currency), result.Score)
	}
	add("All", r.Score)
	t.print(o)
	o.line("")
	o.line("Core margin covered %.2f%% of %d-day moves from %s to %s. The target is %.1f%%.", 100*r.Coverage, r.HoldingDays, r.From, r.To, 100*r.Target)
	for _, currency := range r.Skipped {
		o.line("%s was not tested: its history is too short for these dates, or never moves.", currency)
	}
}
