package transfer

import (
	"time"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Preview is what a transfer would do if it were made now.
type Preview struct {
	// Contracts are those that the receiving account would get.
	Contracts  []*spec.Contract   `json:"contracts"`
	Collateral []collateral.Asset `json:"collateral"`
	// Sides are those that the caller may see.
	Sides []Side `json:"sides"`
	// Staying counts the contracts that fit the request and would not move: those too near their end, and
	// those that came after it was made. Only the carrier and the house are told.
	Staying int `json:"staying,omitempty"`
}

// PreviewRequest previews a transfer that the party could ask for. It works on a frozen view, off the writer.
func PreviewRequest(view *book.State, now time.Time, by *spec.Party, r Request) (Preview, error) {
	if reason := mayAsk(by, r); reason != nil {
		return Preview{}, reason
	}
	return Transfer{Request: r}.preview(view, now, by)
}

// PreviewWaiting previews a transfer that waits, in the same way.
func PreviewWaiting(view *book.State, now time.Time, by *spec.Party, id ID) (Preview, error) {
	t, waits := waiting.Get(view, string(id))
	if !waits || !t.concerns(by) {
		return Preview{}, spec.NotFound.Because("%s has no waiting transfer %.40q", by.Code, id)
	}
	return t.asAgreed(view).preview(view, now, by)
}

func (t Transfer) preview(view *book.State, now time.Time, by *spec.Party) (Preview, error) {
	p, rehearsed, reason := t.prepare(view, now)
	if reason != nil {
		return Preview{}, reason
	}
	j := judgement{plan: p, view: view, rehearsed: rehearsed, now: now, moved: p.all(view)}
	preview := Preview{Contracts: make([]*spec.Contract, len(j.moved)), Collateral: append([]collateral.Asset{}, p.assets(view)...)}
	sees := func(account spec.AccountID) bool { return by.Role == spec.RoleOperator || by.Code == account.Member }
	for i, m := range j.moved {
		preview.Contracts[i] = new(*m.Moved)
		if !sees(p.To) && p.IndirectClient == "" {
			preview.Contracts[i].SubAccount = p.ToSubAccount // Any other name is one of the receiver's clients.
		}
	}
	if sees(p.From) {
		preview.Staying = p.staying(view)
	}
	for _, account := range p.accounts() {
		if sees(account) {
			j.risk.Book = margin.ForMember(view, account.Member)
			preview.Sides = append(preview.Sides, j.side(account))
		}
	}
	return preview, nil
}

func (p *plan) staying(s *book.State) int {
	if len(p.Contracts) > 0 {
		return 0
	}
	fitting := 0
	for contract := range s.ContractsIn(p.From, "") {
		if p.fits(contract) {
			fitting++
		}
	}
	return fitting - len(p.moves)
}

// prepare plans and rehearses a transfer on a frozen view.
func (t Transfer) prepare(view *book.State, now time.Time) (*plan, *book.State, *spec.Reason) {
	p, reason := t.plan(view, spec.BusinessDate(now))
	if reason != nil {
		return nil, nil, reason
	}
	rehearsed, reason := p.rehearse(view, now)
	return p, rehearsed, reason
}
