package reconcile

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/novate-fx/novate/spec"
)

// position is what one row can stand for: a contract or, in a book that gives each leg a row, one leg of a swap.
type position struct {
	*spec.Contract
	side  spec.Side
	leg   spec.Leg
	isFar bool
	// otherLeg is set on both legs of a swap.
	otherLeg *position
	// keys are its identifiers as they are compared, and terms are worked out when first needed.
	keys  [len(identifiers)]string
	terms *terms
	row   *row
}

func (p *position) ids() [len(identifiers)]string {
	return [...]string{string(p.ID), p.UTI, string(p.Trade), p.TradeID, p.Reference}
}

// idKey drops what a spreadsheet may change in an ID: its case, and the zeros or the apostrophe before a number.
func idKey(id string) string {
	id = strings.TrimPrefix(strings.TrimSpace(id), "'")
	if len(id) > 1 && id[0] == '0' && strings.Trim(id, "0123456789") == "" {
		return strings.TrimLeft(id[:len(id)-1], "0") + id[len(id)-1:]
	}
	return strings.ToUpper(id)
}

// matcher pairs a book's rows with the house's positions, each at most once.
type matcher struct {
	book      *Book
	catalogue spec.Catalogue
	positions []*position
	// byID finds positions by each kind of identifier that the book has. One index has the
	// trade IDs and the references, since a book's own heading may mean either.
	byID [atTradeID + 1]map[string][]*position
	// holds says, for the columns of trade IDs and of references, which of the two each has been seen to hold.
	holds [len(identifiers)][len(identifiers)]bool
}

func newMatcher(book *Book, house House) *matcher {
	m := &matcher{book: book, catalogue: house.Catalogue, positions: make([]*position, 0, len(house.Contracts))}
	mayListLegs := book.has(settlementDate) && !book.has(farDate, farBaseAmount, farQuoteAmount, farRate)
	for _, contract := range house.Contracts {
		near := &position{Contract: contract, side: contract.Side, leg: contract.Terms.Leg}
		for at, id := range near.ids() {
			near.keys[at] = idKey(id)
		}
		m.positions = append(m.positions, near)
		if far := contract.Terms.Far; far != nil && mayListLegs {
			near.otherLeg = &position{Contract: contract, side: contract.Side.Opposite(), leg: *far, isFar: true, otherLeg: near, keys: near.keys}
			m.positions = append(m.positions, near.otherLeg)
		}
	}
	m.indexIDs()
	return m
}

func (m *matcher) indexIDs() {
	for at, field := range identifiers {
		if !m.book.has(field) && (at < atTradeID || !m.book.has(tradeID, reference)) {
			continue
		}
		index := &m.byID[min(at, atTradeID)]
		if *index == nil {
			*index = make(map[string][]*position, len(m.positions))
		}
		for _, p := range m.positions {
			if key := p.keys[at]; key != "" && (at != atReference || key != p.keys[atTradeID]) {
				(*index)[key] = append((*index)[key], p)
			}
		}
	}
	m.holds[atReference][atReference] = true
	for _, r := range m.book.rows {
		for at := atTradeID; at <= atReference; at++ {
			if named := m.named(r, at); len(named) > 0 {
				m.holds[at][atTradeID+slices.Index(named[0].keys[atTradeID:], idKey(r.ids[at]))] = true
			}
		}
	}
}

// named returns the positions that have one of a row's identifiers.
func (m *matcher) named(r *row, at int) []*position {
	if r.ids[at] == "" {
		return nil
	}
	return m.byID[min(at, atTradeID)][idKey(r.ids[at])]
}

// contradicts reports whether an identifier that a row has is not the position's. A column
// of numbers that the house was never told, or that it lacks for this contract, contradicts nothing.
func (m *matcher) contradicts(r *row, p *position, at int) bool {
	key := idKey(r.ids[at])
	if at < atTradeID {
		return key != p.keys[at] && p.keys[at] != ""
	}
	isKnown := m.holds[at][atTradeID] && p.keys[atTradeID] != "" || m.holds[at][atReference] && p.keys[atReference] != ""
	return isKnown && !slices.Contains(p.keys[atTradeID:], key)
}

