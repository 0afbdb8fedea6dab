package cli

import "github.com/spf13/cobra"

func marketCommands() []*cobra.Command { return nil }
