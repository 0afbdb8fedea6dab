// Package api is the house's HTTP interface.
//
// Each route is declared once, in the file of its subject, with who may call it,
// whose business it is, and the types of its request and response. Authentication,
// the checks of role and owner, decoding and errors are the same for all. The command
// line's requests, OpenAPI and the reference are made from the declarations.
package api

import (
	"cmp"
	"context"
	"net/http"
	"reflect"
	"slices"

	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Route is one method on one path.
type Route struct {
	Method, Path string
	Access
	Summary string
	// Request is a struct. Fields tagged path, query or header are parameters,
	// and a field named Body is the body: a Document as it came, or else JSON.
	Request reflect.Type
	// Response is sent as JSON, unless it is a responder.
	Response reflect.Type
	// NeedsApproval says that, on a guarded house, an operator's request waits for a second person.
	NeedsApproval bool
	// MemberMayAsk says that a member may choose the same for its own requests.
	MemberMayAsk bool
	// Lists names the lists in the answer that format=csv exports.
	Lists []string

	// media are the forms of a Document.
	media []string
	// upload is set by takesUpTo.
	upload int64
	// waits says that the call's view has no half-applied bulk work of the caller's. It is the default for a GET with a token.
	waits bool
	// paged, usual and isRaw are set by pagesThrough, usuallyExports and rawRows.
	paged, usual string
	isRaw        bool
	// record is what the route shows or edits, if that has an ETag.
	record *editable
	// ownerField locates, in Request, the parameter that names the owner.
	ownerField []int
	serve      func(*call, http.ResponseWriter, *http.Request) error
}

// Endpoint is a Route with its types, so that the compiler checks a client's calls.
type Endpoint[In, Out any] struct{ *Route }

// declared is filled in at start-up.
var declared []*Route

// Routes returns every route, by path and method.
func Routes() []Route {
	all := make([]Route, len(declared))
	for i, route := range declared {
		all[i] = *route
	}
	slices.SortFunc(all, func(a, b Route) int { return cmp.Or(cmp.Compare(a.Path, b.Path), cmp.Compare(a.Method, b.Method)) })
	return all
}

// option is what only some routes declare.
type option func(*Route)

// atOnce is for a GET that must answer even while bulk work is half applied.
func atOnce(r *Route) { r.waits = false }

// onlyReads is for a POST that changes nothing, and reads the book as a GET does.
func onlyReads(r *Route) { r.waits = true }

func needsApproval(r *Route) { r.NeedsApproval = true }

func memberMayAsk(r *Route) { r.MemberMayAsk = true }

// takes gives the media types of a route's Document.
func takes(media ...string) option { return func(r *Route) { r.media = media } }

// declare adds a route. Call it only to set a package-level variable.
func declare[In, Out any](method, path string, access Access, summary string, handle func(*call, In) (Out, error), options ...option) Endpoint[In, Out] {
	route := &Route{Method: method, Path: path, Access: access, Summary: summary, Request: reflect.TypeFor[In](), Response: reflect.TypeFor[Out]()}
	route.serve = func(c *call, w http.ResponseWriter, r *http.Request) error {
		var in In
		request := reflect.ValueOf(&in).Elem()
		exported, r, err := route.askedExport(r)
		if err != nil {
			return err
		}
		if err := c.begin(route, w, r, request); err != nil {
			return err
		}
		if c.exported = exported; exported != "" {
			return c.export(w, route, exported, request, func() (any, error) { return handle(c, in) })
		}
		out, err := handle(c, in)
		if err != nil {
			return err
		}
		return c.answer(w, out)
	}
	route.register(options)
	return Endpoint[In, Out]{route}
}

func (r *Route) register(options []option) {
	r.waits, r.ownerField = r.Method == http.MethodGet && len(r.Roles) > 0, r.Owner.fieldIn(r.Request)
	if len(r.Roles) > 0 && r.Right == "" {
		panic(r.Method + " " + r.Path + " declares no right")
	}
	for _, apply := range options {
		apply(r)
	}
	r.Lists = listsOf(r)
	declared = append(declared, r)
}

// call is one request that has passed the role check.
type call struct {
	*API
	ctx         context.Context
	credentials house.Credentials
	// party is the caller. It is nil on a public route.
	party *spec.Party
	// person acts for the party. approver is set while a request that waited for one is carried out.
	person   people.Person
	approver *people.Person
	// login is set if the caller is a browser that has signed in.
	login *login
	// view is all that a handler reads of the open book, so that an answer is of one moment.
	view *book.State
	// scope and named are what the route's Owner has found.
	scope scope
	named named
	// etag is that of the route's record, as the answer shows it.
	etag *string
	// exported names the list, if there is one, for each page of which the handler is being called.
	exported string
}

// begin does all that comes between the role check and the handler.
func (c *call) begin(route *Route, w http.ResponseWriter, r *http.Request, request reflect.Value) (err error) {
	if err := decode(route, w, r, request); err != nil {
		return err
	}
	if err := c.recordActs(r, request); err != nil {
		return err
	}
	if c.view = c.house.View(); route.waits {
		if c.view, err = c.wholeView(); err != nil {
			return err
		}
	}
	if err := c.checkOwner(route, request); err != nil {
		return err
	}
	return c.checkVersion(route, r)
}

func (c *call) wholeView() (*book.State, error) { return c.house.WholeView(c.ctx, c.party) }

// after takes the outcome of a command and, if it is good, moves the call's view on to include it.
func (c *call) after(err error) error {
	if err != nil {
		return err
	}
	view, err := c.wholeView()
	if err == nil {
		c.view = view
	}
	return err
}

// responder is a response that is not simply JSON with status 200.
type responder interface {
	// respond may return an error only if it has written nothing.
	respond(http.ResponseWriter) error
}

func (c *call) answer(w http.ResponseWriter, response any) error {
	if c.etag != nil {
		w.Header().Set(ETagHeader, *c.etag)
	}
	if own, is := response.(responder); is {
		return own.respond(w)
	}
	long, is := response.(interface{ streamed() stream })
	if !is || long.streamed().items == nil {
		return writeJSON(w, http.StatusOK, response)
	}
	return c.writeStream(w, response, long.streamed())
}

// dropView is for a call that may replace much of the book, all of which its view would keep in memory.
func (c *call) dropView() { c.view = book.NewState() }
