// Package approval keeps the requests that wait for a second person, and says who that may be.
// It knows nothing of what a request does: the API carries out its bytes.
package approval

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/novate-fx/novate/engine"
	"github.com/novate-fx/novate/gateway/internal/audit"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// ID names a request, as in R000000000001.
type ID string

// Status is how a request stands. All but Waiting are final.
type Status string

// The statuses.
const (
	Waiting  Status = "WAITING"
	Approved Status = "APPROVED"
	// Refused is a request that was approved, and that the house's own rules then did not allow.
	Refused   Status = "REFUSED"
	Rejected  Status = "REJECTED"
	Withdrawn Status = "WITHDRAWN"
	Lapsed    Status = "LAPSED"
)

// Request is what is kept in memory of one, so each of its texts is short.
type Request struct {
	ID       ID     `json:"id"`
	Status   Status `json:"status"`
	Desk     Desk   `json:"desk"`
	Maker    Signer `json:"maker"`
	MadeWith Proof  `json:"made_with,omitzero"`
	// Route is the method and the pattern of the path, and Right is what it needs.
	Route string       `json:"route"`
	Right people.Right `json:"right"`
	// Text says it in one line, for anyone of the desk. WholeText is set if that leaves out what only holders of the right may read.
	Text      string `json:"text"`
	WholeText string `json:"whole_text,omitempty"`
	Digest    string `json:"digest"`
	Bytes     int    `json:"bytes"`
	// Twin says, in a sentence, that an earlier request has the same bytes.
	Twin     string    `json:"twin,omitempty"`
	MadeAt   time.Time `json:"made_at"`
	LapsesAt time.Time `json:"lapses_at"`

	DecidedBy Signer    `json:"decided_by,omitzero"`
	DecidedAt time.Time `json:"decided_at,omitzero"`
	Reason    string    `json:"reason,omitempty"`
	// Record is the journal's record that ended it. Of one that is approved, it has the effect too.
	Record uint64 `json:"record,omitempty"`
}

// Content is all of an HTTP request that decides what it does.
type Content struct {
	Method string `json:"method"`
	// Target is the path and the query, as they were sent.
	Target  string            `json:"target"`
	Headers map[string]string `json:"headers,omitempty"`
	Body    []byte            `json:"body,omitempty"`
}

// Digest returns the SHA-256 of the request's line, its headers in order of name, an empty line and its body.
func (c Content) Digest() string {
	hash := sha256.New()
	fmt.Fprintf(hash, "%s %s\n", c.Method, c.Target)
	for _, name := range slices.Sorted(maps.Keys(c.Headers)) {
		fmt.Fprintf(hash, "%s: %s\n", name, c.Headers[name])
	}
	fmt.Fprintln(hash)
	hash.Write(c.Body)
	return hex.EncodeToString(hash.Sum(nil))
}

// Term is one value of a request, written for people.
type Term struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Preview is a request in words, with what it would have changed when it was made.
type Preview struct {
	Terms []Term `json:"terms"`
	audit.Diff
	// Takes is what a reversal would take back. It cannot leave while the request waits.
	Takes engine.Proposal `json:"takes,omitempty"`
}

// A request and its parts are keyed by desk and ID.
var (
	waiting  = book.NewTable[Request]("waiting_approval")
	requests = book.NewLog[Request]("approval")
	contents = book.NewLog[Content]("approval_content")
	previews = book.NewLog[Preview]("approval_preview")
	// approvedBytes has the last request that was approved, by desk and digest.
	approvedBytes = book.NewArchive[Request]("approval_digest")

	byMaker  = book.NewIndex(waiting, func(terms []string, r Request) []string { return append(terms, r.Maker.key()) })
	byDigest = book.NewIndex(waiting, func(terms []string, r Request) []string { return append(terms, r.digestKey()) })
)

func (r Request) key() string       { return r.Desk.key(string(r.ID)) }
func (r Request) digestKey() string { return r.Desk.key(r.Digest) }

// Read returns one of a desk's requests. Another desk's looks just like one that does not exist.
func Read(ctx context.Context, from store.Reader, desk Desk, id ID) (Request, error) {
	r, found, err := requests.Read(ctx, from, desk.key(string(id)))
	if err == nil && !found {
		err = spec.NotFound.Because("%s no request for approval with the ID %.40q", desk.has(), id)
	}
	return r, err
}

// Content returns the request's stored bytes.
func (r Request) Content(ctx context.Context, from store.Reader) (Content, error) {
	return readPart(ctx, from, contents, r)
}

// Preview returns the request in words.
func (r Request) Preview(ctx context.Context, from store.Reader) (Preview, error) {
	return readPart(ctx, from, previews, r)
}

func readPart[Part any](ctx context.Context, from store.Reader, parts book.Log[Part], r Request) (Part, error) {
	part, found, err := parts.Read(ctx, from, r.key())
	if err == nil && !found {
		err = fmt.Errorf("the row %v is missing from the store", parts.Key(r.key()))
	}
	return part, err
}

// Inbox yields a desk's waiting requests, oldest first.
func Inbox(s *book.State, desk Desk) iter.Seq2[string, Request] {
	return waiting.Under(s, desk.key(""))
}

// History yields all a desk's requests, newest first, from before an ID if one is given.
func History(ctx context.Context, from store.Reader, desk Desk, before ID) iter.Seq2[Request, error] {
	span := book.Prefix(desk.key(""))
	if span.Reverse = true; before != "" {
		span.To = desk.key(string(before))
	}
	return requests.Scan(ctx, from, span)
}

// Waits reports whether the request has not ended in a state.
func (r Request) Waits(s *book.State) bool {
	_, waits := waiting.Get(s, r.key())
	return waits
}

// Outcome says what has become of the request, in words that follow its ID.
func (r Request) Outcome() string {
	switch r.Status {
	case Approved:
		return fmt.Sprintf("was approved by %s, and carried out in journal record %d", r.DecidedBy, r.Record)
	case Refused:
		return fmt.Sprintf("was approved by %s, but the house then refused it, and nothing changed: %s", r.DecidedBy, r.Reason)
	case Rejected:
		return fmt.Sprintf("was rejected by %s, and nothing changed: %s", r.DecidedBy, r.Reason)
	case Withdrawn:
		return fmt.Sprintf("was withdrawn by %s, and nothing changed", r.DecidedBy)
	case Lapsed:
		return "lapsed at the end of the day, and nothing changed"
	default:
		return "waits for a second person, and nothing has changed yet"
	}
}
