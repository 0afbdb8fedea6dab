package fixing

import (
	"testing"
	"time"

	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

func TestAReplacementReadsOnlyItsOwnCurrencysContracts(t *testing.T) {
	tx := book.Begin(book.NewState(), time.Time{}, nil)
	for number := range uint64(1000) {
		c := &spec.Contract{ID: book.ContractID(number), Terms: spec.Terms{Product: spec.NDF, Pair: spec.Pair{Base: spec.USD, Quote: "KRW"}}}
		if number%100 == 0 {
			c.Terms.Pair.Quote = "INR"
		}
		book.Contracts.Put(tx, string(c.ID), c)
	}
	var found []*spec.Contract
	err := tx.TryWithin(20, func(tx *book.Tx) error {
		found = Replacement{Currency: "INR", RateOption: "INR.FBIL/INR01"}.contracts(tx.State)
		return nil
	})
	if err != nil || len(found) != 10 {
		t.Errorf("it found %d contracts, want 10: %v", len(found), err)
	}
}
