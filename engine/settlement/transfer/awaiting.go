package transfer

import (
	"slices"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Awaiting returns the transfers that wait for a party's answer, without their contracts. Each awaits only that party's voices.
func Awaiting(s *book.State, party *spec.Party) (found []Transfer) {
	for _, stored := range waiting.All(s) {
		t, others := stored.seenBy(party), stored.Transfer
		others.hear(party)
		t.Agreed = nil
		if t.Awaits = slices.DeleteFunc(slices.Clone(t.Awaits), func(v Voice) bool { return slices.Contains(others.Awaits, v) }); len(t.Awaits) > 0 {
			found = append(found, t)
		}
	}
	return found
}
