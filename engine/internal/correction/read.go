package correction

import (
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Register reads the durable corrections that affect a member, or with none all of them.
type Register struct {
	From   store.Reader
	Member spec.PartyCode
}

// Before yields the corrections before an ID, or with none from the latest, newest first. It ends at the first error.
func (r Register) Before(ctx context.Context, id string) iter.Seq2[Correction, error] {
	if r.Member == "" {
		return corrections.Scan(ctx, r.From, book.Span{To: id, Reverse: true})
	}
	span := book.Prefix(string(r.Member) + "/")
	if span.Reverse = true; id != "" {
		span.To = span.From + id
	}
	return func(yield func(Correction, error) bool) {
		for id, err := range byMember.Scan(ctx, r.From, span) {
			var c Correction
			if err == nil {
				c, _, err = corrections.Read(ctx, r.From, id)
			}
			if !yield(c, err) || err != nil {
				return
			}
		}
	}
}

// Find makes a correction that does not affect the member look just like one that does not exist.
func (r Register) Find(ctx context.Context, id string) (Correction, error) {
	c, found, err := corrections.Read(ctx, r.From, id)
	if found && r.Member != "" {
		_, found, err = byMember.Read(ctx, r.From, string(r.Member)+"/"+id)
	}
	switch {
	case err != nil:
		return Correction{}, err
	case !found:
		return Correction{}, spec.NotFound.Because("there is no correction %.40q; an ID looks like CORR000000000001", id)
	}
	return c, nil
}

// Legs yields a correction's legs after a place: the house's own first, and then by member.
func (r Register) Legs(ctx context.Context, id, after string) iter.Seq2[Leg, error] {
	span := book.Prefix(id + "/")
	if r.Member != "" {
		span = book.Prefix(id + "/" + string(r.Member) + ",")
	}
	if after != "" {
		span.From = min(max(span.From, id+"/"+after+"\x00"), span.To)
	}
	return legs.Scan(ctx, r.From, span)
}

// AllLegs yields every correction's legs.
func AllLegs(ctx context.Context, from store.Reader) iter.Seq2[Leg, error] {
	return legs.Scan(ctx, from, book.Span{})
}

// CitedBy returns the ID of the correction that has made an entry, if any has. The kinds
// that are passed over have a reference of anybody's choosing.
func CitedBy(entry book.Entry) (id string, found bool) {
	if !strings.HasPrefix(entry.Reference, idPrefix) || slices.Contains(freelyReferenced, entry.Kind) {
		return "", false
	}
	id, _, found = strings.Cut(entry.Reference, " of ")
	return id, found
}

var freelyReferenced = []string{"deposit", "repayment", "liquidity contribution", "liquidity repayment"}
