package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"github.com/novate-fx/novate/gateway/internal/approval"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// ApprovalConsent may name the bytes that the approver has read.
type ApprovalConsent struct {
	Digest string `json:"digest,omitempty"`
}

// ApprovalRequest approves a request.
type ApprovalRequest struct {
	ID approval.ID `path:"id"`
	// Why is the approver's own remark, which is kept with the request.
	Why  string          `header:"Novate-Reason"`
	Body ApprovalConsent `optional:"true"`
}

// keyOfApproval is the idempotency key under which a request is carried out. No party's key starts in small letters.
func keyOfApproval(id approval.ID) string { return "approval/" + string(id) }

func approveRequest(c *call, in ApprovalRequest) (ownAnswer, error) {
	r, err := c.readApproval(in.ID)
	if err != nil {
		return ownAnswer{}, err
	}
	if err := r.CheckApprover(c.view, c.person); err != nil {
		return ownAnswer{}, err
	}
	if digest := in.Body.Digest; digest != "" && !strings.EqualFold(digest, r.Digest) {
		return ownAnswer{}, spec.Conflict.Because("digest is %.80q, and that of %s is %s; it is not the request that you have read", digest, r.ID, r.Digest)
	}
	if r.Status != approval.Waiting && r.Status != approval.Approved && r.Status != approval.Refused {
		return ownAnswer{}, c.explainEnd(r.ID, approval.ErrEnded)
	}
	remark, err := url.PathUnescape(in.Why)
	if err != nil || !utf8.ValidString(remark) {
		remark = in.Why
	}
	answer := newHeldAnswer()
	return ownAnswer{answer}, c.explainEnd(r.ID, c.carryOut(r, remark, answer))
}

// explainEnd puts a request's outcome in place of an error that says only that it has one.
func (c *call) explainEnd(id approval.ID, err error) error {
	reason, refused := errors.AsType[*spec.Reason](err)
	if !errors.Is(err, approval.ErrEnded) && (!refused || reason.Code != keyReused && reason.Code != alreadyDone) {
		return err
	}
	r, err := c.readApproval(id)
	switch {
	case err != nil:
		return err
	case r.Status == approval.Approved:
		return alreadyDone.Because("%s %s; do not ask for it again", r.ID, r.Outcome())
	default:
		return spec.Conflict.Because("%s %s", r.ID, r.Outcome())
	}
}

// carryOut serves a request as its maker's, under a key that only this approver can repeat.
func (c *call) carryOut(request approval.Request, remark string, w http.ResponseWriter) error {
	at := slices.IndexFunc(declared, func(route *Route) bool { return route.name() == request.Route })
	if at < 0 {
		return spec.Conflict.Because("this release has no route %s; reject the request", request.Route)
	}
	x := &execution{approver: c, request: request, remark: remark, route: *declared[at]}
	content, err := request.Content(c.ctx, c.house.Archives())
	if err != nil {
		return err
	}
	r, err := requestOf(c.ctx, x.route, content)
	if err != nil {
		return err
	}
	maker := *c // The credentials stay the approver's.
	maker.ctx = registrar.WithoutRider(c.ctx)
	maker.party, maker.person, maker.approver = c.view.Party(request.Maker.Party), request.Maker.Person(c.view), &c.person
	approved, approver := x.route, approval.SignerOf(c.person)
	approved.serve = x.serve
	return maker.once(keyOfApproval(request.ID), fmt.Append(nil, approver.Party, "/", approver.User), approved, w, r)
}

// execution is one attempt to carry out a request.
type execution struct {
	approver *call
	request  approval.Request
	remark   string
	route    Route
	// began is set by the command that ends the request, which is the first in which it changes anything.
	began atomic.Bool
}

func (x *execution) serve(c *call, w http.ResponseWriter, r *http.Request) error {
	err := x.check(c.house.View(), c.house.Now())
	if err == nil {
		acting := *c
		acting.wrapCommands(x.ride)
		err = x.route.serve(&acting, w, r)
	}
	if x.began.Load() {
		return err
	}
	ending := *c
	if err := ending.recordActs(r, reflect.ValueOf(None{})); err != nil {
		return err
	}
	return x.approver.explainEnd(x.request.ID, x.endUnchanged(&ending, err))
}

// checkApproval refuses an approval that cannot be given. The request then stays as it is.
func (x *execution) checkApproval(s *book.State, now time.Time) error {
	return cmp.Or(x.request.CheckWaiting(s, now), x.approver.checkApprover(s, x.request))
}

func (x *execution) check(s *book.State, now time.Time) error {
	return cmp.Or(x.checkApproval(s, now), x.request.CheckMaker(s))
}

// ride makes the approval and the request's effect durable together.
func (x *execution) ride(tx *book.Tx, rule func(*book.Tx) error) error {
	if x.began.Load() {
		return rule(tx)
	}
	if err := x.check(tx.State, tx.Now); err != nil {
		return err
	}
	if err := rule(tx); err != nil || len(tx.Changes()) == 0 {
		return err
	}
	x.request.End(tx, approval.Approved, approval.SignerOf(x.approver.person), x.remark)
	tx.Then(func() { x.began.Store(true) })
	return nil
}

// endUnchanged ends a request that has been refused, or had nothing left to change. After a fault it goes on waiting.
func (x *execution) endUnchanged(c *call, outcome error) error {
	status, action, why := approval.Approved, "approve request", x.remark
	if reason, refused := errors.AsType[*spec.Reason](outcome); refused && isFinal(reason) {
		status, action, why = approval.Refused, "refuse request", clip(reason.Text, spec.LongestReason)
	} else if outcome != nil {
		return outcome
	}
	cause := c.cause(action, strings.TrimSuffix(string(x.request.ID)+": "+why, ": "))
	return cmp.Or(c.house.Do(context.WithoutCancel(c.ctx), registrar.Command{Cause: cause, Alongside: true, Decide: func(tx *book.Tx) error {
		if err := x.checkApproval(tx.State, tx.Now); err != nil {
			return err
		}
		x.request.End(tx, status, approval.SignerOf(x.approver.person), why)
		return nil
	}}), outcome)
}

func isFinal(reason *spec.Reason) bool {
	return statusOf(reason.Code) < http.StatusInternalServerError && reason.Code != tooMany
}
