package api

import (
	"cmp"
	"fmt"

	"github.com/novate-fx/novate/spec"
)

// plainEnds are the ends that leave no contract behind.
var plainEnds = map[spec.Status]string{
	spec.Settled: "settlement", spec.Expired: "expiry", spec.Cancelled: "cancellation", spec.SetAside: "setting aside",
}

func (p Passage) act() string { return cmp.Or(p.Reference, "a "+p.How) }

func birthInWords(contract *spec.Contract, born Passage) string {
	switch {
	case contract.Origin == spec.FromRegistration:
		return fmt.Sprintf("Born of the novation of trade %s.", contract.Trade)
	case contract.Origin == spec.FromMandatorySwap:
		return "Born as a mandatory swap, to which the house bound the member so that a settlement could be met."
	case len(contract.Replaces) == 0:
		return fmt.Sprintf("Born of %s.", contract.Origin)
	case contract.Origin == spec.FromExercise:
		return fmt.Sprintf("Born of the exercise of option %s.", contract.Replaces[0])
	case contract.Origin == spec.FromCompression:
		return fmt.Sprintf("Born of %s, which ended %d contracts.", born.act(), born.Contracts)
	case born.Elsewhere > 0:
		return fmt.Sprintf("Born of %s, from another member's contract.", born.act())
	default:
		return fmt.Sprintf("Born of %s, from contract %s.", born.act(), contract.Replaces[0])
	}
}

// endInWords is told if the search for successors was given up, since there may then be some.
func endInWords(contract *spec.Contract, end Passage, gaveUp bool) string {
	how := "Ended in " + end.act()
	if contract.Status == spec.Exercised || plainEnds[contract.Status] != "" {
		how = "Ended by " + end.How
	}
	switch {
	case gaveUp:
		return how + ". An earlier release kept no link to what replaced it; that day's trade repository file has it."
	case end.Contracts == 0 && contract.Status == spec.Compressed:
		return how + ", where its lot netted to nothing."
	case end.Contracts == 0:
		return how + "."
	case end.Elsewhere == end.Contracts:
		return how + ", and passed to another member."
	case end.Elsewhere > 0:
		return how + ". A part passed to another member, and the rest is a new contract."
	case end.Contracts == 1:
		return how + ", and was replaced by one contract."
	default:
		return fmt.Sprintf("%s, and was replaced by %d contracts.", how, end.Contracts)
	}
}

// unrecorded says what is not known of an act from before the house kept links.
func unrecorded(isSo bool, p Passage) string {
	switch {
	case isSo && p.How == string(spec.FromTransfer):
		return " An earlier release did not record here whether that was an agreed transfer, a port or an auction; the member's messages say."
	case isSo && p.How == string(spec.FromCompression):
		return " An earlier release did not record its number here; that day's compression results have it."
	default:
		return ""
	}
}
