// Package transfer moves contracts, and collateral, from one account to another.
//
// move.go is the move itself, which asks nobody. request.go and plan.go say
// what a request may move, and cover.go whether the accounts can bear it.
// decide.go gathers the consents, on a view, and effect.go books what it decides:
// in one command for a Desk, and as bulk work for a Mover.
package transfer

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/handover"
	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Move is one open contract's passage to another account. Whole and Partial make one.
type Move struct {
	// Old ends. Moved opens in the receiving account and Kept, for a part, in the old one.
	Old, Moved, Kept *spec.Contract
}

// Whole returns the move of all of a contract, whatever stage of life it is at.
func Whole(s *book.State, old *spec.Contract, to spec.Booking) Move {
	moved := *old
	// The clearing ID stays behind, because the trade is no business of the receiver's.
	moved.ID, moved.Trade, moved.UTI, moved.Booking = "", "", "", to
	if to.Account.Member != old.Account.Member {
		moved.Provenance = spec.Provenance{}
	}
	moved.Origin, moved.Replaces, moved.Carried = spec.FromTransfer, []spec.ContractID{old.ID}, variation.Mark(s, old).Amount
	return Move{Old: old, Moved: &moved}
}

// Partial returns the move of an amount of a contract's base currency. Its other
// amounts, premium and mark go in proportion, and what stays is the exact remainder.
func Partial(s *book.State, old *spec.Contract, amount decimal.Decimal, to spec.Booking) (Move, *spec.Reason) {
	m, terms := Whole(s, old, to), old.Terms
	if amount.Equal(terms.BaseAmount) {
		return m, nil
	}
	if settlement.Instructed(s, old.ID) || old.Status != spec.Novated {
		return Move{}, spec.Conflict.Because("contract %s is fixed or has a standing instruction, so it can move only whole", old.ID)
	}
	m.Kept = Whole(s, old, old.Booking).Moved
	part, rest, cut := &m.Moved.Terms, &m.Kept.Terms, share{amount, terms.BaseAmount}
	part.Leg, rest.Leg = cut.leg(terms.Leg, terms.Pair)
	legs := []spec.Leg{part.Leg, rest.Leg}
	if terms.Far != nil {
		moved, kept := cut.leg(*terms.Far, terms.Pair)
		part.Far, rest.Far, legs = &moved, &kept, append(legs, moved, kept)
	}
	isEmpty := func(leg spec.Leg) bool { return !leg.BaseAmount.IsPositive() || !leg.QuoteAmount.IsPositive() }
	if !part.BaseAmount.Equal(amount) || slices.ContainsFunc(legs, isEmpty) {
		return Move{}, spec.Invalid.Because("the amount of contract %s is %s; it must be in whole minor units of %s, at most %s, and leave both parts some of each currency",
			old.ID, amount, terms.Pair.Base, terms.BaseAmount)
	}
	if option := terms.Option; option != nil {
		// At any other strike the parts would be series of their own, in which the house is not flat.
		if !part.QuoteAmount.Mul(terms.BaseAmount).Equal(terms.QuoteAmount.Mul(amount)) {
			return Move{}, spec.Invalid.Because("the amount of contract %s is %s, which would change its strike; it must be worth whole minor units of %s at the strike",
				old.ID, amount, terms.Pair.Quote)
		}
		part.Option, rest.Option = new(*option), new(*option)
		part.Option.Premium.Amount, rest.Option.Premium.Amount = cut.of(option.Premium.Amount, option.Premium.Currency)
	}
	m.Moved.Carried, m.Kept.Carried = cut.of(m.Moved.Carried, terms.Pair.MarginCurrency())
	return m, nil
}

// share is the fraction of a contract that moves.
type share struct{ part, whole decimal.Decimal }

func (s share) of(amount decimal.Decimal, currency spec.Currency) (moved, kept decimal.Decimal) {
	moved = amount.Mul(s.part).DivRound(s.whole, currency.Decimals())
	return moved, amount.Sub(moved)
}

func (s share) leg(leg spec.Leg, pair spec.Pair) (moved, kept spec.Leg) {
	moved, kept = leg, leg
	moved.BaseAmount, kept.BaseAmount = s.of(leg.BaseAmount, pair.Base)
	moved.QuoteAmount, kept.QuoteAmount = s.of(leg.QuoteAmount, pair.Quote)
	return moved, kept
}

// Carry makes the moves, with their marks and standing instructions, tells the
// members, and returns the contracts that it opens in the receiving accounts.
// It checks nothing. Call it in a timer's handler or inside Scheduler.Alone.
//
// Deprecated: it makes all the moves in one command. Use Engine.AskTransfer.
func Carry(tx *book.Tx, moves []Move, reference string) (opened []spec.ContractID) {
	marks := handover.Marks{}
	for _, m := range moves {
		marks.Add(m.Old, m.Moved)
	}
	marks.Post(tx, reference)
	for _, m := range moves {
		opened = append(opened, handover.Contract(tx, m.Old, m.Moved, m.Kept, reference))
	}
	return opened
}
