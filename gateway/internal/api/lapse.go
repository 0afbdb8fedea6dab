package api

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// A caller is judged when its request arrives. What outlasts that moment, a command in the queue or a long poll, is judged again here.

// lapseInterval is how often a long poll looks. Nothing could wake it instead, since a token expires with no record.
const lapseInterval = 250 * time.Millisecond

var errLapsed = Unauthenticated.Because("the secret, token or login that this request came with has since ended, so nothing was done")

// rightsIn returns the caller's rights in a later state.
func (c *call) rightsIn(s *book.State) people.Rights {
	if c.person.User == nil {
		return people.AllRights()
	}
	if user := people.Find(s, c.person.User.ID); user != nil {
		return user.Rights
	}
	return nil
}

// hasLapsed reports whether the caller has lost its credentials, or any right, since the request arrived.
func (c *call) hasLapsed() bool {
	view := c.house.View()
	return !c.isAdmitted(view) || !c.rightsIn(view).Includes(c.person.Rights())
}

// untilLapse calls stop once the caller has lapsed, unless ctx ends first.
func (c *call) untilLapse(ctx context.Context, stop func()) {
	ticker := time.NewTicker(lapseInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			if c.hasLapsed() {
				stop()
			}
		}
	}
}

// guardCommands has the writer refuse the request if its caller has been shut out, or has lost the right, while it waited.
// Once it has changed anything the rest goes on, since it must not be left half done and may itself be what shut the caller out.
func (c *call) guardCommands(right people.Right) {
	asker, begun := *c, new(atomic.Bool)
	c.wrapCommands(func(tx *book.Tx, rule func(*book.Tx) error) error {
		switch {
		case begun.Load():
			return rule(tx)
		case !asker.isAdmitted(tx.State):
			return errLapsed
		case !asker.rightsIn(tx.State).Has(right):
			return spec.Forbidden.Because("%s lost the right %s while this request waited, so nothing was done", asker.person, right)
		}
		err := rule(tx)
		if err == nil && len(tx.Changes()) > 0 {
			tx.Then(func() { begun.Store(true) })
		}
		return err
	})
}
