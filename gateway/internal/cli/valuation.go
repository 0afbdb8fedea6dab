package cli

import "github.com/spf13/cobra"

func valuationCommands() []*cobra.Command { return nil }
