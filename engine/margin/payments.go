package margin

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

// payer is one member's deliverables, across all its accounts.
type payer struct {
	holdings holdings
	// payable is in USD at spot, and negative if the member receives.
	payable map[payDay]float64
	gaps    gaps
}

type payDay struct {
	currency spec.Currency
	date     spec.Date
}

func (d payDay) compare(other payDay) int {
	return cmp.Or(cmp.Compare(d.date, other.date), cmp.Compare(d.currency, other.currency))
}

func (b *Book) payer(member spec.PartyCode) *payer {
	p := b.payers[member]
	if p == nil {
		p = &payer{holdings{}, map[payDay]float64{}, gaps{}}
		b.payers[member] = p
	}
	return p
}

func (p *payer) apply(m *model, c *change) {
	step := p.holdings.add(c)
	unit, reason := m.unit(c.Instrument)
	if reason != nil {
		p.gaps.note(reason, step)
		return
	}
	for _, leg := range unit.legs {
		day := payDay{leg.currency, c.Date}
		if p.payable[day] += step.of(leg.payable); p.payable[day] == 0 {
			delete(p.payable, day)
		}
	}
}

// Payments returns each net payment that a trial's deliverables touch, in
// order of member, date and currency.
func (b *Book) Payments(_ *book.State, _ time.Time, trial novation.Trial) (payments []novation.Payment, _ *spec.Reason) {
	changes := changesOf(trial, func(contract *spec.Contract) (place, bool) {
		return place{account: spec.AccountID{Member: contract.Account.Member}}, contract.Terms.Product.IsDeliverable()
	})
	for member, changes := range runs(changes, func(c *change) spec.PartyCode { return c.account.Member }) {
		p := cmp.Or(b.payers[member], &payer{})
		rises, reason := p.try(b.model, changes)
		if reason != nil {
			return nil, reason
		}
		for _, day := range slices.SortedFunc(maps.Keys(rises), payDay.compare) {
			payments = append(payments, novation.Payment{
				Member: member, Currency: day.currency, Date: day.date,
				Before: dollars(p.payable[day]), After: dollars(p.payable[day] + rises[day]),
			})
		}
	}
	return payments, nil
}

// try returns what the changes would add to each payment.
func (p *payer) try(m *model, changes []change) (map[payDay]float64, *spec.Reason) {
	rises := map[payDay]float64{}
	for _, c := range changes {
		unit, reason := m.unit(c.Instrument)
		if reason != nil {
			return nil, reason
		}
		step, _ := p.holdings.try(&c)
		for _, leg := range unit.legs {
			rises[payDay{leg.currency, c.Date}] += step.of(leg.payable)
		}
	}
	return rises, p.gaps.reason()
}
