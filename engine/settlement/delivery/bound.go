package delivery

import (
	"context"
	"slices"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// MandatorySwap is one member's side of a swap to which the house has bound it. It does not name the other side.
type MandatorySwap struct {
	Contract spec.ContractID `json:"contract_id"`
	Account  spec.AccountID  `json:"account"`
	// Role is "borrower" if the swap moves the member's own payment, and "lender" if another's.
	Role string `json:"role"`
	// Reason is "settlement event" or "missed pay-in".
	Reason string  `json:"reason"`
	Near   SwapLeg `json:"near"`
	Far    SwapLeg `json:"far"`
}

// SwapLeg is one exchange of a swap. Both amounts are positive.
type SwapLeg struct {
	Date     spec.Date  `json:"date"`
	Receives spec.Money `json:"receives"`
	Pays     spec.Money `json:"pays"`
}

var mandatorySwaps = book.NewIndex(book.Contracts, func(terms []string, c *spec.Contract) []string {
	if c.Origin != spec.FromMandatorySwap {
		return terms
	}
	return append(terms, "")
})

// MandatorySwaps returns the open ones of one member, or with none of all, in order of contract.
func MandatorySwaps(ctx context.Context, view *book.State, archives store.Reader, member spec.PartyCode) (swaps []MandatorySwap, _ error) {
	for c := range mandatorySwaps.Under(view, "", "") {
		if !concerns(member, c.Account.Member) {
			continue
		}
		swap := MandatorySwap{
			c.ID, c.Account, "lender", "settlement event", swapLeg(c.Terms.Pair, c.Terms.Leg, c.Side), swapLeg(c.Terms.Pair, *c.Terms.Far, c.Side.Opposite()),
		}
		borrows := swap.meetsEvent
		// An event is about a later day than its own.
		if c.Terms.SettlementDate <= c.Terms.TradeDate {
			swap.Reason, borrows = "missed pay-in", swap.meetsMissedPayIn
		}
		own, err := borrows(ctx, view, archives, c.Terms.TradeDate)
		if err != nil {
			return nil, err
		}
		if own {
			swap.Role = "borrower"
		}
		swaps = append(swaps, swap)
	}
	return swaps, nil
}

func swapLeg(pair spec.Pair, leg spec.Leg, side spec.Side) SwapLeg {
	dues := legDues(pair, leg, side)
	if side == spec.Sell {
		slices.Reverse(dues)
	}
	return SwapLeg{leg.SettlementDate, dues[0].Money, dues[1].Neg()}
}

func (m MandatorySwap) meetsEvent(ctx context.Context, _ *book.State, archives store.Reader, made spec.Date) (bool, error) {
	for e, err := range Events.Scan(ctx, archives, book.Prefix(made.String()+"/"+holding{m.Account.Member, m.Near.Receives.Currency}.key())) {
		if err != nil || slices.Contains(e.Contracts, m.Contract) {
			return err == nil, err
		}
	}
	return false, nil
}

func (m MandatorySwap) meetsMissedPayIn(ctx context.Context, view *book.State, archives store.Reader, _ spec.Date) (bool, error) {
	day, err := readDay(ctx, view, archives, m.Near.Date)
	if err != nil {
		return false, err
	}
	at, found := day.find(m.Account.Member, m.Near.Receives.Currency)
	return found && day.Funding[at].RolledTo != 0, nil
}
