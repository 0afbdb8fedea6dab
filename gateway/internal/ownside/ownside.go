// Package ownside tells a member of a trade by its own contract alone.
//
// A stored trade's status and timeline follow both contracts. They would hide that the member's
// own has been replaced, and would give away what the other member has done with its.
package ownside

import (
	"slices"

	"github.com/novate-fx/novate/spec"
)

// Of returns the side that a party clears, if it clears only one.
func Of(trade *spec.Trade, party spec.PartyCode) (_ spec.Side, isOneSided bool) {
	buys, sells := trade.Buying.Account.Member == party, trade.Selling.Account.Member == party
	if buys {
		return spec.Buy, party != "" && !sells
	}
	return spec.Sell, party != "" && sells
}

// Seen is Trade.SeenBy with the status of the member's own contract. The timeline is left to Timeline.
func Seen(trade *spec.Trade, party spec.PartyCode) *spec.Trade {
	seen := trade.SeenBy(party)
	side, isOneSided := Of(trade, party)
	if !isOneSided {
		return seen
	}
	if own := seen.Clearing(side); own.Contract != "" && !endsBoth(seen.Status) {
		seen.Status = own.Standing()
	}
	// A member whose own message an operator has registered is the trade's source too.
	other := seen.Clearing(side.Opposite())
	other.Contract, other.UTI, other.Status = "", "", ""
	return seen
}

func endsBoth(status spec.Status) bool { return status == spec.Cancelled || status == spec.SetAside }

// endsOne reports whether a contract can end with this status while the other goes on.
func endsOne(status spec.Status) bool {
	return status.IsReplaced() || status == spec.Settled || status == spec.Exercised || status == spec.Expired
}

// Timeline returns the steps of a stored timeline that one contract took part in, and its own end.
// Record is the journal record in which it was replaced, or zero if that is not known.
func Timeline(stored []spec.Step, own *spec.Contract, record uint64) (steps []spec.Step) {
	end, hasEnded := spec.Step{At: own.EndedAt, Status: own.Status, Record: record}, endsOne(own.Status)
	var afterEnd []spec.Step
	for i, step := range stored {
		isLate := hasEnded && step.At.After(end.At)
		// A source's claim of a trade that was entered by hand is the one step that repeats a status.
		switch isClaim := i > 0 && step.Status == stored[i-1].Status; {
		case isClaim && isLate:
			step.Status = end.Status
			afterEnd = append(afterEnd, step)
		case isClaim:
			step.Status = steps[len(steps)-1].Status
			steps = append(steps, step)
		case endsOne(step.Status):
			// A step that says replaced is there only if the other contract has been replaced too.
			if end.Record == 0 && step.Status == end.Status && step.At.Equal(end.At) && !step.Status.IsReplaced() {
				end = step
			}
		case step.Status != spec.Fixed || own.Fixing != nil && !isLate:
			steps = append(steps, step)
		}
	}
	if !hasEnded {
		return steps
	}
	return slices.Concat(steps, []spec.Step{end}, afterEnd)
}
