package settlement

import (
	"cmp"
	"context"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/internal/bulk"
	"github.com/novate-fx/novate/engine/internal/lineage"
	"github.com/novate-fx/novate/engine/internal/rounding"
	"github.com/novate-fx/novate/engine/settlement/internal/amend"
	"github.com/novate-fx/novate/engine/variation"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// The events with which an option ends.
const expiredEvent, exercisedEvent = "expired", "exercised"

// outcome is how one option ends.
type outcome struct {
	Option spec.ContractID `json:"option"`
	// Part is exchanged at the strike. Its amounts are zero if the option expires.
	Part spec.Leg `json:"part,omitzero"`
	// Why completes "Exercised ..." or "Expired ..." for the member.
	Why string `json:"why"`
	// Early says that it ends before its cut, so that any instruction lapses.
	Early bool `json:"early,omitempty"`
	// Last ends a run of options that offset one another. If they do not quite, NotFlat names one of them.
	Last    bool            `json:"last,omitempty"`
	NotFlat spec.ContractID `json:"not_flat,omitempty"`
}

// tally counts a run of options as they end. A series may take many commands.
type tally struct {
	First spec.ContractID `json:"first,omitempty"`
	Ended int             `json:"ended,omitempty"`
	// Returned is their variation margin, which cancels out but for rounding.
	Returned decimal.Decimal `json:"returned,omitzero"`
}

var expiryWork = bulk.NewKind("expiry of options", bulk.Each(conclude), nil)

// end gives effect to all the outcomes that plan returns, or to none.
func (x Expirer) end(ctx context.Context, cause journal.Cause, plan func(*book.State) []outcome) error {
	_, err := expiryWork.Do(ctx, amend.Runner(x.House), cause, func(_ context.Context, view *book.State) (bulk.Plan[tally, outcome], error) {
		return bulk.Plan[tally, outcome]{Items: plan(view)}, nil
	})
	return err
}

// conclude ends an option. After the last of a run, the house takes what rounding has left.
func conclude(tx *book.Tx, t *tally, o outcome) error {
	const roundedEach = 2 // An option's mark, and the share of it that is carried.
	option, open := book.Contracts.Get(tx.State, string(o.Option))
	if !open {
		return fmt.Errorf("option %s is to expire, and is not open", o.Option)
	}
	if o.Early {
		Lapse(tx, option)
	}
	Elections.Delete(tx, string(option.ID))
	*t = tally{cmp.Or(t.First, option.ID), t.Ended + 1, t.Returned.Add(o.conclude(tx, option))}
	if !o.Last {
		return nil
	}
	run, date := *t, option.Terms.ValuationDate
	*t = tally{}
	if o.NotFlat != "" {
		tx.Alert(spec.Event{Name: "house not flat", Reference: string(o.NotFlat), Date: date, Text: fmt.Sprintf(
			"The bought and sold amounts differ in the series of option %s. Its buyers exercise as usual, and the house holds the difference.", o.NotFlat)})
	}
	residue := spec.Money{Currency: option.Terms.Pair.MarginCurrency(), Amount: run.Returned}
	tx.Post(book.Entry{Kind: "rounding", Date: date, From: variation.Residue, To: book.Rounding, Money: residue, Reference: string(run.First)})
	return rounding.Check(tx.State, "the variation margin returned at the expiry of "+string(run.First), roundedEach*run.Ended, residue)
}

// conclude ends the option, and returns the variation margin that its member
// hands back. The exercised part's share stays with the contract that is born,
// so that exercise itself moves no cash.
func (o outcome) conclude(tx *book.Tx, option *spec.Contract) decimal.Decimal {
	terms := option.Terms
	returned := variation.Mark(tx.State, option)
	carried := returned.Amount.Mul(o.Part.BaseAmount).DivRound(terms.BaseAmount, returned.Currency.Decimals())
	returned.Amount = returned.Amount.Sub(carried)
	tx.Post(book.Entry{
		Kind: "variation returned", Date: terms.ValuationDate, From: book.Cash(option.Account), To: book.Variation(option.Account),
		Money: returned, Reference: string(option.ID),
	})
	if o.Part.BaseAmount.IsZero() {
		tx.ConcludeContract(*option, spec.Expired, spec.Event{Name: expiredEvent, Date: terms.ValuationDate, Text: "Expired " + o.Why + "."})
		return returned.Amount
	}
	base, quote := spec.Money{Currency: terms.Pair.Base, Amount: o.Part.BaseAmount}, spec.Money{Currency: terms.Pair.Quote, Amount: o.Part.QuoteAmount}
	tx.ConcludeContract(*option, spec.Exercised, spec.Event{
		Name: exercisedEvent, Date: terms.ValuationDate, Text: fmt.Sprintf("Exercised for %s against %s %s.", base, quote, o.Why),
	})
	born := tx.BegetContract(o.exchange(tx.State, option, carried), spec.Event{
		Name: "born of exercise", Date: terms.SettlementDate, Text: fmt.Sprintf("Replaces option %s, and exchanges %s and %s at its strike.", option.ID, base, quote),
	})
	lineage.Exercised(tx, option.ID, born.ID)
	return returned.Amount
}

// exchange returns the spot or forward contract that the exercised part becomes.
func (o outcome) exchange(s *book.State, option *spec.Contract, carried decimal.Decimal) spec.Contract {
	terms := spec.Terms{Product: spec.Forward, TradeDate: option.Terms.ValuationDate, Pair: option.Terms.Pair, Leg: o.Part}
	terms.SettlementDate = option.Terms.SettlementDate // A holiday may have moved it since the instruction.
	if spot, _ := s.Eligibility().SpotDate(terms, terms.TradeDate); terms.SettlementDate <= spot {
		terms.Product = spec.Spot
	}
	side := option.Side
	if option.Terms.Option.Right == spec.Put {
		side = side.Opposite()
	}
	return spec.Contract{
		Trade: option.Trade, Provenance: option.Provenance, Booking: option.Booking, Side: side, Terms: terms,
		Origin: spec.FromExercise, Since: option.Since, Carried: carried, Replaces: []spec.ContractID{option.ID},
	}
}
