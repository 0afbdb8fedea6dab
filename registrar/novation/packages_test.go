package novation_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
)

var packageDesk = novation.Desk{Risk: riskless{}, Cashier: unpaid{}}

// presentParts sends some parts of a client's package, one by one.
func presentParts(tx *book.Tx, first, last, size int) {
	for i := first; i <= last; i++ {
		part := rupees(fmt.Sprint("PART-", i), "FUND", "BBB")
		part.Parts[0].Package = &spec.Package{ID: "PACKAGE", Size: size}
		packageDesk.Present(tx, spec.Origin{Party: "SOURCE", Protocol: spec.FpML}, part)
	}
}

// expectWholeAfterConsent grants each part, the last first.
func expectWholeAfterConsent(t *testing.T, tx *book.Tx, size int) {
	t.Helper()
	waiting := novation.Pending(tx.State)
	for _, trade := range slices.Backward(waiting) {
		if open := book.Contracts.Len(tx.State); open != 0 {
			t.Fatalf("%d contracts are open before the last consent", open)
		}
		packageDesk.Consent(tx, spec.Origin{Party: "AAA"}, spec.ConsentAnswer{ClearingID: trade.ID, Grant: true})
	}
	var booked []spec.ClearingID
	for _, contract := range book.Contracts.All(tx.State) {
		booked = append(booked, contract.Trade)
	}
	if len(booked) != 2*size || !slices.IsSorted(booked) || len(slices.Compact(booked)) != size {
		t.Errorf("a package of %d has booked the contracts of %v", size, booked)
	}
}

func rowsWritten(t *testing.T, tx *book.Tx, table string) (rows []book.Effect) {
	t.Helper()
	effects, err := tx.Effects(0)
	if err != nil {
		t.Fatal(err)
	}
	return slices.DeleteFunc(effects, func(e book.Effect) bool { return e.Table != table || e.Row == nil })
}

func TestAPackagesRowsDoNotGrowWithIt(t *testing.T) {
	const size, slack = 100, 64
	small, large := smallHouse(), smallHouse()
	presentParts(small, 1, 3, 3)
	presentParts(large, 1, size, size)
	for _, table := range []string{"package", "pending_trade"} {
		longest := func(tx *book.Tx) (bytes int) {
			for _, e := range rowsWritten(t, tx, table) {
				bytes = max(bytes, len(e.Row))
			}
			return bytes
		}
		if few, many := longest(small), longest(large); few == 0 || many > few+slack {
			t.Errorf("a row of %s has %d bytes in a package of 3, and %d in one of %d", table, few, many, size)
		}
	}
	expectWholeAfterConsent(t, large, size)
}

func TestAPackageThatTheFirstReleaseListedGoesOn(t *testing.T) {
	const size = 4
	for field, come := range map[string]int{"parts": 2, "together": size} {
		tx := smallHouse()
		presentParts(tx, 1, come, size)
		var ids []spec.ClearingID
		for _, trade := range novation.Pending(tx.State) {
			ids = append(ids, trade.ID)
		}
		rows := rowsWritten(t, tx, "pending_trade")
		if field == "parts" {
			rows = append(rows, rowsWritten(t, tx, "package")...)
		}
		for _, e := range rows {
			var row map[string]any
			if err := json.Unmarshal(e.Row, &row); err != nil {
				t.Fatal(err)
			}
			delete(row, "previous_part")
			delete(row, "last_part")
			delete(row, "last")
			if (e.Table == "package") == (field == "parts") {
				row[field] = ids
			}
			old, _ := json.Marshal(row)
			if err := tx.Repeat(book.Effect{Table: e.Table, Key: e.Key, Row: old}); err != nil {
				t.Fatal(err)
			}
		}
		presentParts(tx, come+1, size, size)
		expectWholeAfterConsent(t, tx, size)
	}
}
