// Package settlement takes deliverable options through expiry: instructions,
// automatic exercise, assignment, and the expiry of options that offset.
//
// Its sub-packages hold the other ways in which a contract ends.
package settlement

import (
	"context"
	"fmt"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// Election is the instruction that stands on a bought option.
type Election struct {
	Contract spec.ContractID `json:"contract"`
	By       spec.PartyCode  `json:"by"`
	Received time.Time       `json:"received"`
	// Exercised is the part to exchange at the strike. Its amounts are zero if
	// the option is abandoned.
	Exercised spec.Leg `json:"exercised"`
}

// Elections holds the standing instructions, by the buyer's contract ID.
var Elections = book.NewTable[Election]("election")

// Instructed reports whether an instruction stands on a contract.
func Instructed(s *book.State, id spec.ContractID) bool {
	_, stands := Elections.Get(s, string(id))
	return stands
}

// Lapse drops any instruction on a contract that ends before its cut, and tells the member.
func Lapse(tx *book.Tx, contract *spec.Contract) {
	if !Instructed(tx.State, contract.ID) {
		return
	}
	Elections.Delete(tx, string(contract.ID))
	tellOfInstruction(tx, contract, "instruction lapsed", fmt.Sprintf("Option %s has ended before its cut, so the instruction on it is disregarded.", contract.ID))
}

// Bequeath passes any instruction to the option that replaces its own whole, and tells that one's member.
func Bequeath(tx *book.Tx, old spec.ContractID, heir *spec.Contract) {
	election, stands := Elections.Get(tx.State, string(old))
	if !stands {
		return
	}
	Elections.Delete(tx, string(old))
	election.Contract = heir.ID
	Elections.Put(tx, string(heir.ID), election)
	tellOfInstruction(tx, heir, "instruction inherited",
		fmt.Sprintf("Option %s comes with an instruction, which stands unless you replace it: %s.", heir.ID, election.Describe(heir.Terms)))
}

func tellOfInstruction(tx *book.Tx, option *spec.Contract, name, text string) {
	tx.Tell(option.Account.Member, spec.Event{Name: name, Account: option.Account, Reference: string(option.ID), Date: option.Terms.ValuationDate, Text: text})
}

// lapseStranded catches an instruction whose contract ended with no call to Lapse or Bequeath.
// Call it off the writer.
func lapseStranded(ctx context.Context, tx *book.Tx, archives store.Reader) error {
	for id := range Elections.All(tx.Freeze()) {
		if _, open := book.Contracts.Get(tx.State, id); open {
			continue
		}
		contract, found, err := book.EndedContracts.Read(ctx, archives, id)
		if err != nil {
			return err
		}
		if found {
			Lapse(tx, contract)
		}
	}
	return nil
}

// Instruct records or refuses an instruction, and answers it. The time that
// counts is when the house received it, which may be well before tx.Now.
func Instruct(tx *book.Tx, from spec.Origin, instruction spec.Instruction, received time.Time) {
	answer := spec.Notice{Party: from.Party, Kind: spec.InstructionNotice, Status: spec.InstructionRejected, Answers: &from, Instruction: &instruction}
	contract, reason := boughtOption(tx, from.Party, instruction)
	var standing Election
	if reason == nil {
		standing, _ = Elections.Get(tx.State, string(contract.ID))
		reason = elect(tx, contract, instruction, Election{Contract: contract.ID, By: from.Party, Received: received.UTC()})
	}
	if answer.Reason = reason; reason == nil {
		answer.Status, answer.Side = spec.InstructionAccepted, spec.Buy
		// A contract that was transferred may have come from another member's trade.
		if contract.Origin == spec.FromRegistration {
			answer.ClearingID = contract.Trade
		}
	}
	tx.Notify(answer)
	// A FIX or FpML client that was written for a release expects the answer alone.
	if reason == nil && standing.Contract != "" && from.Protocol == spec.API {
		tellOfReplacement(tx, contract, standing, instruction.Add)
	}
}

// tellOfReplacement keeps a second part from being taken for an addition to the first. A repeat or a true addition needs no word.
func tellOfReplacement(tx *book.Tx, option *spec.Contract, was Election, added bool) {
	now, _ := Elections.Get(tx.State, string(option.ID))
	if part := was.Exercised.BaseAmount; part.Equal(now.Exercised.BaseAmount) || added && part.IsPositive() {
		return
	}
	tellOfInstruction(tx, option, "instruction replaced", fmt.Sprintf("On option %s, the instruction to %s no longer stands. That of %s, to %s, has taken its place.",
		option.ID, was.Describe(option.Terms), now.By, now.Describe(option.Terms)))
}

// boughtOption gives one refusal for all that is not the party's, so that it learns nothing of others' trades.
func boughtOption(tx *book.Tx, party spec.PartyCode, instruction spec.Instruction) (*spec.Contract, *spec.Reason) {
	if instruction.Fault != nil {
		return nil, instruction.Fault
	}
	contract := findContract(tx, instruction.Option)
	if contract == nil {
		if trade, found := book.Trades.Get(tx, instruction.Option); found {
			contract = findContract(tx, string(trade.Buying.Contract))
		}
	}
	switch {
	case contract == nil || contract.Side != spec.Buy || !ActsFor(tx.State, party, contract.Account.Member):
		return nil, spec.UnknownTrade.Because("%.60q is no open contract that %s has bought; name one by its clearing ID or contract ID", instruction.Option, party)
	case tx.Party(contract.Account.Member).Defaulter:
		return nil, spec.MemberInDefault.Because("%s is in default, and its options are now the house's to exercise", contract.Account.Member)
	case contract.Terms.Product != spec.Option:
		return nil, spec.Invalid.Because("the product of %s is %s; only a deliverable option takes an instruction", instruction.Option, contract.Terms.Product)
	}
	return contract, nil
}

// findContract returns a contract, open or ended, or nil.
func findContract(tx *book.Tx, id string) *spec.Contract {
	contract, open := book.Contracts.Get(tx.State, id)
	if !open && id != "" {
		contract, _ = book.EndedContracts.Get(tx, id)
	}
	return contract
}

func elect(tx *book.Tx, contract *spec.Contract, instruction spec.Instruction, election Election) (reason *spec.Reason) {
	received, cut := election.Received.Format(time.RFC3339Nano), ExpiryOf(contract).At()
	standing, _ := Elections.Get(tx.State, string(contract.ID))
	switch {
	case !election.Received.Before(cut):
		return spec.Conflict.Because("the instruction was received at %s; it must come before the cut at %s", received, cut.Format(time.RFC3339))
	case contract.Status != spec.Novated:
		return spec.Conflict.Because("option %s is %s; only an open option takes an instruction, by its own contract ID if it replaced another", contract.ID, contract.Status)
	case standing.Received.After(election.Received):
		return spec.Conflict.Because("the instruction was received at %s, and a later one already stands", received)
	}
	if election.Exercised, reason = exercised(contract.Terms, instruction, standing.Exercised); reason != nil {
		return reason
	}
	Elections.Put(tx, string(contract.ID), election)
	if election.By != contract.Account.Member {
		tellOfInstruction(tx, contract, "agent instructed",
			fmt.Sprintf("Your agent %s has instructed on option %s: %s.", election.By, contract.ID, election.Describe(contract.Terms)))
	}
	return nil
}

// Describe says in a few words what the instruction does to its option.
func (e Election) Describe(option spec.Terms) string {
	switch part := e.Exercised.BaseAmount; {
	case part.IsZero():
		return "abandon"
	case part.Equal(option.BaseAmount):
		return "exercise all"
	default:
		return "exercise " + spec.Money{Currency: option.Pair.Base, Amount: part}.String()
	}
}

func exercised(terms spec.Terms, instruction spec.Instruction, standing spec.Leg) (spec.Leg, *spec.Reason) {
	switch {
	case instruction.Add && instruction.Amount == nil:
		return spec.Leg{}, spec.Invalid.Because("add is set and the amount is missing; give the currency and the amount to add")
	case instruction.Abandon && instruction.Amount != nil:
		return spec.Leg{}, spec.Invalid.Because("an abandonment takes no amount; to abandon a part, exercise the rest")
	case instruction.Abandon:
		return spec.Leg{SettlementDate: terms.SettlementDate}, nil
	case instruction.Amount == nil:
		return terms.Leg, nil
	}
	part, reason := partOf(terms, *instruction.Amount)
	if reason != nil || !instruction.Add {
		return part, reason
	}
	return addTo(terms, standing, *instruction.Amount)
}

// addTo sums in the stated currency, so that the other amount is rounded once.
func addTo(terms spec.Terms, standing spec.Leg, more spec.Money) (spec.Leg, *spec.Reason) {
	have, whole := standing.BaseAmount, terms.BaseAmount
	if more.Currency == terms.Pair.Quote {
		have, whole = standing.QuoteAmount, terms.QuoteAmount
	}
	if left := (spec.Money{Currency: more.Currency, Amount: whole.Sub(have)}); more.Amount.GreaterThan(left.Amount) {
		return spec.Leg{}, spec.Invalid.Because("the amount to add is %s, and the instruction that stands leaves only %s", more, left)
	}
	return partOf(terms, spec.Money{Currency: more.Currency, Amount: have.Add(more.Amount)})
}

// partOf keeps the stated amount, and finds the other in proportion.
func partOf(terms spec.Terms, part spec.Money) (spec.Leg, *spec.Reason) {
	leg := terms.Leg
	if !terms.Pair.Has(part.Currency) {
		return leg, spec.Invalid.Because("the amount's currency is %q; it must be one of %s", part.Currency, terms.Pair)
	}
	stated, other := &leg.BaseAmount, &leg.QuoteAmount
	if part.Currency == terms.Pair.Quote {
		stated, other = other, stated
	}
	whole, counter := *stated, terms.Pair.Other(part.Currency)
	*stated, *other = part.Amount, other.Mul(part.Amount).DivRound(whole, counter.Decimals())
	if !other.IsPositive() || stated.GreaterThan(whole) || !part.Currency.Round(*stated).Equal(*stated) {
		return leg, spec.Invalid.Because("the amount is %s %s; it must be in whole minor units, worth at least one of %s, and at most %s",
			part.Currency, part.Amount, counter, whole)
	}
	return leg, nil
}
