package api

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/novate-fx/novate/gateway/internal/approval"
	"github.com/novate-fx/novate/gateway/internal/audit"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

const approvePath = "/v1/approvals/{id}/approve"

// ownDesk has the right view, because the right that counts is that of the waiting request's route.
var ownDesk = membersAndOperators.on(byRule("The caller's; all operators share theirs")).with(people.View)

// The routes of requests that wait for a second person.
var (
	GetApprovals = declare(http.MethodGet, "/v1/approvals", ownDesk,
		"List the requests that wait for a second person, newest first", getApprovals, atOnce)
	GetApproval = declare(http.MethodGet, "/v1/approvals/{id}", ownDesk,
		"Show a request in words, with what it would change", getApproval, atOnce)
	GetApprovalBody = declare(http.MethodGet, "/v1/approvals/{id}/body", ownDesk,
		"Download a request's body; it needs the request's own right", getApprovalBody, atOnce)
	GetApprovalAnswer = declare(http.MethodGet, "/v1/approvals/{id}/answer", ownDesk,
		"Show the answer that a request got when it was carried out; it needs the request's own right", getApprovalAnswer, atOnce)
	ApproveRequest = declare(http.MethodPost, approvePath, ownDesk,
		"Carry out another person's request, and get its answer; it needs the request's own right", approveRequest)
	RejectRequest = declare(http.MethodPost, "/v1/approvals/{id}/reject", ownDesk,
		"Turn down another person's request; it needs the request's own right", rejectRequest)
	WithdrawRequest = declare(http.MethodPost, "/v1/approvals/{id}/withdraw", ownDesk,
		"Take back one's own request", withdrawRequest)
	GetApprovalChoice = declare(http.MethodGet, "/v1/members/{code}/second-person", membersAndOperators.on(namedMember).with(people.View),
		"Show whether a member's withdrawals and transfers need a second person", getApprovalChoice, versioned(secondPersonRecord))
	PostApprovalChoice = declare(http.MethodPost, "/v1/members/{code}/second-person", membersAndOperators.on(namedMember).with(people.Admin),
		"Choose whether a member's withdrawals and transfers need a second person", postApprovalChoice, needsApproval, memberMayAsk, versioned(secondPersonRecord))
)

// Approval is a request that waits, or waited, for a second person.
type Approval struct {
	ID     approval.ID     `json:"id"`
	Status approval.Status `json:"status"`
	// Text says the request in one line, and Outcome what has become of it.
	Text    string          `json:"text"`
	Outcome string          `json:"outcome"`
	Maker   approval.Signer `json:"maker"`
	// Route is the method and the pattern of the path. Right is what its approver needs.
	Route string       `json:"route"`
	Right people.Right `json:"right"`
	// Digest is the SHA-256 of all that is approved, and Bytes the length of the body.
	Digest    string          `json:"digest"`
	Bytes     int             `json:"bytes"`
	MadeAt    time.Time       `json:"made_at"`
	LapsesAt  time.Time       `json:"lapses_at"`
	DecidedBy approval.Signer `json:"decided_by,omitzero"`
	DecidedAt time.Time       `json:"decided_at,omitzero"`
	Reason    string          `json:"reason,omitempty"`
	Record    uint64          `json:"record,omitempty"`
	Warnings  []string        `json:"warnings,omitempty"`
	// MayApprove and MayWithdraw are said of the caller.
	MayApprove  bool `json:"may_approve"`
	MayWithdraw bool `json:"may_withdraw"`
	// The rest is left out of a list. Changes are those that the request would have made when it was asked for.
	Terms       []approval.Term `json:"terms,omitempty"`
	Changes     []audit.Change  `json:"changes,omitempty"`
	MoreChanges int             `json:"more_changes,omitempty"`
}

// OneApproval is also the answer, with status 202, to a request that must wait.
type OneApproval struct {
	Approval Approval `json:"approval"`
}

func (c *call) seeApproval(r approval.Request) Approval {
	seen := Approval{
		ID: r.ID, Status: r.Status, Text: r.Text, Outcome: r.Outcome(), Maker: r.Maker, Route: r.Route, Right: r.Right, Digest: r.Digest, Bytes: r.Bytes,
		MadeAt: r.MadeAt, LapsesAt: r.LapsesAt, DecidedBy: r.DecidedBy, DecidedAt: r.DecidedAt, Reason: r.Reason, Record: r.Record,
	}
	if r.WholeText != "" && c.person.Rights().Has(r.Right) {
		seen.Text = r.WholeText
	}
	if r.Status != approval.Waiting {
		return seen
	}
	seen.MayApprove, seen.MayWithdraw = r.CheckApprover(c.view, c.person) == nil, r.Maker.Is(approval.SignerOf(c.person))
	if reason, refused := errors.AsType[*spec.Reason](r.CheckMaker(c.view)); refused {
		seen.Warnings = append(seen.Warnings, "The house will refuse this: "+reason.Text+".")
	}
	if r.Twin != "" {
		seen.Warnings = append(seen.Warnings, r.Twin)
	}
	if !seen.MayApprove && !r.HasApprover(c.view) {
		seen.Warnings = append(seen.Warnings, nobodyCanApprove(r))
	}
	return seen
}

