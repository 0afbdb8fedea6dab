package api

import (
	"net/http"
	"slices"
	"time"

	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/monitor"
	"github.com/novate-fx/novate/gateway/internal/people"
)

const metricsPath = "/metrics"

// The routes of sessions, activity and metrics.
var (
	GetSessions = declare(http.MethodGet, "/v1/sessions", anyParty.on(narrowed).with(people.View),
		"List FIX sessions with their sequence numbers and lag", getSessions, atOnce)
	GetActivity = declare(http.MethodGet, "/v1/activity", operators.with(people.View),
		"Show outcomes, latency and rates since this process started", getActivity, atOnce)
	GetMetrics = declare(http.MethodGet, metricsPath, public,
		"Give Prometheus this process's metrics; a guarded house asks for an operator's token", getMetrics)
)

// Sessions are every party's for an operator, and otherwise the caller's own.
type Sessions struct {
	Sessions []house.Session `json:"sessions"`
	Page
}

func getSessions(c *call, in Paging) (seen Sessions, _ error) {
	sessions := slices.DeleteFunc(c.house.Sessions(), func(s house.Session) bool { return !c.scope.has(s.Party) })
	seen.Sessions, seen.Page = pageOrAll(in, "sessions", keyed(sessions, func(s house.Session) string { return string(s.Party) }))
	return seen, nil
}

func getActivity(c *call, _ None) (monitor.Activity, error) {
	return c.house.Monitor.Activity(time.Now()), nil
}

// metrics are in Prometheus's text format.
type metrics []byte

var _ responder = metrics(nil)

func getMetrics(c *call, _ None) (metrics, error) { return c.house.Metrics() }

func (m metrics) respond(w http.ResponseWriter) error {
	write(w, http.StatusOK, monitor.MediaType, m)
	return nil
}
