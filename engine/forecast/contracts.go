package forecast

import (
	"cmp"
	"iter"
	"slices"
	"sync"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/pricing"
	"github.com/novate-fx/novate/engine/run"
	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/engine/settlement/delivery"
	"github.com/novate-fx/novate/engine/settlement/fixing"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// byPayment lists contracts by member and then by first payment, so that a forecast reads only those that it shows.
var byPayment = book.NewIndex(book.Contracts, func(terms []string, c *spec.Contract) []string {
	if date := firstPayment(c); date != 0 {
		return append(terms, termOf(c.Account.Member, date))
	}
	return terms
})

// termOf is short and quick to make, and sorts as a member's dates do.
func termOf(member spec.PartyCode, date spec.Date) string {
	day := min(max(date, 0), 1<<21-1)
	return string(member) + string([]byte{'/', byte(day>>14) | 0x80, byte(day>>7) | 0x80, byte(day) | 0x80})
}

// firstPayment is zero for a non-deliverable with no premium to pay and no fixing.
// Variation margin pays that as it goes, and leaves next to nothing for its settlement.
func firstPayment(c *spec.Contract) (first spec.Date) {
	switch terms := &c.Terms; {
	case c.Fixing != nil, terms.Product.IsDeliverable() && !c.NearLegSettled:
		first = terms.SettlementDate
	case terms.Far != nil:
		first = terms.Far.SettlementDate
	}
	if c.OwesPremium() {
		first = min(c.Terms.Option.PremiumDate, cmp.Or(first, c.Terms.Option.PremiumDate))
	}
	return first
}

func (f *forecast) members() iter.Seq[*spec.Party] {
	if f.Member == "" {
		return f.view.PartiesIn(spec.RoleMember)
	}
	return slices.Values([]*spec.Party{f.view.Party(f.Member)})
}

// payingBy returns the contracts that have a payment dated up to the last day. None is paid before its own date.
func (f *forecast) payingBy() (due []*spec.Contract) {
	for member := range f.members() {
		for _, c := range byPayment.Between(f.view, termOf(member.Code, 0), termOf(member.Code, f.Last)) {
			due = append(due, c)
		}
	}
	return due
}

// valuer knows what the ends of day that are still to come would make of a contract, on the last run's market.
type valuer struct {
	marks *variation.Marks
	// nextEnd is the first of those days, and last the forecast's own last.
	nextEnd, last spec.Date
	// prices gives nil in a house that has no market.
	prices func() (*market.Market, *pricing.Pricer)
}

func (f *forecast) valuer() valuer {
	return valuer{variation.MarksOf(f.view), run.NextEndOfDay(f.view), f.Last, sync.OnceValues(func() (*market.Market, *pricing.Pricer) {
		if snapshot := market.Basis.Value(f.view); snapshot != nil {
			if m, err := market.Build(snapshot); err == nil {
				return m, pricing.NewPricer(m)
			}
		}
		return nil, nil
	})}
}

// marginBy returns the variation margin that a contract will have received by its last day.
// What cannot be valued keeps its mark, as in a run.
func (v valuer) marginBy(c *spec.Contract, date spec.Date) spec.Money {
	if date <= v.nextEnd || date > v.last {
		return v.marks.Of(c)
	}
	left := *c
	left.NearLegSettled = c.Terms.Far != nil
	left.PremiumPaid = c.PremiumPaid || c.OwesPremium() && c.Terms.Option.PremiumDate < date
	if _, pricer := v.prices(); pricer != nil {
		if value, unvalued := pricer.Value(&left); unvalued == nil {
			return spec.MoneyOf(value.Currency, value.Amount)
		}
	}
	return v.marks.Of(c)
}

// exercised returns what an option would become at today's spot, or nil.
func (v valuer) exercised(s *book.State, option *spec.Contract) *spec.Contract {
	m, _ := v.prices()
	if m == nil {
		return nil
	}
	spot, unquoted := m.Forward(option.Terms.Pair, m.SpotDate(option.Terms.Pair, m.AsOf()))
	if unquoted != nil {
		return nil
	}
	return settlement.IfExpiredAt(s, option, decimal.NewFromFloat(spot))
}

// statusOn is that of an amount which returns variation margin, given the status that it has once the last has been paid.
func (v valuer) statusOn(date spec.Date, then Status) Status {
	if v.nextEnd < date {
		return Estimated
	}
	return then
}

func (f *forecast) contracts() {
	v := f.valuer()
	var deliverables []*spec.Contract
	for _, c := range f.payingBy() {
		if !c.Terms.Product.IsDeliverable() {
			f.nonDeliverable(v, c)
			continue
		}
		if deliverables = append(deliverables, c); c.Terms.Option != nil && c.Terms.SettlementDate <= f.Last {
			if born := v.exercised(f.view, c); born != nil {
				deliverables = append(deliverables, born)
			}
		}
	}
	f.fundingToCome(v, deliverables)
	f.finalFunding()
}

func partsOf(share delivery.Share) Parts {
	return Parts{Exchanges: share.Exchanges, Premiums: share.Premiums, VariationReturned: share.VariationReturned, Swaps: share.Swaps}
}

func (f *forecast) fundingToCome(v valuer, contracts []*spec.Contract) {
	days := map[spec.Date]Line{}
	for p := range delivery.PendingOn(f.view, f.Now, f.Member, contracts, v.marginBy) {
		l, known := days[p.Date]
		if !known {
			l = Line{Date: p.Date, Kind: Funding, Via: Bank, Status: v.statusOn(p.Date, Expected), Due: delivery.CutOffOn(p.Date), Reference: p.Date.String()}
			days[p.Date] = l
		}
		l.Account, l.Money, l.Parts = p.Account, spec.Money{Currency: p.Currency, Amount: p.Outstanding}, partsOf(p.Share)
		if p.Contract != nil && p.Contract.ID == "" {
			l.Parts.Exercises, l.Parts.Exchanges = l.Parts.Exchanges, decimal.Zero
		}
		if f.view.Party(p.Account.Member).Defaulter {
			l.Via = Account
		}
		f.add(l)
	}
}

func (f *forecast) finalFunding() {
	for _, u := range delivery.UnpaidOf(f.view, f.Member) {
		if u.Outstanding.IsZero() {
			continue
		}
		l := Line{
			Date: u.Date, Account: u.Account, Money: spec.Money{Currency: u.Currency, Amount: u.Outstanding.Sub(u.ToCash)},
			Kind: Funding, Via: Bank, Status: Status(u.Status), Due: u.CutOff, Reference: u.Date.String(), Parts: partsOf(u.Share),
		}
		l.Parts.Paid = u.Outstanding.Sub(decimal.Sum(u.Exchanges, u.Premiums, u.VariationReturned, u.Swaps))
		l.Parts.Retained = u.ToCash.Neg()
		f.add(l)
		l.Via, l.Amount, l.Parts = Account, u.ToCash, Parts{Retained: u.ToCash}
		f.add(l)
	}
}

func (f *forecast) nonDeliverable(v valuer, c *spec.Contract) {
	settled, settles := f.settlement(v, c)
	if settles {
		f.add(settled)
	}
	if c.OwesPremium() {
		paid := max(c.Terms.Option.PremiumDate, f.today)
		l := Line{Date: paid, Account: c.Account, Money: c.Premium(), Kind: "premium", Via: Account, Status: Expected, Due: paid.EndOfDay()}
		if settles && settled.Date <= paid {
			l.Date, l.Due = settled.Date, settled.Due
		}
		f.add(l)
	}
}

// settlement finds the day on which a fixed contract is paid, which a holiday in New York puts off.
func (f *forecast) settlement(v valuer, c *spec.Contract) (_ Line, settles bool) {
	const mostHolidays = 10
	date := max(c.Terms.SettlementDate, f.today)
	for tried := 0; c.Fixing != nil && tried < mostHolidays; tried++ {
		if fixed, due := fixing.DueOn(f.view, c, date); due {
			returned := v.marginBy(c, date).Amount.Neg()
			return Line{
				Date: date, Account: c.Account, Money: spec.Dollars(fixed.Amount.Add(returned)), Kind: Settlement, Via: Account,
				Status: v.statusOn(date, Due), Due: fixing.SettlesAt(date), Parts: Parts{SettlementAmounts: fixed.Amount, VariationReturned: returned},
			}, true
		}
		date = date.AddHouseDays(1)
	}
	return Line{}, false
}
