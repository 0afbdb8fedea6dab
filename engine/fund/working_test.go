package fund_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/spec"
)

func TestAMemberKeepsAHundredScenariosAndNoMore(t *testing.T) {
	h := newHouse(t)
	fall := margin.Shock{Spot: map[spec.Currency]decimal.Decimal{"INR": amount("-0.1")}}
	for i := range 100 {
		h.must(fund.SaveScenario(h.Tx, "AAA", strconv.Itoa(i), fall))
	}
	h.refuses(fund.SaveScenario(h.Tx, "AAA", "one more", fall), "delete one first")
	h.refuses(fund.SaveScenario(h.Tx, "BBB", strings.Repeat("x", 81), fall), "80 characters")
	written := len(h.Changes())
	if h.must(fund.SaveScenario(h.Tx, "AAA", "7", fall)); len(h.Changes()) != written {
		t.Error("a repeat was journalled")
	}
	h.must(fund.SaveScenario(h.Tx, "AAA", "7", margin.Shock{Volatility: amount("1")}))
	h.must(fund.SaveScenario(h.Tx, "BBB", "one more", fall))
}

func TestTheWorkingFollowsASizeThatLapsesAndAMemberThatJoins(t *testing.T) {
	h := enginetest.New(t)
	first := spec.BusinessDate(h.Now())
	expect := func(member spec.PartyCode, day spec.Date, want string) {
		t.Helper()
		w, err := fund.WorkingOn(t.Context(), h.View(), h.Archives(), member, day, first.AddHouseDays(5))
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(w.Scenario, " ", w.Steps[0].Step, " ", w.Steps[0].Amount, " ", w.Contribution)
		}
		if !strings.Contains(got, want) {
			t.Errorf("the working of %s on %s is %q, want %q", member, day, got, want)
		}
	}
	on := func(days int, change func(*book.Tx, spec.Date) error) {
		h.Change(func(tx *book.Tx) error {
			now := tx.Now
			defer func() { tx.Now = now }()
			tx.Now = first.AddHouseDays(days).At(12, 0, spec.London)
			return change(tx, first.AddHouseDays(days))
		})
	}
	on(1, func(tx *book.Tx, day spec.Date) error {
		fund.Record(tx, fund.Result{Date: day, Outcomes: []fund.Outcome{{Scenario: "Crash", Losses: []fund.Loss{{Member: "AAA", Amount: amount("100000000"), Margin: new(amount("7"))}}}}})
		fund.CloseDay(tx, day)
		return nil
	})
	on(2, func(tx *book.Tx, _ spec.Date) error {
		joiner := *tx.Party("AAA")
		joiner.Code = "NEW"
		h.Must(roster.Apply(tx, roster.Change{Parties: []spec.Party{joiner}}))
		return fund.SetSupplement(tx, "NEW", amount("2000000"))
	})
	on(3, func(tx *book.Tx, _ spec.Date) error {
		fund.Pause(tx)
		return nil
	})
	// Three members open with a third of the floor each.
	expect("AAA", first, "Stress loss 0 23334000")
	expect("AAA", first.AddHouseDays(2), "Crash Loss in the scenario 100000007 110000000")
	expect("AAA", first.AddHouseDays(3), "Stress loss 0 23334000")
	expect("NEW", first.AddHouseDays(1), "no working")
	expect("NEW", first.AddHouseDays(4), "Minimum 5000000 7000000")
}
