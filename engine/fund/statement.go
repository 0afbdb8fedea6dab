package fund

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Contribution is a member's part of the fund as it was last set, and what has been paid towards it.
type Contribution struct {
	Share
	Allotment
	// Balances are what Held is the value of. There are two only while a switch is unpaid.
	Balances []spec.Money `json:"balances"`
	// Called is the sum of its outstanding fund calls, in Currency.
	Called decimal.Decimal `json:"called"`
	// Interest has accrued and has not been paid. It is negative if the member owes it.
	Interest    []spec.Money `json:"interest"`
	New         bool         `json:"new"`
	Defaulter   bool         `json:"defaulter"`
	LockedUntil spec.Date    `json:"locked_until,omitzero"`
}

// Contributions returns every member's contribution, in order of member.
func Contributions(s *book.State) (all []Contribution) {
	last := latest(s)
	for _, share := range Shares(s) {
		c, defaulter := contributorOf(s, share.Member), s.Party(share.Member).Defaulter
		allotted, shares := last.Allotments[c.Member]
		if !shares && !defaulter {
			allotted = c.onJoining(s)
		}
		all = append(all, Contribution{
			Share: share, Allotment: allotted, Balances: slices.AppendSeq([]spec.Money{}, s.Holdings(Purse(c.Member))),
			Called: collateral.Owed(s, collateral.FundAccount(c.Member))[c.Currency], Interest: accrued(s, c.Member),
			New: !c.Established, Defaulter: defaulter, LockedUntil: c.LockedUntil,
		})
	}
	return all
}
