package cli

import (
	"fmt"
	"net/http"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
)

// etags are a command's flags for changing a record only if it is still as it was read.
type etags struct {
	cmd     *cobra.Command
	ifMatch string
	show    bool
}

func newETags(cmd *cobra.Command) *etags {
	e := &etags{cmd: cmd}
	cmd.Flags().StringVar(&e.ifMatch, "if-match", "", "make the change only if the record still has this `ETAG`")
	cmd.Flags().BoolVar(&e.show, "show-etag", false, "print the record's ETag on standard error, for --if-match")
	return e
}

// send passes on an empty tag too, so that a script's unset variable cannot pass for no condition.
func (e *etags) send(request *http.Request) {
	if e.cmd != nil && e.cmd.Flags().Changed("if-match") && request.Method != http.MethodGet {
		request.Header.Set(api.IfMatchHeader, e.ifMatch)
	}
}

// receive has a command's next change follow on from its own last one.
func (e *etags) receive(response *http.Response) {
	tag := response.Header.Get(api.ETagHeader)
	if tag == "" {
		return
	}
	if response.Request.Method != http.MethodGet {
		e.ifMatch = tag
	}
	if e.show {
		fmt.Fprintln(e.cmd.ErrOrStderr(), "ETag:", tag)
	}
}
