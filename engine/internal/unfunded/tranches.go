package unfunded

import (
	"reflect"
	"slices"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

// tranche is debts in one currency that arose together, and the cash that is held back for them.
type tranche struct {
	Date  spec.Date      `json:"date"`
	Debts []book.Balance `json:"debts"`
	Holds []book.Balance `json:"holds"`
}

// trancheRow is a tranche, or as much of one as a command may store at once.
type trancheRow struct {
	tranche
	// Continues marks a row that belongs to the tranche of the row before.
	Continues bool `json:"continues,omitempty"`
}

// trancheRows are in order of age. There are none while no purse is overdrawn.
var trancheRows = book.NewTable[trancheRow]("unfunded_gain")

var rowsByHolder = book.NewIndex(trancheRows, func(terms []string, row trancheRow) []string {
	for _, hold := range row.Holds {
		terms = append(terms, string(hold.Purse))
	}
	return terms
})

func tranchesOf(s *book.State) (tranches []tranche) {
	for _, row := range trancheRows.All(s) {
		if !row.Continues {
			tranches = append(tranches, tranche{row.Date, slices.Clip(row.Debts), slices.Clip(row.Holds)})
			continue
		}
		t := &tranches[len(tranches)-1]
		t.Debts, t.Holds = append(t.Debts, row.Debts...), append(t.Holds, row.Holds...)
	}
	return tranches
}

func keep(tx *book.Tx, tranches []tranche) {
	const mostEach = 16
	cut := func(all []book.Balance, first int) []book.Balance {
		if first >= len(all) {
			return nil
		}
		return all[first:min(first+mostEach, len(all))]
	}
	count := 0
	for _, t := range tranches {
		for first := 0; first < max(len(t.Debts), len(t.Holds), 1); first += mostEach {
			count++
			key, row := book.Serial(uint64(count)), trancheRow{tranche{t.Date, cut(t.Debts, first), cut(t.Holds, first)}, first > 0}
			if stored, _ := trancheRows.Get(tx.State, key); !reflect.DeepEqual(stored, row) {
				trancheRows.Put(tx, key, row)
			}
		}
	}
	for at := trancheRows.Len(tx.State); at > count; at-- {
		trancheRows.Delete(tx, book.Serial(uint64(at)))
	}
}
