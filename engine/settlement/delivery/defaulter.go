package delivery

import (
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// StepIn has the house settle in the place of a member that has just been
// declared in default. From then on each of its pay-ins is made at once, out of
// its accounts' cash, and each pay-out goes to that cash and not to its bank.
func StepIn(tx *book.Tx) { release(tx) }

func (d *Day) payInForDefaulters(tx *book.Tx) {
	owed := d.where(func(f *Funding) bool { return f.isPayIn() && tx.Party(f.Member).Defaulter })
	for _, f := range owed {
		d.pay(tx, f, f.Outstanding)
	}
	if len(owed) > 0 {
		d.store(tx)
	}
}

func (d *Day) stepIn(tx *book.Tx, account spec.AccountID, received spec.Money) {
	tx.Post(book.Entry{Kind: "settled by the house", From: book.Bank, To: book.Cash(account), Money: received, Reference: "funding " + d.Date.String()})
}

// Forfeit moves a defaulter's contributions to the liquidity fund into its house
// account, in each currency in which the fund is not drawn.
func Forfeit(tx *book.Tx, defaulter spec.PartyCode, reference string) {
	const kind = "liquidity contribution forfeited"
	for _, currency := range fundCurrencies {
		held := spec.Money{Currency: currency, Amount: tx.Balance(contributionPurse(defaulter), currency)}
		if drawn(tx.State, currency).IsZero() {
			tx.Post(book.Entry{Kind: kind, From: contributionPurse(defaulter), To: FundBank, Money: held, Reference: reference})
			tx.Post(book.Entry{Kind: kind, From: book.Bank, To: book.Cash(spec.HouseAccountOf(defaulter)), Money: held, Reference: reference})
		}
	}
}
