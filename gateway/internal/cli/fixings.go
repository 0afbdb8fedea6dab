package cli

import "github.com/spf13/cobra"

func fixingsCommands() []*cobra.Command { return nil }
