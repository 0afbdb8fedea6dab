package cli

import "github.com/spf13/cobra"

func compressionCommands() []*cobra.Command { return nil }
