package variation

import (
	"cmp"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/markpage"
	"github.com/novate-fx/novate/engine/internal/rounding"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// checkRounding refuses a sheet whose payments do not balance. The amounts
// rounded are each contract's new mark, and its old one or the interest on that.
func (s *Sheet) checkRounding() error {
	amounts := 0
	for _, p := range slices.Concat(s.pages, pagesInForce(s.view)) {
		amounts += len(p.Marks)
	}
	changes, marks, clearing := sums{}, sums{}, sums{}
	for money := range s.view.Holdings(book.Clearing) {
		clearing.add(money.Currency, money.Amount)
	}
	for _, p := range s.payments() {
		changes.add(p.Currency, p.Variation.Neg())
		marks.add(p.Currency, s.view.Balance(book.Variation(p.Account), p.Currency).Sub(p.Variation))
		clearing.add(p.Currency, p.PriceAlignment.Neg())
	}
	// A compression may have made one side's payments already. The changes do not sum to nothing then, but the marks do.
	for currency, sum := range marks {
		if sum.Abs().LessThan(changes[currency].Abs()) {
			changes[currency] = sum
		}
	}
	return cmp.Or(
		rounding.Check(s.view, "the variation margin of "+s.date.String(), amounts, changes.list()...),
		rounding.Check(s.view, "the price alignment and premiums of "+s.date.String(), amounts, clearing.list()...))
}

// CheckSettled refuses a step that has settled contracts, if it leaves more than
// rounding in the clearing purse or in the marks that it has returned. The
// amounts rounded are the payment and the mark of each contract that has ended since
// the last end of day, and are no fewer than the payments that the step has made.
func CheckSettled(view *book.State, step string, payments int, unreturned ...spec.Money) error {
	amounts := 0
	for _, p := range pagesInForce(view) {
		for _, id := range p.Contracts {
			if _, open := book.Contracts.Get(view, string(id)); !open {
				amounts += 2
			}
		}
	}
	amounts = max(amounts, payments)
	return cmp.Or(
		rounding.Check(view, step, amounts, slices.Collect(view.Holdings(book.Clearing))...),
		rounding.Check(view, "the variation margin returned with "+step, amounts, unreturned...))
}

func pagesInForce(s *book.State) (all []*markpage.Page) {
	for _, p := range markpage.Pages.Under(s, markpage.Key(MarkedOn(s), "")) {
		all = append(all, p)
	}
	return all
}

type sums map[spec.Currency]decimal.Decimal

func (s sums) add(currency spec.Currency, amount decimal.Decimal) {
	s[currency] = s[currency].Add(amount)
}

func (s sums) list() (all []spec.Money) {
	for _, currency := range slices.Sorted(maps.Keys(s)) {
		all = append(all, spec.Money{Currency: currency, Amount: s[currency]})
	}
	return all
}
