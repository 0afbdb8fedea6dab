package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// subjects group the commands in the root's help.
var subjects = []struct{ title, commands string }{
	{"Running a house", "init doctor serve worker clock backup restore archive verify approvals audit activity sessions version"},
	{"Trades", "to-do check submit trades trail consents cancel manual messages contracts dictionary"},
	{"Risk", "accounts margin what-if market runs stress backtest reduce-margin"},
	{"Collateral and money", "calls collateral securities cover deposit corrections ledger trial-balance rounding charges tariff convert"},
	{"Settlement", "fixings options funding ladder settlement-limits settlement-events liquidity-fund calendars"},
	{"Portfolios and reports", "compress compressions transfer transfers reconcile report"},
	{"Notices", "changes closures"},
	{"Defaults", "default auctions fund drill"},
	{"Parties", "me parties users tokens provider secret fix-secret certificates open-account load"},
}

func groupBySubject(root *cobra.Command) {
	for _, subject := range subjects {
		root.AddGroup(&cobra.Group{ID: subject.title, Title: subject.title + ":"})
		for _, cmd := range root.Commands() {
			if slices.Contains(strings.Fields(subject.commands), cmd.Name()) {
				cmd.GroupID = subject.title
			}
		}
	}
}

// equip gives each command below this one its completions and, if it has no examples, those of its parent that are about it.
func equip(parent *cobra.Command) {
	parent.SuggestionsMinimumDistance = 2
	for _, cmd := range parent.Commands() {
		if cmd.Example == "" {
			cmd.Example = strings.Join(slices.DeleteFunc(strings.Split(parent.Example, "\n"), func(line string) bool {
				return !strings.Contains(line, cmd.CommandPath()+" ")
			}), "\n")
		}
		offerReason(cmd)
		hideActingFlags(cmd)
		offerCompletions(cmd)
		equip(cmd)
	}
}

// readers are the commands that change nothing, whatever their arguments. Those below them may.
var readers = strings.Fields(`accounts activity approvals audit charges compressions contracts ladder ledger me messages report
	schedule sessions settlement-events stress to-do trades trail trial-balance what-if`)

// hideActingFlags leaves out of a reader's help the flags that do nothing there. It still takes them, for scripts that give them to every command.
func hideActingFlags(cmd *cobra.Command) {
	if cmd.Parent() == cmd.Root() && slices.Contains(readers, cmd.Name()) {
		for _, name := range []string{"reason", "if-match", "idempotency-key"} {
			_ = cmd.Flags().MarkHidden(name) // It fails only if there is no such flag.
		}
	}
}

// noSuchCommand is the root's check of arguments, which it is left with only if they name no command.
func noSuchCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	return usageError{root, fmt.Errorf("there is no command %.40q%s", args[0], suggestion(root, args))}
}

func suggestion(cmd *cobra.Command, args []string) string {
	if len(args) > 0 {
		if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
			return "; did you mean " + strings.Join(near, " or ") + "?"
		}
	}
	return ""
}