// fewCandidates is how many are tried for one row, so that thousands of like trades cannot take the square of the time.
const fewCandidates = 16

// pairAll makes the surest pairs first, so that a wrong row cannot take a right one's contract.
func (m *matcher) pairAll(ctx context.Context) error {
	// A row that passes this test is paired at once.
	agrees := func(r *row, p *position) bool {
		r.agrees = len(m.differences(r, p)) == 0
		return r.agrees
	}
	steps := []func(){
		func() { m.pairByID(atReference, fewCandidates, agrees) },
		func() { m.pairSharedIDs(agrees) },
		func() { m.pairByID(atUTI, math.MaxInt, nil) },
		func() { m.markRepeats(atUTI) },
		func() { m.pairByID(atReference, math.MaxInt, nil) },
		func() { m.markRepeats(atReference) },
		func() { m.pairOnTerms(0, agrees) },
		func() { m.pairOnTerms(byRate, agrees) },
		func() { m.pairOnTerms(0, m.mayBeSame) },
	}
	for _, without := range []parts{byTradeDate, byRate | byQuote, byBase | byQuote, bySettlement, bySide} {
		steps = append(steps, func() { m.pairOnlyCandidates(without) })
	}
	for _, step := range append(steps, m.markTwins) {
		if step(); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

func join(r *row, p *position) { r.partner, p.row = p, r }

// pairByID tries each row's identifiers up to last, passing over one that more than most positions share.
// With no test, a row takes the free position from which it differs least.
func (m *matcher) pairByID(last, most int, accepts func(*row, *position) bool) {
	for at := 0; at <= last; at++ {
		// Those before each place are taken.
		firstFree := map[**position]int{}
		for r := range m.unpaired {
			named := m.named(r, at)
			if len(named) > most {
				continue
			}
			if len(named) > fewCandidates {
				free := withoutTaken(named[firstFree[&named[0]]:])
				firstFree[&named[0]], named = len(named)-len(free), free
			}
			if p := m.choose(r, named, accepts); p != nil {
				join(r, p)
			}
		}
	}
}

func withoutTaken(positions []*position) []*position {
	for len(positions) > 0 && positions[0].row != nil {
		positions = positions[1:]
	}
	return positions
}

// choose returns the first free candidate that passes the test or, with no test, the nearest.
func (m *matcher) choose(r *row, candidates []*position, accepts func(*row, *position) bool) (best *position) {
	fewest := math.MaxInt
	for _, p := range candidates[:min(len(candidates), fewCandidates)] {
		switch {
		case p.row != nil:
		case accepts != nil && accepts(r, p):
			return p
		case accepts == nil && (!p.isFar || r.settlementDate != p.otherLeg.leg.SettlementDate):
			if count := len(m.differences(r, p)); count < fewest {
				best, fewest = p, count
			}
		}
	}
	return best
}

func (m *matcher) unpaired(yield func(*row) bool) {
	for _, r := range m.book.rows {
		if r.partner == nil && !yield(r) {
			return
		}
	}
}

// markRepeats finds the rows whose identifiers, up to last, name only what other rows have taken.
func (m *matcher) markRepeats(last int) {
	for r := range m.unpaired {
		for at := 0; at <= last && r.partner == nil; at++ {
			if named := m.named(r, at); len(named) > 0 && named[0].row != nil {
				r.partner, r.isRepeat = m.nearest(r, named), true
			}
		}
	}
}

// nearest returns the taken position from which a row differs least. The first is taken.
func (m *matcher) nearest(r *row, named []*position) *position {
	taken := slices.DeleteFunc(slices.Clone(named[:min(len(named), fewCandidates)]), func(p *position) bool { return p.row == nil })
	return slices.MinFunc(taken, func(a, b *position) int { return len(m.differences(r, a)) - len(m.differences(r, b)) })
}

// mayBeSame reports whether no identifier sets a row and a position apart.
func (m *matcher) mayBeSame(r *row, p *position) bool {
	for at, id := range r.ids {
		if id != "" && (m.contradicts(r, p, at) || at < atTradeID && p.keys[at] == "") {
			return false
		}
	}
	return true
}
