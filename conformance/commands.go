// Package conformance is the product seen from outside. It holds the commands
// that drive a running house as its users would, and the end-to-end tests.
package conformance

import (
	"io"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/novate-fx/novate/conformance/internal/demo"
)

// Commands returns the commands that this package adds to the binary.
func Commands() []*cobra.Command {
	return []*cobra.Command{demoCommand(), certifyCommand(), benchCommand()}
}

func demoCommand() *cobra.Command {
	var options demo.Options
	command := &cobra.Command{
		Use:   "demo",
		Short: "Run a sandbox and show it clearing trades",
		Long: "Start a sandbox on free loopback ports, drive it over FIX and HTTP, and tell the story.\n" +
			"The exit status is 0 only if every outcome is the expected one.",
		Example: "  novate demo\n  novate demo --keep",
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) (err error) {
			if options.Binary, err = os.Executable(); err != nil {
				return err
			}
			options.Out = command.OutOrStdout()
			options.Colour = takesColour(options.Out)
			return demo.Run(command.Context(), options)
		},
	}
	command.Flags().BoolVar(&options.Keep, "keep", false, "go on trading after the story, and print the portal's address and the logins")
	return command
}

func takesColour(out io.Writer) bool {
	file, isFile := out.(*os.File)
	return isFile && term.IsTerminal(int(file.Fd())) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
}
