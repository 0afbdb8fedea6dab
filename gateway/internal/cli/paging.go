package cli

import (
	"net/url"

	"github.com/spf13/cobra"
)

// paged adds the flags of a list that runs oldest first.
func paged(cmd *cobra.Command, query url.Values) {
	filter(cmd, query, "after", "read on from the `CURSOR` that the last page gave")
	filter(cmd, query, "limit", "the largest `NUMBER` to show (default 1000)")
}

// readOn says how to get the next page, if there is one.
func (o output) readOn(flag, next string) {
	if next != "" {
		o.line("For more, add --%s %s.", flag, next)
	}
}
