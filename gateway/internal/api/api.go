package api

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"runtime/debug"
	"strings"
	"time"

	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/gateway/internal/openid"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/gateway/internal/signin"
	"github.com/novate-fx/novate/spec"
)

// writeTimeout is how long a client may take to read one response or event.
const writeTimeout = time.Minute

// API serves the routes of one house.
type API struct {
	house *house.House
	mux   *http.ServeMux

	limits      housedir.Limits
	pace        *house.Pace
	connections *connections
	signIn      *signin.Desk
	keys        keyTurns
	described   func() (openAPI, error)
	providers   *openid.Client

	// waiting ends when long polls and streams must stop.
	waiting context.Context
	// StopWaiting ends long polls and streams, which would hold up a shutdown.
	StopWaiting context.CancelFunc
}

// New returns the API of a house whose FIX acceptor is at the given address.
func New(h *house.House) *API {
	limits := h.Settings().Limits
	a := &API{house: h, mux: http.NewServeMux(), limits: limits, pace: h.NewPace(), connections: newConnections(limits)}
	a.described = describeOnce()
	a.signIn = signin.NewDesk(limits.FailedLoginsAMinute.Most)
	a.waiting, a.StopWaiting = context.WithCancel(context.Background())
	a.providers = openid.NewClient(h.Settings())
	methods := map[string][]string{}
	for _, route := range Routes() {
		a.handle(route.Method+" "+route.Path, func(w http.ResponseWriter, r *http.Request) error { return a.serve(route, w, r) })
		methods[route.Path] = append(methods[route.Path], route.Method)
	}
	a.handle("/", func(w http.ResponseWriter, r *http.Request) error { return a.noRoute(methods, w, r) })
	return a
}

// ServeHTTP implements http.Handler.
func (a *API) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	a.mux.ServeHTTP(w, r)
}

func (a *API) handle(pattern string, serve func(http.ResponseWriter, *http.Request) error) {
	a.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		began := time.Now()
		var err error
		defer func() {
			if fault := recover(); fault != nil {
				err = fmt.Errorf("internal fault: %v\n%s", fault, debug.Stack())
			}
			if err != nil {
				a.writeError(w, r, err)
			}
			a.house.Log.Debug().Str("route", pattern).Str("remote", r.RemoteAddr).Dur("took", time.Since(began)).Err(withoutTokens(err)).Msg("HTTP request")
		}()
		err = serve(w, r)
	})
}

// noRoute tells a wrong method from a wrong path.
func (a *API) noRoute(methods map[string][]string, w http.ResponseWriter, r *http.Request) error {
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete} {
		_, pattern := a.mux.Handler(&http.Request{Method: method, URL: r.URL, Host: r.Host})
		if path, found := strings.CutPrefix(pattern, method+" "); found {
			w.Header().Set("Allow", strings.Join(methods[path], ", "))
			return methodNotAllowed.Because("%s takes %s, not %.20s", path, list(methods[path]), r.Method)
		}
	}
	return spec.NotFound.Because("there is no route %.100q; docs/api.md lists them", r.URL.Path)
}

func (a *API) serve(route Route, w http.ResponseWriter, r *http.Request) error {
	c := &call{API: a, ctx: r.Context(), credentials: credentialsOf(r), view: a.house.View()}
	if route.Path == metricsPath && c.view.Safeguards().MetricsNeedToken {
		route.Access = operators.with(people.View)
	}
	if len(route.Roles) > 0 {
		if err := c.admit(w, r); err != nil {
			return err
		}
		if err := c.checkAccess(route); err != nil {
			return err
		}
		c.guardCommands(route.Right)
	}
	if c.needsSecondPerson(route) {
		route = route.awaitingApproval()
	}
	done, err := c.awaitUpload(w, route)
	if err != nil {
		return err
	}
	defer done()
	switch acts := route.Method != http.MethodGet; {
	case acts && !a.house.Ready():
		return errNotReady
	case acts && a.house.IsSwamped(c.ctx):
		return errSwamped
	case acts && r.Header[KeyHeader] != nil && route.Path != approvePath: // An approval's ID is its key.
		return c.serveOnce(route, w, r)
	case route.Path == messagesPath:
		return a.connections.poll(c.person, func() error { return route.serve(c, w, r) })
	default:
		return route.serve(c, w, r)
	}
}

func writeJSON[Body any](w http.ResponseWriter, status int, body Body) error {
	data, err := json.Marshal(body)
	if err == nil {
		write(w, status, "application/json", append(data, '\n'))
	}
	return err
}

func write(w http.ResponseWriter, status int, mediaType string, body []byte) {
	w.Header().Set("Content-Type", mediaType)
	w.WriteHeader(status)
	_ = send(w, body) // A client that has gone can be told nothing.
}

// send gives each write its own deadline, because a long poll or a stream has none as a whole.
func send(w http.ResponseWriter, data []byte) error {
	if err := http.NewResponseController(w).SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil {
		return err
	}
	_, err := w.Write(data)
	return err
}

// list writes words as "a, b or c".
func list[Word ~string](words []Word) string {
	var text strings.Builder
	for i, word := range words {
		switch {
		case i == 0:
		case i == len(words)-1:
			text.WriteString(" or ")
		default:
			text.WriteString(", ")
		}
		text.WriteString(string(word))
	}
	return text.String()
}