func nobodyCanApprove(r approval.Request) string {
	way := "An operator can add a user, or turn the member's choice off."
	switch {
	case r.Desk == approval.Operators:
		way = "To bring back a second operator, start the house once with novate serve --restore-operator."
	case r.Maker.User == "":
		way = "A party's secret cannot be told from its users, so withdraw this, and make it as a user."
	}
	return fmt.Sprintf("Nobody can approve this now: no other person has the right %s. %s", r.Right, way)
}

func (c *call) showApproval(r approval.Request) (OneApproval, error) {
	seen := c.seeApproval(r)
	if r.WholeText != "" && !c.person.Rights().Has(r.Right) {
		seen.Warnings = append(seen.Warnings, fmt.Sprintf("To read the rest of this request needs the right %s.", r.Right))
		return OneApproval{seen}, nil
	}
	preview, err := r.Preview(c.ctx, c.house.Archives())
	seen.Terms, seen.Changes, seen.MoreChanges = preview.Terms, preview.Changes, preview.More
	return OneApproval{seen}, err
}

func (c *call) readApproval(id approval.ID) (approval.Request, error) {
	return approval.Read(c.ctx, c.house.Archives(), approval.DeskOf(c.party), capitals(id))
}

func (c *call) readWithItsRight(id approval.ID, part string) (approval.Request, error) {
	r, err := c.readApproval(id)
	if err == nil && !c.person.Rights().Has(r.Right) {
		err = spec.Forbidden.Because("to read the %s of %s needs the right %s, which %s lacks", part, r.ID, r.Right, c.person)
	}
	return r, err
}

// Approvals is a page of requests.
type Approvals struct {
	Approvals []Approval `json:"approvals"`
	// Waiting counts all that wait, and ToApprove those of them that the caller may approve.
	Waiting   int `json:"waiting"`
	ToApprove int `json:"to_approve"`
	// Next is the value of before with which to read on. It is absent on the last page.
	Next approval.ID `json:"next,omitempty"`
}

// ApprovalsRequest selects a page of requests.
type ApprovalsRequest struct {
	All    bool        `query:"all" help:"include those that have ended"`
	Before approval.ID `query:"before" help:"only those older than this ID"`
	Limit  int         `query:"limit" default:"100" min:"1" max:"1000" help:"the largest NUMBER to show"`
}

func getApprovals(c *call, in ApprovalsRequest) (page Approvals, _ error) {
	desk, before := approval.DeskOf(c.party), capitals(in.Before)
	picked := pageBefore[approval.Request](string(before), in.Limit)
	for _, r := range approval.Inbox(c.view, desk) {
		if page.Waiting++; r.CheckApprover(c.view, c.person) == nil {
			page.ToApprove++
		}
		if !in.All {
			picked.offer(string(r.ID), r)
		}
	}
	if in.All {
		for r, err := range approval.History(c.ctx, c.house.Archives(), desk, before) {
			if err != nil {
				return page, err
			}
			if picked.offer(string(r.ID), r); picked.hasMore() {
				break
			}
		}
	}
	rows, next := picked.page()
	page.Approvals, page.Next = each(rows, c.seeApproval), approval.ID(next)
	return page, nil
}

func getApproval(c *call, in ByID[approval.ID]) (OneApproval, error) {
	r, err := c.readApproval(in.ID)
	if err != nil {
		return OneApproval{}, err
	}
	return c.showApproval(r)
}

// requestBody is never sent under its own media type, with which a browser might run it.
type requestBody struct {
	id   approval.ID
	data []byte
}

func (b requestBody) respond(w http.ResponseWriter) error { //nolint:unparam // The signature is responder's.
	w.Header().Set("Content-Disposition", fmt.Sprintf("attachment; filename=%q", b.id))
	write(w, http.StatusOK, bytesMedia, b.data)
	return nil
}

