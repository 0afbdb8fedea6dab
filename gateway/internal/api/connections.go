package api

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"slices"
	"sync"

	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/spec"
)

// connections bounds what is held open. Those on which no party has logged in
// are counted apart, and displace each other, so strangers cannot keep a party out.
type connections struct {
	limits housedir.Limits

	mutex sync.Mutex
	// pending are oldest first.
	pending     []net.Conn
	owners      map[net.Conn]spec.PartyCode
	held, polls map[spec.PartyCode]int
}

func newConnections(limits housedir.Limits) *connections {
	return &connections{limits: limits, owners: map[net.Conn]spec.PartyCode{}, held: map[spec.PartyCode]int{}, polls: map[spec.PartyCode]int{}}
}

type connectionKey struct{}

// Attach makes the API the server's handler, and has it count the server's connections.
func (a *API) Attach(server *http.Server) {
	server.Handler, server.ConnContext = a, a.connections.opened
	server.ConnState = func(conn net.Conn, state http.ConnState) {
		if state == http.StateClosed {
			a.connections.closed(conn)
		}
	}
}

func (c *connections) opened(ctx context.Context, conn net.Conn) context.Context {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.pending = append(c.pending, conn); len(c.pending) > c.limits.PendingConnections.Most {
		oldest := c.pending[0]
		if secure, ok := oldest.(*tls.Conn); ok {
			oldest = secure.NetConn() // It closes without waiting for the peer.
		}
		oldest.Close()
		c.pending = slices.Delete(c.pending, 0, 1)
	}
	return context.WithValue(ctx, connectionKey{}, conn)
}

func (c *connections) closed(conn net.Conn) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.removePending(conn)
	if owner, owned := c.owners[conn]; owned {
		c.held[owner]--
		delete(c.owners, conn)
	}
}

func (c *connections) removePending(conn net.Conn) {
	c.pending = slices.DeleteFunc(c.pending, func(other net.Conn) bool { return other == conn })
}

// claim counts a request's connection against the first party that logs in on it.
func (c *connections) claim(request context.Context, party spec.PartyCode) *spec.Reason {
	conn, counted := request.Value(connectionKey{}).(net.Conn)
	c.mutex.Lock()
	defer c.mutex.Unlock()
	switch {
	case !counted || c.owners[conn] != "":
	case c.held[party] >= c.limits.PartyConnections.Most:
		return tooMany.Because("%s has %d HTTP connections, which is the limit; use or close one of those", party, c.held[party])
	case len(c.owners) >= c.limits.HTTPConnections.Most:
		return unavailable.Because("the house has %d HTTP connections, which is the limit, and has taken nothing; try again shortly", len(c.owners))
	default:
		c.removePending(conn)
		c.owners[conn] = party
		c.held[party]++
	}
	return nil
}

// poll runs a long poll or an event stream, if the party has room for another.
func (c *connections) poll(party spec.PartyCode, run func() error) error {
	defer c.countPolls(party, -1)
	if most := c.limits.PartyPolls.Most; c.countPolls(party, 1) > most {
		return tooMany.Because("%s has %d long polls and event streams open, which is the limit; one is enough to read an outbox", party, most)
	}
	return run()
}

func (c *connections) countPolls(party spec.PartyCode, change int) int {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.polls[party] += change
	return c.polls[party]
}
