package cli

import "github.com/spf13/cobra"

func redatingCommands() []*cobra.Command { return nil }
