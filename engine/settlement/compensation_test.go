package settlement_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

func (h house) compensates(price string, want ...string) {
	h.TB.Helper()
	right := settlement.ReferencePrice{Expiry: settlement.Expiry{Date: expiry, Cut: spec.NewYorkCut, Pair: eurUSD}, Price: spectest.Decimal(price)}
	done, err := h.Reprice(h.TB.Context(), journal.Cause{By: "OPS"}, right.Repricing(), "mistyped")
	h.Must(err)
	var got []string
	for _, d := range done.Differences {
		got = append(got, fmt.Sprint(d.Account, " ", d.Amount))
	}
	if !slices.Equal(got, want) || !done.Rounding.IsZero() {
		h.TB.Errorf("at %s the differences are %q and the house's %s, want %q", price, got, done.Rounding, want)
	}
}

func TestSellersWithNoCounterpartShareTheCompensation(t *testing.T) {
	h := newHouse(t)
	h.Pile(1, "AAA/H", "BBB/H", option(spec.Call, "1000000", "1150000"))
	h.Pile(1, "AAA/FUND", "CCC/H", option(spec.Call, "2000000", "2300000"))
	h.instruct(spec.Instruction{Option: string(book.ContractID(3)), Amount: &spec.Money{Currency: spec.EUR, Amount: decimal.NewFromInt(500_000)}})
	h.Must(h.load("1.14"))
	h.AdvanceTo(cut)
	// Only the first buyer left it to the price. A third of 1,000 falls on BBB.
	h.compensates("1.151", "AAA/H 1000", "BBB/H -333.33", "CCC/H -666.67")
	h.compensates("1.151")
	h.compensates("1.152", "AAA/H 1000", "BBB/H -333.34", "CCC/H -666.66")
	h.compensates("1.14", "AAA/H -2000", "BBB/H 666.67", "CCC/H 1333.33")
}

func TestCompensationGoesByTheThresholdAtTheCut(t *testing.T) {
	h := newHouse(t)
	h.trade("AAA", "BBB", option(spec.Call, "1000000", "1150000"))
	h.Must(h.load("1.16"))
	h.AdvanceTo(cut)
	h.Change(func(tx *book.Tx) error { return settlement.SetSettings(tx, settlement.Settings{}) })
	// It was exercised, and 114 in the money is short of that day's 115.
	h.compensates("1.150114", "AAA/H -114", "BBB/H 114")
	h.compensates("1.150115", "AAA/H 114", "BBB/H -114")
}
