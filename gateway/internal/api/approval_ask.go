package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"reflect"
	"regexp"
	"strings"
	"sync/atomic"

	"github.com/novate-fx/novate/engine"
	"github.com/novate-fx/novate/gateway/internal/approval"
	"github.com/novate-fx/novate/gateway/internal/audit"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// approvedHeaders can change what any request does. A route's own parameters may name more.
var approvedHeaders = []string{"Content-Type", IfMatchHeader, ReasonHeader}

// privateKey finds one that is pasted with its certificate. No route that waits takes any other secret.
var privateKey = regexp.MustCompile(`-----BEGIN [A-Z ]*PRIVATE KEY-----`)

var errTried = errors.New("the request has only been tried")

// awaitingApproval returns a route that keeps its requests for a second person, in place of serving them.
func (r Route) awaitingApproval() Route {
	direct := r
	r.serve = func(c *call, w http.ResponseWriter, sent *http.Request) error { return c.askApproval(direct, w, sent) }
	return r
}

func (c *call) askApproval(route Route, w http.ResponseWriter, r *http.Request) error {
	content, err := contentOf(route, w, r)
	if err != nil {
		return err
	}
	reader, in := *c, reflect.New(route.Request).Elem()
	if err := reader.begin(&route, w, withBody(r, content.Body), in); err != nil {
		return err
	}
	if isExempt := exemptions[route.name()]; isExempt != nil && isExempt(&reader, in) {
		return route.serve(c, w, withBody(r, content.Body))
	}
	c.named = reader.named
	if err := c.recordActs(r, in); err != nil {
		return err
	}
	made, repeat, err := c.openApproval(route, content, r.Header[KeyHeader] != nil)
	if err != nil {
		return err
	}
	c.view = c.house.View()
	answer, err := c.showApproval(made)
	if err != nil {
		return err
	}
	if repeat {
		answer.Approval.Warnings = append(answer.Approval.Warnings, "You have asked for exactly this already, so no second request was made.")
	}
	w.Header().Set("Location", "/v1/approvals/"+string(made.ID))
	return writeJSON(w, http.StatusAccepted, answer)
}

func contentOf(route Route, w http.ResponseWriter, r *http.Request) (content approval.Content, err error) {
	const longestHead = 8 << 10
	content = approval.Content{Method: r.Method, Target: r.URL.RequestURI(), Headers: map[string]string{}}
	head := len(content.Target)
	keep := func(name string) {
		if value := r.Header.Get(name); value != "" {
			content.Headers[name], head = value, head+len(value)
		}
	}
	for _, name := range approvedHeaders {
		keep(name)
	}
	for _, field := range fieldsOf(route.Request) {
		keep(field.Tag.Get("header"))
	}
	if head > longestHead {
		return content, tooLarge.Because("the path, query and headers have %d bytes, and a request that waits for approval may have %d", head, longestHead)
	}
	// They are stored as JSON, which would change any other bytes.
	if all := fmt.Sprint(content.Target, content.Headers); strings.ToValidUTF8(all, "") != all {
		return content, spec.Invalid.Because("the query or a header is not in UTF-8")
	}
	if _, has := route.Request.FieldByName("Body"); has {
		content.Body, err = readBody(w, r, largestDocument)
	}
	return content, err
}

// requestOf returns kept content as its route would be given it.
func requestOf(ctx context.Context, route Route, content approval.Content) (*http.Request, error) {
	target, err := url.ParseRequestURI(content.Target)
	if err != nil {
		return nil, err
	}
	r := (&http.Request{Method: content.Method, URL: target, Header: http.Header{}, Pattern: route.name()}).WithContext(ctx)
	for name, value := range content.Headers {
		r.Header.Set(name, value)
	}
	pattern, segments := strings.Split(route.Path, "/"), strings.Split(target.EscapedPath(), "/")
	for i := 0; err == nil && i < min(len(pattern), len(segments)); i++ {
		if name, varies := strings.CutPrefix(pattern[i], "{"); varies {
			segments[i], err = url.PathUnescape(segments[i])
			r.SetPathValue(strings.TrimSuffix(name, "}"), segments[i])
		}
	}
	return withBody(r, content.Body), err
}

// openApproval makes a request, unless its maker has the same one waiting.
func (c *call) openApproval(route Route, content approval.Content, keyed bool) (made approval.Request, repeat bool, err error) {
	if privateKey.Match(content.Body) {
		return made, false, spec.Invalid.Because("the body holds a private key, and the body of a request that waits for approval is stored; send it without the key")
	}
	asked := approval.Request{
		Desk: approval.DeskOf(c.party), Maker: approval.SignerOf(c.person), Route: route.name(), Right: route.Right,
		Digest: content.Digest(), Bytes: len(content.Body), MadeWith: approval.ProofOf(c.view, c.person, c.credentials.Secret),
	}
	// These two are judged again on the writer. Here they save a trial.
	if first, repeats := asked.Repeats(c.view, c.house.Now()); repeats && !keyed {
		return first, true, nil
	} else if err := asked.CheckRoom(c.view); err != nil && !repeats {
		return made, false, err
	}
	preview, err := c.try(route, content)
	if err != nil {
		return made, false, err
	}
	if preview.Terms, err = termsOf(c.ctx, route, content); err != nil {
		return made, false, err
	}
	preview.Terms = append(termsOfTaking(preview.Takes), preview.Terms...)
	asked.Text, asked.WholeText = linesOf(route, preview.Terms)
	err = c.house.Do(c.ctx, registrar.Command{Cause: c.cause("ask for approval", asked.Text), Alongside: true, Decide: func(tx *book.Tx) (err error) {
		if made, repeat = asked.Repeats(tx.State, tx.Now); !repeat {
			made, err = asked.Open(tx, content, preview)
		} else if keyed {
			made.Restate(tx) // Only a command that writes spends its key.
		}
		return err
	}})
	if err != nil {
		return approval.Request{}, false, err // The command may still be writing to made.
	}
	return made, repeat, nil
}

// try serves a request up to the first command that would change anything, and undoes that.
// It returns what that would have changed, or the error that the request would get.
func (c *call) try(route Route, content approval.Content) (approval.Preview, error) {
	var tried atomic.Pointer[approval.Preview]
	trial := *c
	trial.ctx = registrar.AsTrial(c.ctx, func(command registrar.Command) registrar.Command {
		rule := command.Decide
		command.Decide = func(tx *book.Tx) error {
			if err := rule(tx); err != nil || len(tx.Changes()) == 0 {
				return err
			}
			if len(tx.Missing()) == 0 && tried.Load() == nil {
				tried.Store(&approval.Preview{Diff: readable(audit.Changes(tx, c.party)), Takes: engine.ProposedBy(tx)})
			}
			return errTried
		}
		return command
	})
	r, err := requestOf(trial.ctx, route, content)
	if err == nil {
		err = route.serve(&trial, newHeldAnswer(), r)
	}
	if changes := tried.Load(); changes != nil {
		return *changes, nil
	}
	return approval.Preview{}, err
}
