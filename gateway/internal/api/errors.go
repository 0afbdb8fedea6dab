package api

import (
	"errors"
	"net/http"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Codes that only HTTP gives.
const (
	Unauthenticated  spec.Code = "UNAUTHENTICATED"
	methodNotAllowed spec.Code = "METHOD_NOT_ALLOWED"
	tooLarge         spec.Code = "TOO_LARGE"
	tooMany          spec.Code = "TOO_MANY_REQUESTS"
	unavailable      spec.Code = "UNAVAILABLE"
	internal         spec.Code = "INTERNAL"
)

var errNotReady = unavailable.Because("the house cannot reach its store, and has taken nothing; send the request again shortly")

var errSwamped = unavailable.Because("the house's queue is full, and it has taken nothing; send the request again shortly")

var errStandby = unavailable.Because("this process is a standby, or is still starting, and has taken nothing; send the request to the one whose /readyz is 200")

// Failure is the body of every error.
type Failure struct {
	Error struct {
		Code    spec.Code `json:"code"`
		Message string    `json:"message"`
	} `json:"error"`
}

func statusOf(code spec.Code) int {
	switch code {
	case spec.Invalid, spec.Malformed:
		return http.StatusBadRequest
	case Unauthenticated:
		return http.StatusUnauthorized
	case spec.Forbidden:
		return http.StatusForbidden
	case spec.NotFound, spec.UnknownTrade:
		return http.StatusNotFound
	case methodNotAllowed:
		return http.StatusMethodNotAllowed
	case spec.Conflict, alreadyDone, spec.DuplicateID, spec.NoConsentAwaited, spec.NotCancellable, spec.TooLateToCancel:
		return http.StatusConflict
	case staleCopy:
		return http.StatusPreconditionFailed
	case tooLarge:
		return http.StatusRequestEntityTooLarge
	case tooMany:
		return http.StatusTooManyRequests
	case internal:
		return http.StatusInternalServerError
	case unavailable:
		return http.StatusServiceUnavailable
	default:
		return http.StatusUnprocessableEntity
	}
}

func (a *API) writeError(w http.ResponseWriter, r *http.Request, err error) {
	reason, refused := errors.AsType[*spec.Reason](err)
	switch {
	case refused:
	case errors.Is(err, registrar.ErrStandby):
		reason = errStandby
	case errors.Is(err, store.ErrArchiveAway):
		reason = unavailable.Because("%.400v; ask again later", err)
	case errors.Is(err, book.ErrOverBudget):
		a.house.Log.Warn().Err(err).Str("route", r.Pattern).Msg("an HTTP request was too much for one command")
		reason = tooLarge.Because("the request is more than the house does in one step, and has changed nothing; send it in parts")
	case errors.Is(err, registrar.ErrStopped) || r.Context().Err() != nil || !a.house.Probe(r.Context()):
		reason = unavailable.Because("the house stopped or lost its store, and the request may or may not have taken effect; ask again shortly")
	default:
		a.house.Log.Error().Err(err).Str("route", r.Pattern).Msg("an HTTP request failed")
		reason = internal.Because("the house could not answer; its log has the cause")
	}
	if reason.Code == unavailable || reason.Code == tooMany {
		w.Header().Set("Retry-After", "1")
	}
	var failure Failure
	failure.Error.Code, failure.Error.Message = reason.Code, reason.Text
	_ = writeJSON(w, statusOf(reason.Code), failure) // Two strings always encode.
}
