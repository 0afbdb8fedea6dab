package cli

import "github.com/spf13/cobra"

func marginCommands() []*cobra.Command { return nil }
