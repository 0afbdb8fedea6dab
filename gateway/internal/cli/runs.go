package cli

import "github.com/spf13/cobra"

func runsCommands() []*cobra.Command { return nil }
