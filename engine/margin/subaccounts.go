package margin

import (
	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// AgainstStress returns the initial margin that stands against a stress loss,
// in USD, parted as Stressed.SubAccounts is. It leaves out the default fund
// add-on, which is worked out from it, and shares an operator's equally.
func (b *Book) AgainstStress(s *book.State, id spec.AccountID) map[string]decimal.Decimal {
	sums := map[string]totals{}
	for at, p := range b.find(s, id).portfolios {
		sum := sums[at.subAccount]
		sum.replace(totals{}, p.totals)
		sums[at.subAccount] = sum
	}
	terms, margins := b.model.termsOf(s, id), map[string]decimal.Decimal{}
	terms.defaultFund, terms.additional = 0, cents(terms.additional/100/float64(max(1, len(sums))))
	for subAccount, sum := range sums {
		margins[subAccount] = fromCents(terms.total(sum))
	}
	return margins
}

func (a *account) profitsBySubAccount(scenarios int) map[string][]float64 {
	sums := map[string][]float64{}
	for at, p := range a.portfolios {
		sums[at.subAccount] = vector(sums[at.subAccount]).begun(scenarios).plus(p.profits)
	}
	return sums
}
