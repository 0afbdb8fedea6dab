package cli

import "github.com/spf13/cobra"

func exerciseCommands() []*cobra.Command { return nil }
