// Package cli is the command line, one file a subject. Commands that call a
// running house share one client, and print tables for people or JSON for scripts.
package cli

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
)

// Root returns the novate command.
func Root() *cobra.Command {
	root := &cobra.Command{
		Use:   "novate",
		Short: "Novate is an open FX clearing house",
		Example: `  novate init house
  novate serve house --clock 2026-06-15T09:00:00Z
  novate submit --house house --as MATCHER ndf.xml
  novate trades --house house`,
		Version:       version(),
		Args:          noSuchCommand,
		RunE:          func(root *cobra.Command, _ []string) error { return root.Help() },
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate(versionLine())
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error { return usageError{cmd, err} })
	addCommands(root)
	groupBySubject(root)
	equip(root)
	return root
}

func addCommands(root *cobra.Command) {
	root.AddCommand(
		accountsCommand(),
		apiCommand(),
		approvalsCommand(),
		archiveCommand(),
		auditCommand(),
		meCommand(),
		toDoCommand(),
		backupCommand(),
		restoreCommand(),
		cancelCommand(),
		certificatesCommand(),
		changesCommand(),
		checkCommand(),
		clockCommand(),
		closuresCommand(),
		consentsCommand(),
		depositCommand(),
		dictionaryCommand(),
		doctorCommand(),
		drillCommand(),
		lineageCommand(),
		loadCommand(),
		manualCommand(),
		openAccountCommand(),
		partiesCommand(),
		providerCommand(),
		reconcileCommand(),
		secretCommand(),
		fixSecretCommand(),
		usersCommand(),
		tokensCommand(),
		initCommand(),
		messagesCommand(),
		serveCommand(),
		submitCommand(),
		tradesCommand(),
		verifyCommand(),
		versionCommand(),
	)
	root.AddCommand(marketCommands()...)
	root.AddCommand(marginCommands()...)
	root.AddCommand(collateralCommands()...)
	root.AddCommand(treasuryCommands()...)
	root.AddCommand(fundCommand())
	root.AddCommand(runsCommands()...)
	root.AddCommand(valuationCommands()...)
	root.AddCommand(fixingsCommands()...)
	root.AddCommand(exerciseCommands()...)
	root.AddCommand(deliveryCommands()...)
	root.AddCommand(compressionCommands()...)
	root.AddCommand(transfersCommands()...)
	root.AddCommand(defaultCommand(), auctionsCommand())
	root.AddCommand(redatingCommands()...)
	root.AddCommand(workersCommands()...)
	root.AddCommand(reportCommands()...)
	root.AddCommand(activityCommands()...)
}

// errRefused ends a command that has already printed what was refused.
var errRefused = errors.New("refused")

// usageError is a fault in the command line itself.
type usageError struct {
	cmd *cobra.Command
	error
}

const unlimited = -1

// arguments accepts from least to most arguments, and otherwise says what is wanted.
func arguments(least, most int, wanted string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || most != unlimited && len(args) > most {
			return usageError{cmd, fmt.Errorf("%s takes %s%s", cmd.Name(), wanted, suggestion(cmd, args))}
		}
		return nil
	}
}

// optional returns the argument of a command that takes at most one.
func optional(args []string) string { return strings.Join(args, "") }

// Report writes an error and returns the exit code.
func Report(to io.Writer, err error) int {
	if err == nil {
		return 0
	}
	if usage, wrong := errors.AsType[usageError](err); wrong {
		fmt.Fprintf(to, "novate: %v\nUsage: %s\nFor examples, run: %s --help\n", err, usage.cmd.UseLine(), usage.cmd.CommandPath())
		return 2
	}
	if errors.Is(err, errWaiting) {
		return 4
	}
	if !errors.Is(err, errRefused) {
		fmt.Fprintf(to, "novate: %v\n", err)
	}
	if _, stuck := errors.AsType[needsOperatorError](err); stuck {
		return 3
	}
	return 1
}
