package conformance

import "github.com/spf13/cobra"

func certifyCommand() *cobra.Command { return &cobra.Command{Use: "certify", Hidden: true} }
