// Package margin works out initial margin, and answers the registration check.
//
// Margin is expected shortfall over volatility-scaled historical scenarios.
// Each portfolio keeps its profit in every scenario, and its net exposure to each
// currency for the add-ons. A check adds one trade to a copy of those and takes
// the tail, whatever the size of the book.
// check.go is the place to start reading.
package margin

import (
	"iter"
	"maps"
	"slices"

	"github.com/novate-fx/novate/engine/internal/tolerance"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Book is the risk of the open contracts. It is a registrar.Follower and the
// registrar's novation.Risk.
//
// It belongs to one goroutine at a time and keeps no hold on a state, so one
// can be restored from a frozen view off the writer, follow the changes made
// meanwhile, and then be copied over the writer's.
type Book struct {
	// Tolerance is kept by package collateral, on the writer's book only. Publish drops it when it no longer holds.
	Tolerance *tolerance.Use

	model    *model
	accounts map[spec.AccountID]*account
	payers   map[spec.PartyCode]*payer
	// isPublished is cleared when more accounts change than a command's contracts would show.
	isPublished bool
	outcome     *book.State
}

// account is an account that has open contracts.
type account struct {
	kind       spec.AccountKind
	contracts  int
	portfolios map[place]*portfolio
	totals
	gaps gaps
}

type portfolio struct {
	holdings holdings
	risk
	// totals are the figures that the account counts for it.
	totals totals
}

// New returns the book of a house with no contracts and no market.
func New() *Book { return Empty(book.NewState()) }

// Restore rebuilds the book from a state. It never fails for want of market
// data: what cannot be valued is refused when it is asked about.
func (b *Book) Restore(s *book.State) error {
	b.restore(s, everyContract(s))
	return nil
}

// ForMember returns a book of one member's contracts, for questions that are answered off the writer.
func ForMember(s *book.State, member spec.PartyCode) *Book {
	return ForMembers(s, []spec.PartyCode{member})
}

// ForMembers is ForMember for several.
func ForMembers(s *book.State, members []spec.PartyCode) *Book {
	b := new(Book)
	b.restore(s, func(yield func(*spec.Contract) bool) {
		for _, member := range members {
			for _, account := range book.Accounts.Under(s, string(member)+"/") {
				for contract := range s.ContractsIn(account.ID, "") {
					if !yield(contract) {
						return
					}
				}
			}
		}
	})
	return b
}

// Empty returns a book with no contracts on a state's market.
func Empty(s *book.State) *Book {
	return &Book{model: newModel(s), accounts: map[spec.AccountID]*account{}, payers: map[spec.PartyCode]*payer{}}
}

func (b *Book) restore(s *book.State, contracts iter.Seq[*spec.Contract]) {
	b.gather(s, contracts)
	b.revalue(newModel(s))
}

// Follow takes in one command's changes. It revalues everything if they change
// the market, its history or the settings, so a leader does that beforehand, off the writer.
func (b *Book) Follow(s *book.State, made []book.Change) {
	if b.kindChanged(s, made) {
		b.restore(s, everyContract(s))
		return
	}
	b.FollowContracts(s, made)
	if !b.model.isCurrent(s, made) {
		b.revalue(newModel(s))
	}
}

// FollowContracts is Follow for a book whose market the state does not have yet.
func (b *Book) FollowContracts(s *book.State, made []book.Change) {
	changes := b.model.changes[:0]
	count := func(contract *spec.Contract, direction int) {
		if contract != nil {
			a := b.open(s, contract.Account)
			a.contracts += direction
			changes = appendChanges(changes, contract, placeOf(contract, a.kind), direction)
		}
	}
	for before, after := range book.Contracts.Changed(made) {
		count(before, ending)
		count(after, opening)
	}
	changes = net(changes)
	b.model.keep(changes)
	if exact := b.adopt(changes) || b.apply(changes); !exact {
		b.recount(changes)
	}
}

// kindChanged reports whether open contracts now belong in other portfolios or at another multiplier.
func (b *Book) kindChanged(s *book.State, made []book.Change) bool {
	for before, after := range book.Accounts.Changed(made) {
		for _, id := range [...]spec.AccountID{before.ID, after.ID} {
			if a := b.accounts[id]; a != nil && a.kind != kindOf(s, id) {
				return true
			}
		}
	}
	return false
}

// apply makes changes, and reports whether every step was exact.
func (b *Book) apply(changes []change) (exact bool) {
	exact = true
	touched := map[place]bool{}
	for i := range changes {
		c := &changes[i]
		exact = b.accounts[c.account].apply(b.model, c) && exact
		b.pay(c)
		touched[c.place] = true
	}
	for _, at := range slices.SortedFunc(maps.Keys(touched), place.compare) {
		if a := b.accounts[at.account]; a != nil {
			a.remargin(b.model, at)
			b.closeIfEmpty(at.account)
		}
	}
	return exact
}

func (b *Book) closeIfEmpty(id spec.AccountID) {
	if a := b.accounts[id]; a != nil && a.contracts <= 0 {
		delete(b.accounts, id)
	}
}

func (a *account) apply(m *model, c *change) (exact bool) {
	p := a.portfolio(c.place)
	step := p.holdings.add(c)
	unit, reason := m.unit(c.Instrument)
	if reason != nil {
		a.gaps.note(reason, step)
		return true
	}
	p.add(m, c, unit, step)
	return step.isExact(unit)
}

func (a *account) remargin(m *model, at place) {
	p := a.portfolios[at]
	a.count(at, p, p.measure(m, a.kind))
}

// count gives a portfolio its new totals, and drops it if it holds nothing.
func (a *account) count(at place, p *portfolio, now totals) {
	a.replace(p.totals, now)
	p.totals = now
	if len(p.holdings) == 0 {
		delete(a.portfolios, at)
	}
}

func (a *account) portfolio(at place) *portfolio {
	p := a.portfolios[at]
	if p == nil {
		p = &portfolio{holdings: holdings{}}
		a.portfolios[at] = p
	}
	return p
}

// open returns an account's record, and starts one if need be.
func (b *Book) open(s *book.State, id spec.AccountID) *account {
	a := b.accounts[id]
	if a == nil {
		a = &account{kind: kindOf(s, id), portfolios: map[place]*portfolio{}, gaps: gaps{}}
		b.accounts[id] = a
	}
	return a
}

// find returns an account's record, or an empty one that must not be changed.
func (b *Book) find(s *book.State, id spec.AccountID) *account {
	if a := b.accounts[id]; a != nil {
		return a
	}
	return &account{kind: kindOf(s, id)}
}

func kindOf(s *book.State, id spec.AccountID) spec.AccountKind {
	account, _ := s.Account(id)
	return account.Kind
}
