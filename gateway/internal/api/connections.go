package api

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"slices"
	"sync"

	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

// connections bounds what is held open. Those on which no party has logged in
// are counted apart, and displace each other, so strangers cannot keep a party out.
type connections struct {
	limits housedir.Limits

	mutex sync.Mutex
	// pending are oldest first.
	pending     []net.Conn
	owners      map[net.Conn][]share
	held, polls tally
}

func newConnections(limits housedir.Limits) *connections {
	return &connections{limits: limits, owners: map[net.Conn][]share{}, held: tally{}, polls: tally{}}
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
	c.held.add(c.owners[conn], -1)
	delete(c.owners, conn)
}

func (c *connections) removePending(conn net.Conn) {
	c.pending = slices.DeleteFunc(c.pending, func(other net.Conn) bool { return other == conn })
}

// claim counts a request's connection against the first person who logs in on it.
func (c *connections) claim(request context.Context, person people.Person) *spec.Reason {
	conn, counted := request.Value(connectionKey{}).(net.Conn)
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if !counted || c.owners[conn] != nil {
		return nil
	}
	shares := sharesOf(person)
	if spent, is := c.held.spent(shares, c.limits.PartyConnections.Most); is {
		return tooMany.Because("%s has %d HTTP connections, which is the limit; use or close one of those", spent.holder(person), c.held[spent])
	}
	if len(c.owners) >= c.limits.HTTPConnections.Most {
		return unavailable.Because("the house has %d HTTP connections, which is the limit, and has taken nothing; try again shortly", len(c.owners))
	}
	c.removePending(conn)
	c.owners[conn] = shares
	c.held.add(shares, 1)
	return nil
}

// poll runs a long poll or an event stream, if the person has room for another.
func (c *connections) poll(person people.Person, run func() error) error {
	shares := sharesOf(person)
	if reason := c.beginPoll(person, shares); reason != nil {
		return reason
	}
	defer c.endPoll(shares)
	return run()
}

func (c *connections) beginPoll(person people.Person, shares []share) *spec.Reason {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if spent, is := c.polls.spent(shares, c.limits.PartyPolls.Most); is {
		return tooMany.Because("%s has %d long polls and event streams open, which is the limit; one is enough to read an outbox", spent.holder(person), c.polls[spent])
	}
	c.polls.add(shares, 1)
	return nil
}

func (c *connections) endPoll(shares []share) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.polls.add(shares, -1)
}

// tally is how much of each share is in use.
type tally map[share]int

// spent returns the first of the shares that has no room left.
func (t tally) spent(shares []share, limit int) (_ share, found bool) {
	for _, s := range shares {
		if t[s] >= s.of(limit) {
			return s, true
		}
	}
	return share{}, false
}

func (t tally) add(shares []share, change int) {
	for _, s := range shares {
		if t[s] += change; t[s] == 0 {
			delete(t, s)
		}
	}
}
