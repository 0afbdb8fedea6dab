package unfunded

import (
	"maps"
	"slices"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// lateMembers has a row for each member that has missed a pay-in and not made it good. The ledger
// cannot tell: it nets all days, and shows neither variation margin asked for ahead nor what is rolled.
var lateMembers = book.NewTable[bool]("late_member")

// SetLate replaces the members that have missed a pay-in.
func SetLate(tx *book.Tx, members map[spec.PartyCode]bool) {
	for member := range lateMembers.All(tx.Freeze()) {
		if !members[spec.PartyCode(member)] {
			lateMembers.Delete(tx, member)
		}
	}
	for _, member := range slices.Sorted(maps.Keys(members)) {
		if members[member] && !IsLate(tx.State, member) {
			lateMembers.Put(tx, string(member), true)
		}
	}
}

// IsLate reports whether a member has missed a pay-in and not made it good.
func IsLate(s *book.State, member spec.PartyCode) bool {
	late, _ := lateMembers.Get(s, string(member))
	return late
}