func getApprovalBody(c *call, in ByID[approval.ID]) (requestBody, error) {
	r, err := c.readWithItsRight(in.ID, "body")
	if err != nil {
		return requestBody{}, err
	}
	content, err := r.Content(c.ctx, c.house.Archives())
	return requestBody{r.ID, content.Body}, err
}

// ownAnswer is what a request's own route has answered.
type ownAnswer struct{ held *heldAnswer }

func (o ownAnswer) respond(w http.ResponseWriter) error { //nolint:unparam // The signature is responder's.
	o.held.sendTo(w)
	return nil
}

func getApprovalAnswer(c *call, in ByID[approval.ID]) (ownAnswer, error) {
	r, err := c.readWithItsRight(in.ID, "answer")
	if err != nil {
		return ownAnswer{}, err
	}
	kept, _, err := spentKeys.Read(c.ctx, c.house.Archives(), keyOfApproval(r.ID))
	if err == nil && kept.Answer == nil {
		err = spec.NotFound.Because("the house keeps no answer to %s, which %s", r.ID, r.Outcome())
	}
	return ownAnswer{kept.Answer}, err
}

func rejectRequest(c *call, in ByIDWith[approval.ID, ManualAction]) (OneApproval, error) {
	reason := strings.TrimSpace(in.Body.Reason)
	if err := spec.CheckLine("reason", reason, spec.LongestReason); err != nil {
		return OneApproval{}, err
	}
	return c.endApproval(in.ID, "reject request", approval.Rejected, reason, c.checkApprover)
}

func withdrawRequest(c *call, in ByID[approval.ID]) (OneApproval, error) {
	return c.endApproval(in.ID, "withdraw request", approval.Withdrawn, "", func(_ *book.State, r approval.Request) error {
		if !r.Maker.Is(approval.SignerOf(c.person)) {
			return spec.Forbidden.Because("%s made %s, and only its maker can withdraw it; another person can reject it", r.Maker, r.ID)
		}
		return nil
	})
}

// checkApprover takes the caller as they are in a later state.
func (c *call) checkApprover(s *book.State, r approval.Request) error {
	if !c.isAdmitted(s) {
		return Unauthenticated.Because("the caller's token or login has just ended")
	}
	return r.CheckApprover(s, approval.SignerOf(c.person).Person(s))
}

func (c *call) endApproval(id approval.ID, action string, status approval.Status, reason string, may func(*book.State, approval.Request) error) (OneApproval, error) {
	r, err := c.readApproval(id)
	if err != nil {
		return OneApproval{}, err
	}
	var ended approval.Request
	cause := c.cause(action, strings.TrimSuffix(string(r.ID)+": "+reason, ": "))
	err = c.house.Do(c.ctx, registrar.Command{Cause: cause, Alongside: true, Decide: func(tx *book.Tx) error {
		if err := cmp.Or(may(tx.State, r), r.CheckWaiting(tx.State, tx.Now)); err != nil {
			return err
		}
		ended = r.End(tx, status, approval.SignerOf(c.person), reason)
		return nil
	}})
	if err != nil {
		return OneApproval{}, c.explainEnd(r.ID, err)
	}
	return c.showApproval(ended)
}

// ApprovalChoice says whether a member's withdrawals and transfers need a second person.
type ApprovalChoice struct {
	Required bool `json:"required" required:"true"`
}

// MemberApprovals is a member's choice.
type MemberApprovals struct {
	Member spec.PartyCode `json:"member"`
	ApprovalChoice
	// Warnings name what no two of its users could do together.
	Warnings []string `json:"warnings,omitempty"`
}

func getApprovalChoice(c *call, _ ByCode) (MemberApprovals, error) {
	member := c.named.party
	out := MemberApprovals{Member: member.Code, ApprovalChoice: ApprovalChoice{approval.IsChosenBy(c.view, member.Code)}}
	if !out.Required {
		return out, nil
	}
	rights := people.Rights{people.Treasury, people.Trade, people.Admin}
	acts := []string{"withdraw", "transfer", "change users or turn this off"}
	for _, right := range approval.DeskOf(member).Unstaffed(c.view, rights...) {
		out.Warnings = append(out.Warnings, fmt.Sprintf(
			"Fewer than two users of %s have the right %s, so only an operator can %s for it.", member.Code, right, acts[slices.Index(rights, right)]))
	}
	return out, nil
}

func postApprovalChoice(c *call, in ByCodeWith[ApprovalChoice]) (MemberApprovals, error) {
	member := c.named.party.Code
	if err := c.do("choose second person", string(member), func(tx *book.Tx) error { return approval.Choose(tx, member, in.Body.Required) }); err != nil {
		return MemberApprovals{}, err
	}
	return getApprovalChoice(c, ByCode{})
}
