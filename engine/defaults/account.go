package defaults

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/internal/unfunded"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// AccountStatus says what is becoming of one of the defaulter's accounts.
type AccountStatus string

// An account is Held until it goes one of three ways.
const (
	Held AccountStatus = "HELD"
	// Porting waits for the backup member's consent.
	Porting AccountStatus = "PORTING"
	Ported  AccountStatus = "PORTED"
	// ClosingOut has been hedged or sold in part, and can no longer port.
	ClosingOut AccountStatus = "CLOSING OUT"
	// Pooled is an FCM's client whose contracts are in the hedged accounts.
	Pooled AccountStatus = "POOLED"
)

// Account is one of the defaulter's accounts. Each bears its own loss first.
type Account struct {
	ID     spec.AccountID `json:"id"`
	Status AccountStatus  `json:"status"`
	// Backup is the account to which it ports.
	Backup spec.AccountID `json:"backup,omitzero"`
	// Collateral is what it held at the declaration, before any end of day whose call was missed, with no haircut.
	Collateral decimal.Decimal `json:"collateral"`
	// Support is what the waterfall has paid into it, and Returned what its owner has had back.
	Support  decimal.Decimal `json:"support"`
	Returned decimal.Decimal `json:"returned"`
	// Clients share it, if it is a hedged account, and Margin is its own at the last end of day.
	Clients []Client        `json:"clients,omitempty"`
	Margin  decimal.Decimal `json:"margin,omitzero"`
}

func (a *Account) isHouse() bool { return a.ID.Name == spec.HouseAccount }

func (d *Default) account(id spec.AccountID) (*Account, error) {
	at := slices.IndexFunc(d.Accounts, func(a Account) bool { return a.ID == id })
	if at < 0 {
		return nil, spec.NotFound.Because("%.80q is not an account of the defaulter %s", id, d.Member)
	}
	return &d.Accounts[at], nil
}

// atSpot counts a currency that has never been quoted for nothing, as cover does.
func atSpot(s *book.State, money spec.Money) decimal.Decimal {
	worth, _ := market.Basis.Value(s).InDollars(money)
	return worth
}

func possessions(s *book.State, account spec.AccountID) []spec.Money {
	return slices.AppendSeq(collateral.Proceeds(s, account), s.Holdings(book.Cash(account)))
}

// collateralOf undoes the account's payments whose call was never met, since they are the first of the loss.
func collateralOf(s *book.State, account spec.AccountID, unmet []variation.Payment) (total decimal.Decimal) {
	cash := map[spec.Currency]decimal.Decimal{}
	for money := range s.Holdings(book.Cash(account)) {
		cash[money.Currency] = money.Amount
	}
	for _, p := range unmet {
		cash[p.Currency] = cash[p.Currency].Sub(p.Variation).Sub(p.PriceAlignment)
	}
	for currency, amount := range cash {
		total = total.Add(positive(atSpot(s, spec.Money{Currency: currency, Amount: amount})))
	}
	for _, money := range collateral.Proceeds(s, account) {
		total = total.Add(atSpot(s, money))
	}
	return total
}

// worth returns what an account would be left with if all that it holds were sold.
func worth(s *book.State, account spec.AccountID) (total decimal.Decimal) {
	for _, money := range possessions(s, account) {
		total = total.Add(atSpot(s, money))
	}
	return total
}

func isOverdrawn(s *book.State, account spec.AccountID) bool {
	return slices.ContainsFunc(slices.Collect(s.Holdings(book.Cash(account))), func(m spec.Money) bool { return m.Amount.IsNegative() })
}

// exchange turns each of an account's balances into USD at spot.
func (d *Default) exchange(tx *trial, account spec.AccountID) {
	for _, money := range slices.Collect(tx.Holdings(book.Cash(account))) {
		if dollars, quoted := market.Basis.Value(tx.State).InDollars(money); quoted && money.Currency != spec.USD {
			unfunded.NoteSale(tx.Tx, book.Cash(account), money.Currency)
			collateral.PayAsUSD(tx.Tx, book.Entry{Kind: "close-out at spot", From: book.Cash(account), To: book.Cash(account), Money: money, Reference: d.reference()}, dollars)
		}
	}
}

// liquidate leaves an account with nothing but USD.
func (d *Default) liquidate(tx *trial, account spec.AccountID) {
	collateral.SellSecurities(tx.Tx, account)
	d.exchange(tx, account)
}

func (d *Default) post(tx *trial, kind string, from, to book.Purse, amount decimal.Decimal) {
	tx.Post(book.Entry{Kind: kind, From: from, To: to, Money: spec.Dollars(amount), Reference: d.reference()})
}

// support sets what the waterfall has paid into an account.
func (d *Default) support(tx *trial, a *Account, amount decimal.Decimal) {
	d.post(tx, "default loss covered", d.pool(), book.Cash(a.ID), amount.Sub(a.Support))
	a.Support = amount
}
