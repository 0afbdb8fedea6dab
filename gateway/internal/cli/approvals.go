package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/gateway/internal/approval"
	"github.com/novate-fx/novate/gateway/internal/housedir"
)

// errWaiting ends a command whose request waits for a second person, and that has said so.
var errWaiting = errors.New("the request waits for approval")

// showWaiting is for the answer 202, which any command may get.
func (c *client) showWaiting(answer []byte) error {
	var waiting api.OneApproval
	if json.Unmarshal(answer, &waiting) != nil || waiting.Approval.ID == "" {
		return c.explain("202 Accepted", answer)
	}
	return errors.Join(errWaiting, present(c, waiting, nil, func(api.OneApproval) {
		a := waiting.Approval
		c.line("Nothing has happened yet. %s waits for a second person, until %s.", a.ID, instant(a.LapsesAt))
		c.line("%s", a.Text)
		for _, warning := range a.Warnings {
			c.warnOf(warning)
		}
		c.line("They can read it with novate approvals show %s, and carry it out with novate approvals approve %[1]s.", a.ID)
	}))
}

func approvalsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "approvals", Short: "List, show, approve, reject or withdraw the requests that need a second person", Args: arguments(0, 0, "no argument"),
		Long: "A command whose request must wait for a second person changes nothing, prints the request's ID, and exits with status 4.",
		Example: `  novate approvals --house careful
  novate approvals list --all --house careful
  novate approvals show R000000000001 --house careful --as OPS2
  novate approvals show R000000000001 --body --house careful --as OPS2
  novate approvals show R000000000001 --answer --house careful
  novate approvals approve R000000000001 --house careful --as OPS2
  novate approvals reject R000000000001 --reason "two zeros too many" --house careful --as OPS2
  novate approvals withdraw R000000000001 --house careful
  novate approvals require AAA --house careful --as AAA
  novate approvals require AAA on --house careful --as AAA`,
	}
	list := &cobra.Command{Use: "list", Short: "List the requests that wait, newest first", Args: arguments(0, 0, "no argument")}
	withdraw := &cobra.Command{Use: "withdraw ID", Short: "Take back your own request", Args: arguments(1, 1, "one request's ID")}
	reject := &cobra.Command{Use: "reject ID", Short: "Turn down another person's request", Args: arguments(1, 1, "one request's ID")}
	reason := reject.Flags().String("reason", "", "why, for its maker and the audit trail")
	cmd.AddCommand(
		asList(list, api.GetApprovals, (*client).printApprovals), showApprovalCommand(), approveCommand(), requireApprovalCommand(),
		asClient(reject, func(c *client, args []string) error {
			return ask(c, api.RejectRequest, byIDWith(approval.ID(args[0]), api.ManualAction{Reason: *reason}), c.printStanding)
		}),
		asClient(withdraw, func(c *client, args []string) error {
			return ask(c, api.WithdrawRequest, byID(approval.ID(args[0])), c.printStanding)
		}),
	)
	return asList(cmd, api.GetApprovals, (*client).printApprovals)
}

func (c *client) printApprovals(page api.Approvals) {
	if len(page.Approvals) == 0 {
		c.line("No request waits for approval.")
		return
	}
	t := newTable("ID", "STATUS", "MAKER", "MADE", "REQUEST")
	for _, a := range page.Approvals {
		t.add(string(a.ID), string(a.Status), a.Maker.String(), instant(a.MadeAt), a.Text)
	}
	t.print(c)
	c.line("Waiting: %d, of which you may approve %d.", page.Waiting, page.ToApprove)
	c.readOn("before", string(page.Next))
}

func (c *client) printStanding(one api.OneApproval) {
	c.line("%s %s.", one.Approval.ID, one.Approval.Outcome)
}

func showApprovalCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "show ID", Short: "Show a request in words, with what it would change", Args: arguments(1, 1, "one request's ID")}
	body := cmd.Flags().Bool("body", false, "print only the request's body, byte for byte")
	answer := cmd.Flags().Bool("answer", false, "print only the answer that it got when it was carried out")
	cmd.MarkFlagsMutuallyExclusive("body", "answer")
	return asClient(cmd, func(c *client, args []string) error {
		id := byID(approval.ID(args[0]))
		if !*body && !*answer {
			return ask(c, api.GetApproval, id, c.printApproval)
		}
		request, err := api.GetApprovalBody.Encode(id)
		if *answer {
			request, err = api.GetApprovalAnswer.Encode(id)
		}
		if err != nil {
			return err
		}
		data, err := c.send(request)
		if err == nil {
			_, err = c.Write(data)
		}
		return err
	})
}

func (c *client) printApproval(one api.OneApproval) {
	a := one.Approval
	c.printStanding(one)
	c.line("%s", a.Text)
	c.line("")
	terms := newTable("MAKER", printable(a.Maker.String()))
	terms.add("MADE", instant(a.MadeAt))
	terms.add("ROUTE", a.Route)
	terms.add("DIGEST", a.Digest)
	for _, term := range a.Terms {
		terms.add(term.Name, term.Value)
	}
	terms.print(c)
	c.line("")
	if len(a.Changes) == 0 {
		c.line("When it was made, it would have changed no field that can be shown.")
	} else {
		changes := newTable("WOULD CHANGE", "FIELD", "FROM", "TO")
		for _, change := range a.Changes {
			changes.add(change.Subject, change.Field, change.From, change.To)
		}
		changes.print(c)
	}
	if a.MoreChanges > 0 {
		c.line("And at least %d more.", a.MoreChanges)
	}
	for _, warning := range a.Warnings {
		c.warnOf(warning)
	}
}

func approveCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "approve ID", Short: "Carry out another person's request, and print its answer", Args: arguments(1, 1, "one request's ID")}
	digest := cmd.Flags().String("digest", "", "approve it only if it has this `DIGEST`, as show printed it")
	return asClient(cmd, func(c *client, args []string) error {
		// It is read first, since it may replace the approver's own secret. Whatever keeps it from being read refuses the approval too.
		one, _ := fetch(c, api.GetApproval, byID(approval.ID(args[0])))
		request, err := api.ApproveRequest.Encode(api.ApprovalRequest{ID: approval.ID(args[0]), Body: api.ApprovalConsent{Digest: *digest}})
		answer, err := receive[json.RawMessage](c, request, err)
		if err != nil {
			return err
		}
		err = present(c, answer, nil, func(json.RawMessage) {
			var indented bytes.Buffer
			_ = json.Indent(&indented, answer, "", "  ") // It has just been decoded.
			c.line("%s is approved. %s", args[0], one.Approval.Text)
			fmt.Fprintln(c, &indented)
		})
		// A party's new secret is recorded, as novate secret would have done.
		if dir := cmd.Flag("house").Value.String(); dir != "" && one.Approval.Route == api.PostSecret.Method+" "+api.PostSecret.Path {
			var made api.Secret
			if err := json.Unmarshal(answer, &made); err != nil {
				return err
			}
			return housedir.Dir(dir).KeepSecret(made.Party, made.Secret)
		}
		return err
	})
}

func requireApprovalCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "require MEMBER [on|off]", Short: "Show or choose whether a member's withdrawals and transfers need a second person",
		Args: arguments(1, 2, "a member's code, and perhaps on or off"),
	}
	return asClient(cmd, func(c *client, args []string) error {
		show := func(m api.MemberApprovals) {
			c.line("The withdrawals and transfers of %s need %s.", m.Member, map[bool]string{true: "a second person", false: "no second person"}[m.Required])
			for _, warning := range m.Warnings {
				c.warnOf(warning)
			}
		}
		switch choice := optional(args[1:]); choice {
		case "":
			return ask(c, api.GetApprovalChoice, byCode(args[0]), show)
		case "on", "off":
			return ask(c, api.PostApprovalChoice, byCodeWith(args[0], api.ApprovalChoice{Required: choice == "on"}), show)
		default:
			return usageError{cmd, fmt.Errorf("the choice is %.20q; it must be on or off", choice)}
		}
	})
}
