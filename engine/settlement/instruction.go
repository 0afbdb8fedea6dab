// Package settlement holds the rules for the end of a contract's life,
// starting with the instructions that buyers give on their options.
package settlement

import (
	"time"

	"github.com/novate-fx/novate/registrar/book"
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

var (
	// Elections holds the standing instructions, by the buyer's contract ID.
	Elections = book.NewTable[Election]("election")
	// Agents holds, under AgentKey, the parties that may instruct for a member.
	Agents = book.NewTable[spec.PartyCode]("exercise_agent")
)

// AgentKey is the key in Agents of one member's naming of one agent.
func AgentKey(member, agent spec.PartyCode) string { return string(member) + "/" + string(agent) }

// Instruct records or refuses an instruction, and answers it. The time that
// counts is when the house received it, which may be well before tx.Now.
func Instruct(tx *book.Tx, from spec.Origin, instruction spec.Instruction, received time.Time) {
	answer := spec.Notice{Party: from.Party, Kind: spec.InstructionNotice, Status: spec.InstructionRejected, Answers: &from, Instruction: &instruction}
	contract, reason := boughtOption(tx, from.Party, instruction)
	if reason == nil {
		reason = elect(tx, contract, instruction, Election{Contract: contract.ID, By: from.Party, Received: received.UTC()})
	}
	if answer.Reason = reason; reason == nil {
		answer.Status, answer.ClearingID, answer.Side = spec.InstructionAccepted, contract.Trade, spec.Buy
	}
	tx.Notify(answer)
}

// boughtOption gives one refusal for all that is not the party's, so that it learns nothing of others' trades.
func boughtOption(tx *book.Tx, party spec.PartyCode, instruction spec.Instruction) (*spec.Contract, *spec.Reason) {
	if instruction.Fault != nil {
		return nil, instruction.Fault
	}
	contract, open := book.Contracts.Get(tx.State, instruction.Option)
	if !open {
		if trade, found := book.Trades.Get(tx, instruction.Option); found {
			contract, open = book.Contracts.Get(tx.State, string(trade.Buying.Contract))
		}
	}
	switch {
	case !open || contract.Side != spec.Buy || !actsFor(tx.State, party, contract.Account.Member):
		return nil, spec.UnknownTrade.Because("%.60q is no open contract that %s has bought; name one by its clearing ID or contract ID", instruction.Option, party)
	case contract.Terms.Product != spec.Option:
		return nil, spec.Invalid.Because("the product of %s is %s; only a deliverable option takes an instruction", instruction.Option, contract.Terms.Product)
	}
	return contract, nil
}

func actsFor(s *book.State, party, member spec.PartyCode) bool {
	_, named := Agents.Get(s, AgentKey(member, party))
	return named || party == member
}

func elect(tx *book.Tx, contract *spec.Contract, instruction spec.Instruction, election Election) (reason *spec.Reason) {
	terms, received := contract.Terms, election.Received.Format(time.RFC3339Nano)
	if cut := terms.Option.Cut.On(terms.ValuationDate); !election.Received.Before(cut) {
		return spec.Conflict.Because("the instruction was received at %s; it must come before the cut at %s", received, cut.UTC().Format(time.RFC3339))
	}
	if standing, _ := Elections.Get(tx.State, string(contract.ID)); standing.Received.After(election.Received) {
		return spec.Conflict.Because("the instruction was received at %s, and a later one already stands", received)
	}
	if election.Exercised, reason = exercised(terms, instruction); reason == nil {
		Elections.Put(tx, string(contract.ID), election)
	}
	return reason
}

func exercised(terms spec.Terms, instruction spec.Instruction) (spec.Leg, *spec.Reason) {
	switch {
	case instruction.Abandon && instruction.Amount != nil:
		return spec.Leg{}, spec.Invalid.Because("an abandonment takes no amount; to abandon a part, exercise the rest")
	case instruction.Abandon:
		return spec.Leg{SettlementDate: terms.SettlementDate}, nil
	case instruction.Amount == nil:
		return terms.Leg, nil
	}
	return partOf(terms, *instruction.Amount)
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
