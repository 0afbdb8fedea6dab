package collateral

import (
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Levy says what a call for the default fund is for, and where its money goes.
type Levy struct {
	Kind      string `json:"kind"`
	Reference string `json:"reference"`
	// USD is what the call was worth when it was made. To gets exactly that,
	// unless it is the member's own fund purse, which keeps the money as paid.
	USD decimal.Decimal `json:"usd"`
	To  book.Purse      `json:"to"`
	// Replaces is a currency that the member gets back from the fund once it has paid.
	Replaces spec.Currency `json:"replaces,omitempty"`
}

// FundAccount returns a member's default fund account. It holds no contracts, and covers none.
func FundAccount(member spec.PartyCode) spec.AccountID {
	return spec.AccountID{Member: member, Name: "F"}
}

// FundPurse returns the purse of a member's default fund contribution.
func FundPurse(member spec.PartyCode) book.Purse {
	return book.Purse(FundAccount(member).String() + ":fund")
}

// CallLevy calls a positive amount on a member's fund account, and returns the
// call's ID. The member has at least the usual time to pay.
func CallLevy(tx *book.Tx, member spec.PartyCode, money spec.Money, due time.Time, levy Levy) string {
	return Call{
		Account: FundAccount(member), Money: money, Parts: Parts{DefaultFund: money.Amount}, Due: due.UTC(), Run: Run{Date: tx.Today()}, Levy: &levy,
	}.send(tx)
}

var levies = book.NewIndex(outstanding, func(terms []string, c Call) []string {
	if c.Levy == nil {
		return terms
	}
	return append(terms, "")
})

// Levies returns the unpaid default fund calls of the accounts whose IDs start with a prefix.
func Levies(s *book.State, prefix string) (calls []Call) {
	for c := range levies.Under(s, "", prefix) {
		if !strings.HasPrefix(under(c.Account)+c.ID, prefix) {
			break
		}
		calls = append(calls, c)
	}
	return calls
}

// CancelLevy takes back one of the calls that Levies returned. Unlike Cancel, it reads no archive.
func CancelLevy(tx *book.Tx, c Call, reason string) { c.cancel(tx, "", reason) }

func contributesEUR(s *book.State, member spec.PartyCode) bool {
	return s.Balance(FundPurse(member), spec.EUR).Add(Owed(s, FundAccount(member))[spec.EUR]).IsPositive()
}

// creditFund passes all money through the member's own purse, so that its statement shows it.
func (c Call) creditFund(tx *book.Tx) {
	own := FundPurse(c.Account.Member)
	tx.Post(book.Entry{Kind: c.Levy.Kind, From: book.Bank, To: own, Money: c.Money, Reference: c.ID})
	if c.Levy.To != own {
		PayAsUSD(tx, book.Entry{Kind: c.Levy.Kind, From: own, To: c.Levy.To, Money: c.Money, Reference: c.Levy.Reference}, c.Levy.USD)
	}
	if old := c.Levy.Replaces; old != "" {
		held := spec.Money{Currency: old, Amount: excess(tx.Balance(own, old), decimal.Zero)}
		tx.Post(book.Entry{Kind: "fund repayment", From: own, To: book.Bank, Money: held, Reference: c.ID})
	}
}

// PayAsUSD posts an entry whose payee gets USD. Any other currency is sold to the bank for that amount.
func PayAsUSD(tx *book.Tx, entry book.Entry, dollars decimal.Decimal) {
	if entry.Currency != spec.USD {
		sale := entry
		sale.To = book.Bank
		tx.Post(sale)
		entry.From, entry.Money = book.Bank, spec.Dollars(dollars)
	}
	tx.Post(entry)
}
