package delivery

import (
	"fmt"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/correction"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Recorded returns the member's pay-in for a date that has a reference, or with no date its contribution to the liquidity fund.
func Recorded(tx *book.Tx, member spec.PartyCode, date spec.Date, reference string) (Payment, error) {
	p, purpose := Payment{Member: member, Reference: strings.TrimSpace(reference)}, contributionPurpose
	if date != 0 {
		purpose = payInPurpose(date)
	}
	use, found := references.Get(tx, p.key())
	money, isThat := strings.CutSuffix(use, " as "+purpose)
	switch {
	case !found:
		return p, spec.NotFound.Because("no payment of %s has the reference %.60q", member, p.Reference)
	case !isThat:
		return p, spec.Conflict.Because("the reference %q was used for %s, and not for %s", p.Reference, use, purpose)
	}
	currency, amount, _ := strings.Cut(strings.ReplaceAll(money, ",", ""), " ")
	var err error
	p.Currency = spec.Currency(currency)
	p.Amount, err = decimal.NewFromString(amount)
	return p, err
}

// spend keeps a payment that is sent again after its reversal from being taken for a harmless repeat.
func (p Payment) spend(tx *book.Tx, c correction.Correction) {
	use, _ := references.Get(tx, p.key())
	references.Put(tx, p.key(), fmt.Sprintf("%s, which %s has reversed", use, c.ID))
}

// ReverseContribution undoes a contribution to the liquidity fund. The house account owes what has been
// repaid or forfeited. It returns that, and what the fund has lent beyond the cash that it really had.
func ReverseContribution(tx *book.Tx, c correction.Correction, p Payment) (owed, lent spec.Money) {
	p.spend(tx, c)
	money := func(amount decimal.Decimal) spec.Money { return spec.Money{Currency: p.Currency, Amount: amount} }
	taken := decimal.Min(p.Amount, tx.Balance(contributionPurse(p.Member), p.Currency))
	owed = money(p.Amount.Sub(taken))
	c.Post(tx, book.Entry{Kind: "liquidity contribution reversed", From: contributionPurse(p.Member), To: FundBank, Money: money(taken)})
	c.Post(tx, book.Entry{Kind: "contribution not received", From: book.Cash(spec.HouseAccountOf(p.Member)), To: book.Bank, Money: owed})
	return owed, money(positive(available(tx.State, p.Currency).Neg()))
}

// reversedPayIn is a pay-in that is due again, and has yet to be taken out of its accounts.
type reversedPayIn struct {
	payInID
	Correction correction.Correction `json:"correction"`
}

var reversedPayIns = book.NewTable[reversedPayIn]("reversed_pay_in")

// ReversePayIn undoes a confirmation. The pay-in is due again if the day has paid nothing out.
// Otherwise the house has paid in the member's place, and its house account owes the amount.
func ReversePayIn(tx *book.Tx, c correction.Correction, date spec.Date, p Payment) (isDueAgain bool) {
	p.spend(tx, c)
	p.receipt().Forget(tx)
	stored, _ := openDays.Get(tx.State, date.String())
	day := stored.draft()
	at, open := day.find(p.Member, p.Currency)
	switch {
	case open && day.isConfirmed(tx.State, &day.Funding[at]):
		f := &day.Funding[at]
		confirmed.Delete(tx, day.keyOf(f))
		f.Reference, f.ConfirmedBy = "", ""
		openDays.Put(tx, date.String(), *day)
	case open && day.Stage == PayingIn:
		isLate := isLarge(tx.State)
		reversedPayIns.Put(tx, day.keyOf(&day.Funding[at]), reversedPayIn{payInID{date, p.Member, p.Currency}, c})
		if !isLate {
			takeReversed(tx)
		}
		release(tx)
	default:
		c.Post(tx, book.Entry{Kind: "pay-in not received", From: book.Cash(spec.HouseAccountOf(p.Member)), To: book.Bank, Money: p.Money})
		return false
	}
	return true
}

// takeReversed comes before anything that pays a day, so that nothing is paid with money that has not come.
func takeReversed(tx *book.Tx) {
	for key, r := range reversedPayIns.All(tx.Freeze()) {
		reversedPayIns.Delete(tx, key)
		stored, _ := openDays.Get(tx.State, r.Date.String())
		day := stored.whole(tx.State)
		at, _ := day.find(r.Member, r.Currency)
		day.unpay(tx, r.Correction, &day.Funding[at])
		day.store(tx)
	}
}

// unpay is the opposite of payIn, for a day that has paid nothing out.
func (d *Day) unpay(tx *book.Tx, c correction.Correction, f *Funding) {
	const kind = "pay-in reversed"
	*f = Funding{Member: f.Member, Money: f.Money, Outstanding: f.Amount, Accounts: f.Accounts}
	d.Held[f.Currency] = d.Held[f.Currency].Add(f.Amount)
	for i := range f.Accounts {
		share := &f.Accounts[i]
		share.Outstanding = decimal.Sum(share.Exchanges, share.Premiums, share.VariationReturned, share.Swaps)
		c.Post(tx, book.Entry{Kind: kind, From: SettlementBank, To: Purse(share.Account), Money: f.money(share.Outstanding)})
		if ahead := spec.Dollars(share.Ahead); ahead.Amount.IsPositive() {
			d.Held[spec.USD] = d.Held[spec.USD].Add(share.Ahead)
			c.Post(tx, book.Entry{Kind: kind, From: book.Cash(share.Account), To: Purse(share.Account), Money: ahead})
			c.Post(tx, book.Entry{Kind: kind, From: SettlementBank, To: book.Bank, Money: ahead})
		}
	}
}
