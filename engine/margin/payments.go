package margin

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/novate-fx/novate/engine/pricing"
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

// due is what the holder of one unit of an instrument pays on a day, in USD at spot.
type due struct {
	payDay
	amount float64
}

// dues counts an option as its forward delta times the exchange at the strike.
func (m *model) dues(instrument pricing.Instrument) ([]due, *spec.Reason) {
	if _, reason := m.value(instrument); reason != nil || instrument.IsPaid(m.market) {
		return nil, reason
	}
	// Having a value, the instrument has all that the calls below need.
	spot, _ := m.spot(instrument.Currency)
	if !instrument.IsOption() {
		return []due{{payDay{instrument.Currency, instrument.Date}, -spot}}, nil
	}
	option, _ := instrument.Option(m.market)
	against, _ := m.spot(instrument.Against)
	delta := option.Delta()
	return []due{
		{payDay{instrument.Currency, instrument.Date}, -delta * spot},
		{payDay{instrument.Against, instrument.Date}, delta * instrument.Strike * against},
	}, nil
}

func (b *Book) payer(member spec.PartyCode) *payer {
	p := b.payers[member]
	if p == nil {
		p = &payer{holdings{}, map[payDay]float64{}, gaps{}}
		b.payers[member] = p
	}
	return p
}

func (p *payer) apply(m *model, position pricing.Position) {
	step := p.holdings.add(position)
	dues, reason := m.dues(position.Instrument)
	if reason != nil {
		p.gaps.note(reason, step)
	}
	for _, due := range dues {
		if p.payable[due.payDay] += step.of(due.amount); p.payable[due.payDay] == 0 {
			delete(p.payable, due.payDay)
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
		dues, reason := m.dues(c.Instrument)
		if reason != nil {
			return nil, reason
		}
		step, _ := p.holdings.try(c.Position)
		for _, due := range dues {
			rises[due.payDay] += step.of(due.amount)
		}
	}
	return rises, p.gaps.reason()
}
