// Package transfer moves contracts, and collateral, from one account to another.
//
// move.go is the move itself, which asks nobody. request.go and plan.go say
// what a request may move, cover.go whether the accounts can bear it, and
// desk.go gathers the consents.
package transfer

import (
	"fmt"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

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
func Carry(tx *book.Tx, moves []Move, reference string) (opened []spec.ContractID) {
	event := func(name, format string, old spec.ContractID) spec.Event {
		return spec.Event{Name: name, Date: tx.Today(), Text: fmt.Sprintf(format, old, reference)}
	}
	carryMarks(tx, moves, reference)
	for _, m := range moves {
		old := m.Old.ID
		tx.ConcludeContract(*m.Old, spec.Transferred, event("transferred", "Contract %s has ended in %s.", old))
		if m.Kept != nil {
			tx.BegetContract(*m.Kept, event("left by transfer", "This contract is what is left of %s after %s.", old))
		}
		moved := tx.BegetContract(*m.Moved, event("born of transfer", "This contract comes of %s, by %s.", old))
		settlement.Bequeath(tx, old, moved)
		opened = append(opened, moved.ID)
	}
	return opened
}

// carryMarks moves the record of the variation margin paid so far. No cash moves.
func carryMarks(tx *book.Tx, moves []Move, reference string) {
	entries := map[string]book.Entry{}
	for _, m := range moves {
		if m.Old.Account == m.Moved.Account {
			continue
		}
		currency := m.Old.Terms.Pair.MarginCurrency()
		key := fmt.Sprint(m.Old.Account, " ", m.Moved.Account, " ", currency)
		entries[key] = book.Entry{
			Kind: "variation transferred", From: book.Variation(m.Moved.Account), To: book.Variation(m.Old.Account),
			Money: spec.Money{Currency: currency, Amount: entries[key].Amount.Add(m.Moved.Carried)}, Reference: reference,
		}
	}
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		tx.Post(entries[key])
	}
}
