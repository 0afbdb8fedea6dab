package conformance

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/novate-fx/novate/conformance/internal/certify"
	"github.com/novate-fx/novate/spec"
)

func certifyCommand() *cobra.Command {
	options := certify.Options{Protocol: spec.FIX50}
	command := &cobra.Command{
		Use:   "certify",
		Short: "Check a connecting firm's own system against a sandbox",
		Long: "Start a sandbox on loopback, and show a checklist that ticks as your own system does each step.\n" +
			"A report follows when all have passed, on Ctrl-C or at the timeout. The exit status is 0 only if all passed.",
		Example: "  novate certify --port 9880\n  novate certify --protocol fpml --json --report result.json\n  novate certify --self",
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) (err error) {
			if options.Binary, err = os.Executable(); err != nil {
				return err
			}
			options.Out, options.Screen.Out = command.OutOrStdout(), command.OutOrStdout()
			if options.JSON {
				options.Screen.Out = command.ErrOrStderr()
			}
			options.Screen.Colour, options.Screen.Size = takesColour(options.Screen.Out), sizeOf(options.Screen.Out)
			return certify.Run(command.Context(), options)
		},
	}
	flags := command.Flags()
	flags.Var((*protocolFlag)(&options.Protocol), "protocol", "what your system speaks: fix50 (FIX 5.0 SP2), fix44 or fpml")
	flags.Uint16Var(&options.Port, "port", 0, "the loopback `port` to which your system connects (default: a free one)")
	flags.BoolVar(&options.Self, "self", false, "have the reference client play your part")
	flags.DurationVar(&options.Timeout, "timeout", 0, "report after this long, as in 30m (default: wait until Ctrl-C)")
	flags.BoolVar(&options.JSON, "json", false, "write the report as JSON, and all else to standard error")
	flags.StringVar(&options.ReportFile, "report", "", "also write the report to this `file`")
	return command
}

// sizeOf returns nil unless the output is a terminal that can be redrawn.
func sizeOf(out io.Writer) func() (columns, rows int) {
	file, isFile := out.(*os.File)
	if !isFile || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return nil
	}
	return func() (columns, rows int) {
		columns, rows, _ = term.GetSize(int(file.Fd())) // No size is taken for the usual one.
		return columns, rows
	}
}

type protocolFlag spec.Protocol

var protocolNames = map[string]spec.Protocol{"fix50": spec.FIX50, "fix44": spec.FIX44, "fpml": spec.FpML}

func (*protocolFlag) Type() string { return "name" }

func (p *protocolFlag) String() string {
	for name, protocol := range protocolNames {
		if protocol == spec.Protocol(*p) {
			return name
		}
	}
	return ""
}

func (p *protocolFlag) Set(name string) error {
	protocol, known := protocolNames[strings.ToLower(name)]
	if !known {
		return fmt.Errorf("%q is no protocol; it must be fix50, fix44 or fpml", name)
	}
	*p = protocolFlag(protocol)
	return nil
}
