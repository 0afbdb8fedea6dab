package margin

import (
	"maps"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// figures are what a view keeps of an account that has contracts.
type figures struct {
	id        spec.AccountID
	kind      spec.AccountKind
	contracts int
	totals    totals
	gaps      gaps
}

var published = book.NewDerived[*figures]()

// Publish puts the figures that some changes have moved in the writer's state, once
// the book has followed them. A view then has the figures of its own moment.
func (b *Book) Publish(s *book.State, made []book.Change) {
	if b.Tolerance != nil && (!b.isPublished || changesTerms(made)) {
		b.Tolerance = nil
	}
	if !b.isPublished {
		published.Clear(s)
		for id := range b.accounts {
			b.publish(s, id)
		}
		b.isPublished = true
		return
	}
	var last spec.AccountID
	for before, after := range book.Contracts.Changed(made) {
		for _, contract := range [...]*spec.Contract{before, after} {
			if contract != nil && contract.Account != last {
				last = contract.Account
				b.publish(s, last)
			}
		}
	}
}

func (b *Book) publish(s *book.State, id spec.AccountID) {
	a := b.accounts[id]
	if a == nil {
		published.Delete(s, id.String())
		return
	}
	f := &figures{id: id, kind: a.kind, contracts: a.contracts, totals: a.totals}
	if len(a.gaps) > 0 {
		f.gaps = maps.Clone(a.gaps)
	}
	published.Set(s, id.String(), f)
}

// Published returns the figures that were published with a view, for one member
// or, with none, for all. It reads no contract. The book says how accounts
// stand, but has no portfolios: it cannot try a trade, or follow a change.
func Published(view *book.State, member spec.PartyCode) *Book {
	b, prefix := Empty(view), ""
	if member != "" {
		prefix = string(member) + "/"
	}
	for f := range published.Under(view, prefix) {
		b.accounts[f.id] = &account{kind: f.kind, contracts: f.contracts, totals: f.totals, gaps: f.gaps}
	}
	return b
}
