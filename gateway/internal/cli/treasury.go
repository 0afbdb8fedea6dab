package cli

import "github.com/spf13/cobra"

func treasuryCommands() []*cobra.Command { return nil }
