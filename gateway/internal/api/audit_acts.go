package api

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"reflect"
	"strings"
	"unicode/utf8"

	"github.com/novate-fx/novate/gateway/internal/audit"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// ReasonHeader says why, on a request that acts and has no reason of its own. It may be percent-encoded.
const ReasonHeader = "Novate-Reason"

// reasonKey finds, in a call's context, the reason in its header.
type reasonKey struct{}

// recordActs has the audit trail name the caller in each command of the call's own.
func (c *call) recordActs(r *http.Request, request reflect.Value) error {
	if r.Method == http.MethodGet {
		return nil
	}
	given, err := reasonHeaderOf(r)
	if err != nil {
		return err
	}
	// A request that is carried out on approval runs under the context of the approver's call.
	approvers, _ := c.ctx.Value(reasonKey{}).(string)
	if given != "" && c.approver == nil {
		c.ctx = context.WithValue(c.ctx, reasonKey{}, given)
	}
	c.ctx = audit.With(c.ctx, func(cause journal.Cause) (audit.Act, bool) {
		if c.party == nil {
			return audit.Act{Person: people.Person{Party: cause.By}, Nameless: true}, cause.By != ""
		}
		// Timers that fire while a call waits are not its own.
		if cause.By != c.person.Party || given == "" && c.isFeed(cause) {
			return audit.Act{}, false
		}
		act := audit.Act{Person: c.person, Approver: c.approver, Reason: cmp.Or(reasonIn(request), given), ApproverReason: approvers}
		if c.named.party != nil {
			act.About = c.named.party.Code
		}
		return act, true
	})
	return nil
}

// isFeed reports whether a command is a system's trade or quotes, of which the journal's cause says all. They must cost no more.
func (c *call) isFeed(cause journal.Cause) bool {
	return (cause.Action == "present" || cause.Action == "quote") && c.person.User == nil
}

// actingAs is for a command that is no part of the request, such as a sign-in. It has the audit trail's rider and no other.
func (c *call) actingAs(person people.Person) context.Context {
	return audit.With(registrar.WithoutRider(c.ctx), func(journal.Cause) (audit.Act, bool) { return audit.Act{Person: person}, true })
}

func reasonHeaderOf(r *http.Request) (string, error) {
	values := r.Header[ReasonHeader]
	if len(values) == 0 {
		return "", nil
	}
	text := values[0]
	if decoded, err := url.PathUnescape(text); err == nil && utf8.ValidString(decoded) {
		text = decoded
	}
	if text = strings.TrimSpace(text); len(values) > 1 || !utf8.ValidString(text) || !spec.IsLine(text, spec.LongestReason) {
		return "", spec.Invalid.Because("the header %s must be given once, as one line of at most %d characters of UTF-8", ReasonHeader, spec.LongestReason)
	}
	return text, nil
}

// reasonIn returns the reason that a request has in its body or its query.
func reasonIn(request reflect.Value) string {
	for _, in := range []reflect.Value{request.FieldByName("Body"), request} {
		if in.Kind() != reflect.Struct {
			continue
		}
		if reason := in.FieldByName("Reason"); reason.Kind() == reflect.String {
			return strings.TrimSpace(reason.String())
		}
	}
	return ""
}
