package api

import (
	"cmp"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Each of these lists only the contracts that its read can show, by member and then by date.
var (
	optionsByExpiry = book.NewIndex(book.Contracts, func(terms []string, c *spec.Contract) []string {
		if c.Terms.Product != spec.Option {
			return terms
		}
		return append(terms, datedTerm(optionHolder(c.Account.Member, c.Side), c.Terms.ValuationDate))
	})
	contractsByPayment = book.NewIndex(book.Contracts, func(terms []string, c *spec.Contract) []string {
		if date := firstPayment(c); date != 0 {
			return append(terms, datedTerm(string(c.Account.Member), date))
		}
		return terms
	})
)

// lastDate is later than any contract's.
const lastDate spec.Date = 1<<21 - 1

// datedTerm is short and quick to make, and sorts as a holder's dates do.
func datedTerm(holder string, date spec.Date) string {
	day := min(max(date, 0), lastDate)
	return holder + string([]byte{'/', byte(day>>14) | 0x80, byte(day>>7) | 0x80, byte(day) | 0x80})
}

// optionHolder keeps the sides apart, since an agent sees only one.
func optionHolder(member spec.PartyCode, side spec.Side) string {
	return string(member) + "/" + string(side)
}

// firstPayment returns the date of the first known amount that a contract has yet to pay, or zero if it has none.
func firstPayment(c *spec.Contract) (first spec.Date) {
	switch terms := &c.Terms; {
	case c.Fixing != nil, terms.Product.IsDeliverable() && terms.Option == nil && !c.NearLegSettled:
		first = terms.SettlementDate
	case terms.Far != nil:
		first = terms.Far.SettlementDate
	}
	if c.OwesPremium() {
		first = min(c.Terms.Option.PremiumDate, cmp.Or(first, lastDate))
	}
	return first
}
