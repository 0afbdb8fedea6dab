package api

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"io"
	"net/http"
	"time"

	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

const (
	// browserCookie marks a browser that has signed in before. It lets nobody in.
	browserCookie = "novate_browser"
	browserMemory = 365 * 24 * time.Hour
	// largestSignIn bounds what a stranger can have the house hold and parse.
	largestSignIn = 16 << 10
)

// visitor is where a password comes from.
type visitor struct{ remote, browser string }

type visitorKey struct{}

// signsIn is for a route that takes a password or an invitation. Another site's page could
// otherwise sign a browser in as someone else, since no cookie or token is needed.
func signsIn(route *Route) {
	serve := route.serve
	route.serve = func(c *call, w http.ResponseWriter, r *http.Request) error {
		if new(http.CrossOriginProtection).Check(r) != nil {
			return spec.Forbidden.Because("the request comes from another site's page; sign in on the portal's own")
		}
		body, err := readBody(w, r, largestSignIn)
		if err != nil {
			return err
		}
		r.Body = io.NopCloser(bytes.NewReader(body))
		from := visitor{remote: r.RemoteAddr}
		if cookies := r.CookiesNamed(browserCookie); len(cookies) > 0 {
			from.browser = cookies[0].Value
		}
		c.ctx = context.WithValue(c.ctx, visitorKey{}, from)
		return serve(c, w, r)
	}
}

func (c *call) visitor() visitor {
	from, _ := c.ctx.Value(visitorKey{}).(visitor)
	return from
}

func (v visitor) address() string { return house.NetworkOf(v.remote) }

// browserMark returns the cookie for a browser that signs in, and its hash. Only a value that the house gave is kept.
func (c *call) browserMark(known bool) (*http.Cookie, roster.SecretHash) {
	var kept string
	if known {
		kept = c.visitor().browser
	}
	mark := c.cookie(cmp.Or(kept, rand.Text()))
	mark.Name, mark.Path, mark.MaxAge = browserCookie, "/v1/login/", int(browserMemory.Seconds())
	return mark, roster.HashSecret(mark.Value)
}
