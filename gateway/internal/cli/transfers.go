package cli

import "github.com/spf13/cobra"

func transfersCommands() []*cobra.Command { return nil }
