package fund

import (
	"cmp"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Contribution is what a member must keep in the fund.
type Contribution struct {
	Member   spec.PartyCode `json:"member"`
	Currency spec.Currency  `json:"currency"`
	// Amount is in USD.
	Amount decimal.Decimal `json:"amount"`
}

var contributions = book.NewTable[Contribution]("fund_contribution")

func contributionOf(s *book.State, member spec.PartyCode) Contribution {
	c, _ := contributions.Get(s, string(member))
	c.Member, c.Currency = member, cmp.Or(c.Currency, spec.USD)
	return c
}

// Found opens a sandbox's fund with the contributions already paid in: equal
// shares of the floor, since nobody has a loss yet.
func Found(tx *book.Tx) {
	shares, rules := Shares(tx.State), SettingsOf(tx.State)
	for _, share := range shares {
		equal := rules.Floor.Div(decimal.NewFromInt(int64(len(shares))))
		amount := decimal.Max(equal, rules.Minimum).RoundCeil(-3).Add(collateral.ToleranceLimit(tx.State, share.Member))
		contributions.Put(tx, string(share.Member), Contribution{share.Member, spec.USD, amount})
		tx.Post(book.Entry{Kind: "fund contribution", From: book.Bank, To: Purse(share.Member), Money: dollars(amount), Reference: "opening"})
	}
}
