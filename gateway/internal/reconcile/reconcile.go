// Package reconcile compares a member's own book with the contracts that the house holds.
// It changes nothing, and keeps nothing.
package reconcile

import (
	"cmp"
	"context"
	"slices"

	"github.com/novate-fx/novate/spec"
)

// House is the house's side of a reconciliation.
type House struct {
	Contracts []*spec.Contract
	// Expects says which contracts the book should have. It may have others too.
	Expects   func(*spec.Contract) bool
	Catalogue spec.Catalogue
}

// Kind is a way in which two books disagree.
type Kind string

// The kinds of break.
const (
	Differs        Kind = "differs"
	Duplicate      Kind = "duplicate"
	MissingAtHouse Kind = "missing_at_house"
	MissingInBook  Kind = "missing_in_book"
)

// Break is a row that does not match, or a contract that has no row. Its names and terms are the house's if it has the contract.
type Break struct {
	Kind Kind `json:"kind"`
	// Line is the row's in the file, and DuplicateOf that of the row which it repeats.
	Line           int             `json:"line,omitempty"`
	DuplicateOf    int             `json:"duplicate_of,omitempty"`
	ContractID     spec.ContractID `json:"contract_id,omitempty"`
	ClearingID     spec.ClearingID `json:"clearing_id,omitempty"`
	UTI            string          `json:"uti,omitempty"`
	TradeID        string          `json:"trade_id,omitempty"`
	Reference      string          `json:"reference,omitempty"`
	Account        string          `json:"account,omitempty"`
	Product        string          `json:"product,omitempty"`
	Pair           spec.Pair       `json:"pair,omitzero"`
	Side           spec.Side       `json:"side,omitempty"`
	BaseAmount     string          `json:"base_amount,omitempty"`
	QuoteAmount    string          `json:"quote_amount,omitempty"`
	SettlementDate spec.Date       `json:"settlement_date,omitzero"`
	Differences    []Difference    `json:"differences,omitempty"`
	// OnTerms says that no identifier joins the row to the contract.
	OnTerms bool `json:"on_terms,omitempty"`
	// Ended is the last status of a contract that the row names, and that is no longer open.
	Ended spec.Status `json:"ended,omitempty"`
}

// Result accounts for every row, as matched or as one break.
type Result struct {
	// Matched counts the rows that agree with a contract in every column that was read,
	// and MatchedOnTerms those of them that no identifier joins to it.
	Matched        int `json:"matched"`
	MatchedOnTerms int `json:"matched_on_terms"`
	Rows           int `json:"rows"`
	// Contracts counts those that the book should have.
	Contracts int          `json:"contracts"`
	Counts    map[Kind]int `json:"counts"`
	// Unchecked are the main terms that no column gives, so that a row may match and be wrong in them.
	Unchecked []Field `json:"unchecked,omitempty"`
	Reading
	// Breaks are in the order of the file, and then of the contracts that it lacks.
	Breaks []Break `json:"breaks"`
}

// Against reconciles the book, which can be done once.
func (b *Book) Against(ctx context.Context, house House) (Result, error) {
	m := newMatcher(b, house)
	if err := m.pairAll(ctx); err != nil {
		return Result{}, err
	}
	result := Result{
		Rows: len(b.rows), Unchecked: m.unchecked(), Reading: b.Reading, Breaks: []Break{},
		Counts: map[Kind]int{Differs: 0, Duplicate: 0, MissingAtHouse: 0, MissingInBook: 0},
	}
	for _, r := range b.rows {
		m.account(&result, r)
	}
	listsLegs := slices.ContainsFunc(m.positions, func(p *position) bool { return p.isFar && p.row != nil })
	for _, p := range m.positions {
		if !house.Expects(p.Contract) {
			continue
		}
		if !p.isFar {
			result.Contracts++
		}
		if p.isMissing(listsLegs) {
			result.add(p.asBreak(MissingInBook))
		}
	}
	return result, nil
}

func (r *Result) add(b Break) {
	r.Breaks = append(r.Breaks, b)
	r.Counts[b.Kind]++
}

func (m *matcher) account(result *Result, r *row) {
	if r.partner == nil {
		result.add(r.asBreak())
		return
	}
	var differences []Difference
	if !r.agrees {
		differences = m.differences(r, r.partner)
	}
	if len(differences) == 0 && !r.isRepeat {
		if result.Matched++; r.onTerms {
			result.MatchedOnTerms++
		}
		return
	}
	b := r.partner.asBreak(Differs)
	b.Line, b.Differences, b.OnTerms = r.line, differences, r.onTerms
	b.Reference = cmp.Or(b.Reference, r.ids[atReference])
	if r.isRepeat {
		b.Kind, b.DuplicateOf = Duplicate, r.partner.row.line
	}
	result.add(b)
}

// isMissing reports a swap with no row once. A single leg is missed only in a book that lists legs, and not once it has settled.
func (p *position) isMissing(listsLegs bool) bool {
	switch {
	case p.row != nil:
		return false
	case p.otherLeg == nil || p.otherLeg.row == nil:
		return !p.isFar
	case p.isFar && p.otherLeg.row.onTerms && p.otherLeg.row.product == "":
		return true // Nothing says that the near leg's row is a swap's.
	}
	return listsLegs && (p.isFar || !p.NearLegSettled)
}

func (p *position) asBreak(kind Kind) Break {
	in := p.Terms.Pair
	return Break{
		Kind: kind, ContractID: p.ID, ClearingID: p.Trade, UTI: p.UTI, TradeID: p.TradeID, Reference: p.Reference, Account: p.Account.String(),
		Product: string(p.Terms.Product), Pair: in, Side: p.side, SettlementDate: p.leg.SettlementDate,
		BaseAmount: money(in.Base, p.leg.BaseAmount), QuoteAmount: money(in.Quote, p.leg.QuoteAmount),
	}
}

func (r *row) asBreak() Break {
	s := r.restate(spec.Pair{}, r.seemsOption())
	return Break{
		Kind: MissingAtHouse, Line: r.line, ContractID: spec.ContractID(r.ids[atContractID]), ClearingID: spec.ClearingID(r.ids[atClearingID]),
		UTI: r.ids[atUTI], TradeID: r.ids[atTradeID], Reference: r.ids[atReference], Account: r.account,
		Product: r.product, Pair: s.pair, Side: s.side, SettlementDate: r.settlementDate,
		BaseAmount: money(s.pair.Base, s.base), QuoteAmount: money(s.pair.Quote, s.quote),
	}
}
