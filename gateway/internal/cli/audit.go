package cli

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
)

// briefChanges is how many of a record's changes are printed without --full.
const briefChanges = 8

func auditCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "audit", Short: "List who changed what, newest first, or export it", Args: arguments(0, 0, "no argument"),
		Example: `  novate audit --house sandbox --by OPS
  novate audit --house sandbox --party AAA --action deposit --full
  novate audit --house sandbox --as AAA --from 2026-06-15 --csv`,
	}
	trail := withFilters(cmd, api.GetAudit, api.AuditRequest{})
	full := cmd.Flags().Bool("full", false, fmt.Sprintf("print all of each record's changes, not the first %d", briefChanges))
	asCSV := cmd.Flags().Bool("csv", false, "print every match as CSV")
	file := cmd.Flags().StringP("output", "o", "", "write every match to this `FILE`, as CSV")
	return asClient(cmd, func(c *client, _ []string) error {
		if !*asCSV && *file == "" {
			return trail.ask(c, api.AuditRequest{}, func(page api.Audit) { c.showAudit(page, *full) })
		}
		switch request, err := trail.encode(api.AuditRequest{Format: "csv"}); {
		case err != nil:
			return err
		case c.json || cmd.Flags().Changed("limit"):
			return usageError{cmd, errWholeExport}
		case *file == "":
			return c.copyReport(c, request)
		default:
			return c.saveReport(*file, request)
		}
	})
}

// showAudit prints a table with each record's details under its row.
func (c *client) showAudit(page api.Audit, full bool) {
	t := newTable(">RECORD", "TIME", "BY", "USER", "ACTION", "NOTE")
	for _, r := range page.Records {
		action := r.Action
		if r.Summary != "" && r.Summary != action {
			action += ": " + r.Summary
		}
		t.add(fmt.Sprint(r.Record), instant(r.At), string(r.By), strings.TrimSpace(r.User+" "+string(r.UserID)), action, r.Note)
	}
	var aligned strings.Builder
	t.print(&aligned)
	rows := strings.Split(aligned.String(), "\n")
	c.line("%s", rows[0])
	for i, r := range page.Records {
		c.line("%s", rows[i+1])
		c.showAuditDetails(r, full)
	}
	if page.Next != 0 {
		c.line("For older records, add --before %d.", page.Next)
	}
}

func (c *client) showAuditDetails(r api.AuditRecord, full bool) {
	const indent, none = "        ", "(none)"
	if r.ApproverID != "" {
		c.line(indent+"Approved by %s %s of %s", r.Approver, r.ApproverID, r.ApproverParty)
	} else if r.Approver != "" {
		c.line(indent+"Approved by %s", r.Approver)
	}
	if r.Reason != "" {
		c.line(indent+"Reason: %s", r.Reason)
	}
	if r.ApproverReason != "" {
		c.line(indent+"The approver's reason: %s", r.ApproverReason)
	}
	shown := r.Changes
	if !full {
		shown = shown[:min(len(shown), briefChanges)]
	}
	for _, change := range shown {
		c.line(indent+"%s  %s: %s -> %s", change.Subject, change.Field, cmp.Or(change.From, none), cmp.Or(change.To, none))
	}
	if left := len(r.Changes) - len(shown); left > 0 {
		c.line(indent+"%d more are shown with --full.", left)
	}
	if r.More > 0 {
		c.line(indent+"At least %d more are only in the journal.", r.More)
	}
}

// sentAsHeader marks a --reason that is not the command's own.
const sentAsHeader = "header"

// offerReason gives --reason to a command that calls a house, unless it has one.
func offerReason(cmd *cobra.Command) {
	if flags := cmd.Flags(); flags.Lookup("idempotency-key") != nil && flags.Lookup("reason") == nil {
		flags.String("reason", "", "the `REASON` for what this command changes, for the audit trail")
		_ = flags.SetAnnotation("reason", sentAsHeader, []string{api.ReasonHeader}) // It fails only if there is no such flag.
	}
}

// statedReason is the value of a command's --reason, if that goes in a header.
type statedReason string

func reasonOf(cmd *cobra.Command) statedReason {
	if flag := cmd.Flags().Lookup("reason"); flag != nil && flag.Annotations[sentAsHeader] != nil {
		return statedReason(flag.Value.String())
	}
	return ""
}

func (r statedReason) addTo(request *http.Request) {
	if r != "" && request.Method != http.MethodGet {
		request.Header.Set(api.ReasonHeader, url.PathEscape(string(r)))
	}
}
