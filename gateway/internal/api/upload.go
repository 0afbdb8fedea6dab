package api

import (
	"net/http"
	"time"
)

// takesUpTo is for a Document that may be far larger than any other.
func takesUpTo(bytes int64) option { return func(r *Route) { r.upload = bytes } }

// largestBody is the limit on a route's Document.
func (r *Route) largestBody() int64 { return max(r.upload, largestDocument) }

// awaitUpload has a party's large bodies read one at a time, so that many at once cannot fill the memory.
func (c *call) awaitUpload(w http.ResponseWriter, route Route) (done func(), err error) {
	if route.upload == 0 {
		return func() {}, nil
	}
	if done, err = c.keys.hold(c.ctx, "upload by "+string(c.party.Code)); err == nil {
		// The wait was not the client's fault. Only a connection that is broken already has no deadline to set.
		_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(writeTimeout))
	}
	return done, err
}
