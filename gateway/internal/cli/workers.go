package cli

import "github.com/spf13/cobra"

func workersCommands() []*cobra.Command { return nil }
