package api

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/novate-fx/novate/gateway/internal/revision"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// The headers that keep one edit from undoing another unseen.
const (
	ETagHeader    = "ETag"
	IfMatchHeader = "If-Match"

	staleCopy spec.Code = "STALE_COPY"
)

// editable is a record that one route shows and others edit.
type editable struct {
	// name is its subject in a refusal.
	name string
	// version is whatever differs once the record has changed.
	version func(*call, *book.State) []byte
	// counts is the name under which each edit is counted, if it is: its own, or that of a list that it is in.
	counts string
}

// stored is a record that the open book holds, and that files or timers may change too.
func stored[Record any](name string, read func(*call, *book.State) Record) editable {
	return editable{name: name, version: func(c *call, s *book.State) []byte {
		data, _ := json.Marshal(read(c, s)) // It is made of rows, which are stored as JSON.
		return data
	}}
}

// counted is a record whose routes count their edits, as must whatever else changes it. Its version covers the members that whose gives.
func counted(name string, whose func(*call) scope) editable {
	return editable{name: name, counts: name, version: func(c *call, s *book.State) []byte {
		return revision.Of(s, name, whose(c).member())
	}}
}

// within has an edit of a stored record move the tag of its list too.
func (e editable) within(list editable) editable {
	e.counts = list.name
	return e
}

// versioned is for the route that shows a record, and for each that edits it.
func versioned(record editable) option { return func(r *Route) { r.record = &record } }

func (e *editable) tag(c *call, s *book.State) string {
	sum := sha256.Sum256(slices.Concat([]byte(e.name), e.version(c, s)))
	return fmt.Sprintf(`"%x"`, sum[:8])
}

// check takes a tag with its quotes or without, since a shell drops them, and one that a proxy has marked as weak.
func (e *editable) check(c *call, s *book.State, ifMatch string) error {
	if ifMatch == "*" {
		return nil // Most edits have no condition, and need not have the writer work out a tag.
	}
	present := strings.Trim(e.tag(c, s), `"`)
	for given := range strings.SplitSeq(ifMatch, ",") {
		if given = strings.Trim(strings.TrimPrefix(strings.TrimSpace(given), "W/"), `"`); given == present || given == "*" {
			return nil
		}
	}
	return staleCopy.Because("%s changed after your copy was read, so nothing was done; read again, and repeat your change if it is still right", e.name)
}

// checkVersion gives a read its tag, and has an edit refused if its tag is not the present one.
func (c *call) checkVersion(route *Route, r *http.Request) error {
	given, conditional := r.Header[IfMatchHeader]
	switch record, ifMatch := route.record, strings.Join(given, ","); {
	case r.Method == http.MethodGet:
		if record != nil {
			c.etag = new(record.tag(c, c.view))
		}
	case record != nil && conditional:
		c.guardEdit(record, ifMatch)
		return record.check(c, c.view, ifMatch)
	case record != nil:
		c.guardEdit(record, "*")
	case conditional && ifMatch != "*":
		return spec.Invalid.Because("%s %s edits no record that has an ETag; leave the header %s out", route.Method, route.Path, IfMatchHeader)
	}
	return nil
}

// guardEdit compares the tags on the writer, where no other edit can come between.
func (c *call) guardEdit(record *editable, ifMatch string) {
	c.etag = new(record.tag(c, c.view))
	c.wrapCommands(func(tx *book.Tx, rule func(*book.Tx) error) error {
		if err := record.check(c, tx.State, ifMatch); err != nil {
			return err
		}
		if err := rule(tx); err != nil || len(tx.Changes()) == 0 {
			return err
		}
		if record.counts != "" {
			revision.Count(tx, record.counts, c.editedMember())
		}
		edited := record.tag(c, tx.State)
		// The request's later commands follow its own change.
		tx.Then(func() { ifMatch, *c.etag = "*", edited })
		return nil
	})
}

// editedMember is the member that a request names, or else its caller.
func (c *call) editedMember() spec.PartyCode {
	if c.named.party != nil {
		return c.named.party.Code
	}
	return cmp.Or(c.named.account.Member, c.party.Code)
}

func allMembers(*call) scope { return scope{all: true} }

func oneMember(c *call) scope { return scope{party: c.editedMember()} }
