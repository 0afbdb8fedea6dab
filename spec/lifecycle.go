package spec

import (
	"cmp"

	"github.com/shopspring/decimal"
)

// The statuses through which a contract goes after novation.
const (
	// Fixed is a non-deliverable whose settlement amount is known.
	Fixed   Status = "FIXED"
	Settled Status = "SETTLED"
	// Exercised is a deliverable option that has become, in whole or part, a spot or forward contract.
	Exercised Status = "EXERCISED"
	// Expired is an option that has ended with nothing to pay.
	Expired Status = "EXPIRED"
	// Compressed and Transferred contracts live on in those that replace them.
	Compressed  Status = "COMPRESSED"
	Transferred Status = "TRANSFERRED"
)

// ContractNotice tells a member of an Event in the life of a Contract.
const ContractNotice NoticeKind = "contract"

// Fixing is the rate at which a non-deliverable settles.
type Fixing struct {
	// Rate is in the market's quotation.
	Rate decimal.Decimal `json:"rate"`
	// Date is the day for which it was published. It is after the valuation
	// date if valuation was postponed.
	Date Date `json:"date"`
	// Source is the rate option, or the fallback that stood in for it.
	Source string `json:"source"`
}

// IsReplaced reports whether a contract with this status lives on in others.
func (s Status) IsReplaced() bool { return s == Compressed || s == Transferred }

// Standing returns the status of the side's contract.
func (c Clearing) Standing() Status { return cmp.Or(c.Status, Novated) }

// StatusOfContracts returns the status of a trade that has novated. It moves on
// when both contracts have. One that was replaced no longer counts, so the other
// member's trade goes on as before.
func (t *Trade) StatusOfContracts() Status {
	switch buyer, seller := t.Buying.Standing(), t.Selling.Standing(); {
	case seller.IsReplaced():
		return buyer
	case buyer.IsReplaced():
		return seller
	case buyer == Novated || seller == Novated:
		return Novated
	case buyer == Fixed || seller == Fixed:
		return Fixed
	default:
		return buyer
	}
}

// OwesPremium reports whether a premium has still to pass through the house.
// One that fell due before the trade was cleared was paid between its parties.
func (c *Contract) OwesPremium() bool {
	option := c.Terms.Option
	return option != nil && !c.PremiumPaid && !option.Premium.Amount.IsZero() && option.PremiumDate >= c.Since
}

// Premium returns an option's premium as the member sees it: negative for the buyer.
func (c *Contract) Premium() Money {
	premium := c.Terms.Option.Premium
	return Money{premium.Currency, c.Side.Opposite().Signed(premium.Amount)}
}
