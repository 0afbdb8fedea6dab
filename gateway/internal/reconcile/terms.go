package reconcile

import (
	"cmp"
	"math"

	"github.com/novate-fx/novate/spec"
)

// terms are a key by which a row finds positions that no identifier singles out. Its figures
// are floats, since a key only finds candidates, which are then compared exactly.
type terms struct {
	id                 string
	pair               spec.Pair
	side               spec.Side
	base, quote, rate  float64
	settlement, traded spec.Date
}

// parts is a set of the terms that a row may lack, or that a search may leave out.
type parts uint8

const (
	bySide parts = 1 << iota
	byBase
	byQuote
	byRate
	bySettlement
	byTradeDate
)

func keptIf[Term comparable](kept parts, term Term) (none Term) {
	if kept == 0 {
		return none
	}
	return term
}

func (t terms) only(kept parts) terms {
	return terms{
		t.id, t.pair, keptIf(kept&bySide, t.side), keptIf(kept&byBase, t.base), keptIf(kept&byQuote, t.quote),
		keptIf(kept&byRate, t.rate), keptIf(kept&bySettlement, t.settlement), keptIf(kept&byTradeDate, t.traded),
	}
}

func (t terms) parts() (has parts) {
	for bit, isGiven := range [...]bool{t.side != "", t.base != 0, t.quote != 0, t.rate != 0, t.settlement != 0, t.traded != 0} {
		if isGiven {
			has |= 1 << bit
		}
	}
	return has
}

// roughRate has 24 bits, or about seven digits, so that a rate as written meets the ratio of two rounded amounts.
func roughRate(rate float64) float64 {
	fraction, exponent := math.Frexp(rate)
	return math.Ldexp(math.Round(fraction*(1<<24)), exponent-24)
}

func (p *position) allTerms() terms {
	if p.terms == nil {
		base, quote := p.leg.BaseAmount.InexactFloat64(), p.leg.QuoteAmount.InexactFloat64()
		rate := roughRate(p.leg.Rate(p.Terms.Pair).InexactFloat64())
		p.terms = &terms{"", p.Terms.Pair, p.side, base, quote, rate, p.leg.SettlementDate, p.Terms.TradeDate}
	}
	return *p.terms
}

func (r *row) allTerms() terms {
	if r.terms != nil {
		return *r.terms
	}
	s := r.restate(spec.Pair{}, r.seemsOption())
	r.terms = &terms{"", s.pair, s.side, s.base.InexactFloat64(), s.quote.InexactFloat64(), 0, r.settlementDate, r.tradeDate}
	if rate := r.rate.InexactFloat64(); rate > 0 && s.isInverted {
		r.terms.rate = roughRate(1 / rate)
	} else if rate > 0 {
		r.terms.rate = roughRate(rate)
	}
	return *r.terms
}

// lot is the rows and positions that have the same key.
type lot struct {
	rows      []*row
	positions []*position
}

// search says which rows and positions to sort into lots, and by what.
type search struct {
	without parts
	// idOf, if it is set, gives the trade ID or reference that is part of a row's key. Rows with none are left out.
	idOf func(*row) string
	// taken is for a search among the positions that have a row.
	taken bool
}

// lots sorts the unpaired rows, and for each set of terms that some row has, the positions.
func (m *matcher) lots(s search) (all []*lot) {
	var byParts [byTradeDate << 1]map[terms]*lot
	for r := range m.unpaired {
		key := r.allTerms()
		if s.idOf != nil {
			key.id = s.idOf(r)
		}
		if has := key.parts(); key.id == "" && (s.idOf != nil || has&(byBase|byQuote) == 0 || has&bySettlement == 0) {
			continue
		}
		kept := key.parts() &^ s.without
		if key = key.only(kept); byParts[kept] == nil {
			byParts[kept] = map[terms]*lot{}
		}
		if byParts[kept][key] == nil {
			byParts[kept][key] = &lot{}
			all = append(all, byParts[kept][key])
		}
		byParts[kept][key].rows = append(byParts[kept][key].rows, r)
	}
	for kept, lots := range byParts {
		if lots != nil {
			m.addPositions(s, parts(kept), lots)
		}
	}
	return all
}

func (m *matcher) addPositions(s search, kept parts, lots map[terms]*lot) {
	for _, p := range m.positions {
		if (p.row != nil) != s.taken {
			continue
		}
		key, ids := p.allTerms().only(kept), []string{""}
		if s.idOf != nil {
			ids = p.keys[atTradeID:]
		}
		for _, key.id = range ids {
			if found := lots[key]; found != nil {
				found.positions = append(found.positions, p)
			}
		}
	}
}

func (m *matcher) pairLots(s search, accepts func(*row, *position) bool) {
	for _, l := range m.lots(s) {
		for _, r := range l.rows {
			l.positions = withoutTaken(l.positions)
			if p := m.choose(r, l.positions, accepts); p != nil {
				join(r, p)
				r.onTerms = s.idOf == nil
			}
		}
	}
}

// pairSharedIDs is for a reference that many contracts have, as the fills of one order do.
func (m *matcher) pairSharedIDs(accepts func(*row, *position) bool) {
	for _, at := range []int{atTradeID, atReference} {
		m.pairLots(search{idOf: func(r *row) string {
			if len(m.named(r, at)) <= fewCandidates {
				return ""
			}
			return idKey(r.ids[at])
		}}, accepts)
	}
}

func (m *matcher) pairOnTerms(without parts, accepts func(*row, *position) bool) {
	m.pairLots(search{without: without}, func(r *row, p *position) bool { return m.mayBeSame(r, p) && accepts(r, p) })
}

// pairOnlyCandidates pairs a row that is wrong in one term, if no other row or position could be meant.
func (m *matcher) pairOnlyCandidates(without parts) {
	for _, l := range m.lots(search{without: without}) {
		if len(l.rows) == 1 && len(l.positions) == 1 && l.positions[0].row == nil && m.mayBeSame(l.rows[0], l.positions[0]) {
			join(l.rows[0], l.positions[0])
			l.rows[0].onTerms = true
		}
	}
}

// markTwins finds the rows that repeat one which was paired on its terms, identifiers and all.
func (m *matcher) markTwins() {
	for _, l := range m.lots(search{taken: true}) {
		byIDs := map[[len(identifiers)]string]*position{}
		for _, p := range l.positions {
			byIDs[p.row.ids] = cmp.Or(byIDs[p.row.ids], p)
		}
		for _, r := range l.rows {
			if p := byIDs[r.ids]; p != nil && len(m.differences(r, p)) == len(m.differences(p.row, p)) {
				r.partner, r.isRepeat = p, true
			}
		}
	}
}
