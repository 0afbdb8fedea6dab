package defaults

import (
	"slices"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// Declared returns the members that have defaulted, the earliest first, without working out their statements.
func Declared(view *book.State) (members []spec.PartyCode) {
	var rows []Default
	for _, d := range declared.All(view) {
		rows = append(rows, d)
	}
	slices.SortStableFunc(rows, func(a, b Default) int { return a.DeclaredAt.Compare(b.DeclaredAt) })
	for _, d := range rows {
		members = append(members, d.Member)
	}
	return members
}
