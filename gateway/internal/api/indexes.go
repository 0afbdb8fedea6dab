package api

import (
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// optionsByExpiry lists only the contracts that its reads can show, by holder and then by date.
var optionsByExpiry = book.NewIndex(book.Contracts, func(terms []string, c *spec.Contract) []string {
	if c.Terms.Product != spec.Option {
		return terms
	}
	return append(terms, datedTerm(optionHolder(c.Account.Member, c.Side), c.Terms.ValuationDate))
})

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
