package delivery

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// FundBank stands for the account that holds the liquidity fund. Its balance is
// minus the cash that is there. A drawing moves cash out of it, and leaves what
// the house owes each contributor as it was.
const FundBank book.Purse = "house:liquidity"

var fundCurrencies = []spec.Currency{spec.AUD, spec.CHF, spec.EUR, spec.GBP}

func contributionPurse(member spec.PartyCode) book.Purse { return book.Purse(member + "/Q:liquidity") }

// Fund is the liquidity fund in one currency. No amount is negative, unless a contribution has been reversed while it was lent.
type Fund struct {
	Currency spec.Currency `json:"currency"`
	// Available and Drawn together are all the members' contributions.
	Available     decimal.Decimal `json:"available"`
	Drawn         decimal.Decimal `json:"drawn"`
	Contributions []Contribution  `json:"contributions"`
}

// Contribution is what one member has in its account Q.
type Contribution struct {
	Member spec.PartyCode  `json:"member"`
	Amount decimal.Decimal `json:"amount"`
}

// Funds returns the fund in each of its currencies, with one member's contributions, or with no member everyone's.
func Funds(s *book.State, member spec.PartyCode) (funds []Fund) {
	for _, currency := range fundCurrencies {
		fund := Fund{Currency: currency, Available: available(s, currency), Drawn: drawn(s, currency), Contributions: []Contribution{}}
		for party := range s.PartiesIn(spec.RoleMember) {
			if amount := s.Balance(contributionPurse(party.Code), currency); !amount.IsZero() && concerns(member, party.Code) {
				fund.Contributions = append(fund.Contributions, Contribution{party.Code, amount})
			}
		}
		funds = append(funds, fund)
	}
	return funds
}

func available(s *book.State, currency spec.Currency) decimal.Decimal {
	return s.Balance(FundBank, currency).Neg()
}

func drawn(s *book.State, currency spec.Currency) (sum decimal.Decimal) {
	for _, day := range openDays.All(s) {
		sum = sum.Add(day.Drawn[currency])
	}
	return sum
}

// Contribute credits a member's account Q with cash that has reached the fund. A day that is short uses it at once.
func Contribute(tx *book.Tx, p Payment) error {
	return p.once(tx, contributionPurpose, func() error {
		if !slices.Contains(fundCurrencies, p.Currency) {
			return spec.Invalid.Because("the currency is %s; the liquidity fund takes AUD, CHF, EUR and GBP", p.Currency)
		}
		p.moveContribution(tx, "liquidity contribution", p.Money)
		release(tx)
		return nil
	})
}

// Repay returns some of a member's contribution.
func Repay(tx *book.Tx, p Payment) error {
	return p.once(tx, "a repayment from the liquidity fund", func() error {
		held := spec.Money{Currency: p.Currency, Amount: tx.Balance(contributionPurse(p.Member), p.Currency)}
		switch {
		case p.Amount.GreaterThan(held.Amount):
			return spec.Conflict.Because("the amount is %s; it must be at most the %s that %s has contributed", p.Money, held, p.Member)
		case drawn(tx.State, p.Currency).IsPositive():
			return spec.Conflict.Because("the fund is drawn in %s; nothing is repaid until it has been restored", p.Currency)
		case inArrears(tx.State)[p.Member] || tx.Party(p.Member).Defaulter:
			return spec.Conflict.Because("%s has missed a pay-in or is in default, and its contribution stays with the house", p.Member)
		}
		p.moveContribution(tx, "liquidity repayment", p.Neg())
		return nil
	})
}

func (p Payment) moveContribution(tx *book.Tx, kind string, rise spec.Money) {
	purse := contributionPurse(p.Member)
	tx.Post(book.Entry{Kind: kind, From: FundBank, To: purse, Money: rise, Reference: p.Reference})
	now := spec.Money{Currency: p.Currency, Amount: tx.Balance(purse, p.Currency)}
	tx.Tell(p.Member, spec.Event{
		Name: kind, Money: new(rise.Neg()), Reference: p.Reference, Text: fmt.Sprintf("%s now has %s in the liquidity fund.", p.Member, now),
	})
}

func (d *Day) drawOnFund(tx *book.Tx, barred arrears) {
	for _, currency := range fundCurrencies {
		if amount := decimal.Min(d.spare(currency, barred).Neg(), available(tx.State, currency)); amount.IsPositive() {
			d.borrow(tx, "liquidity fund drawn", spec.Money{Currency: currency, Amount: amount})
		}
	}
}

func (d *Day) restoreFund(tx *book.Tx, barred arrears) {
	for _, currency := range fundCurrencies {
		if amount := decimal.Min(d.spare(currency, barred), d.Drawn[currency]); amount.IsPositive() {
			d.borrow(tx, "liquidity fund restored", spec.Money{Currency: currency, Amount: amount.Neg()})
		}
	}
}

// borrow takes cash from the fund, or gives it back if it is negative. Contributors are not told whose pay-in it stands in for.
func (d *Day) borrow(tx *book.Tx, kind string, money spec.Money) {
	d.take(tx, kind, FundBank, money)
	lent := spec.Money{Currency: money.Currency, Amount: d.Drawn[money.Currency].Add(money.Amount)}
	if d.Drawn[lent.Currency] = lent.Amount; lent.Amount.IsZero() {
		delete(d.Drawn, lent.Currency)
	}
	event := spec.Event{Name: kind, Date: d.Date, Text: fmt.Sprintf("The liquidity fund now has %s out on loan for the settlement of %s.", lent, d.Date)}
	tx.Alert(event)
	for party := range tx.PartiesIn(spec.RoleMember) {
		if tx.Balance(contributionPurse(party.Code), lent.Currency).IsPositive() {
			tx.Tell(party.Code, event)
		}
	}
}
