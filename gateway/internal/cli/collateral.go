package cli

import "github.com/spf13/cobra"

func collateralCommands() []*cobra.Command { return nil }
