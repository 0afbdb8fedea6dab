package fund

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Demand is money that a member must pay towards the fund or a default.
type Demand struct {
	Member spec.PartyCode
	USD    decimal.Decimal
	// To gets exactly USD, unless it is the member's own Purse, which keeps the money as paid.
	To book.Purse
	// Kind is the word for it in the call and the ledger, such as "unfunded contribution".
	Kind      string
	Reference string
	// Due is never sooner than a margin call would be.
	Due time.Time
}

// Call makes a payment call in the currency of the member's contribution, and
// returns its ID. A demand for nothing makes no call.
func Call(tx *book.Tx, d Demand) (id string) {
	if !d.USD.IsPositive() {
		return ""
	}
	money := fromUSD(tx.State, d.USD, contributorOf(tx.State, d.Member).Currency)
	return collateral.CallLevy(tx, d.Member, money, d.Due, collateral.Levy{Kind: d.Kind, Reference: d.Reference, USD: d.USD, To: d.To})
}

// Unpaid returns the outstanding demands with a reference, in order of member.
func Unpaid(s *book.State, reference string) (demands []Demand) {
	for _, c := range collateral.Levies(s, "") {
		if c.Levy.Reference == reference {
			demands = append(demands, Demand{c.Account.Member, c.Levy.USD, c.Levy.To, c.Levy.Kind, reference, c.Due})
		}
	}
	return demands
}

// CancelCalls takes back a member's outstanding fund calls. Its margin calls stand.
func CancelCalls(tx *book.Tx, member spec.PartyCode, reason string) {
	for _, c := range collateral.Levies(tx.State, string(member)+"/") {
		collateral.CancelLevy(tx, c, reason)
	}
}
