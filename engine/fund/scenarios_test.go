package fund_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/novate-fx/novate/engine/fund"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/spec"
)

func describe(scenarios []fund.Scenario) (all []string) {
	for _, s := range scenarios {
		all = append(all, fmt.Sprint(s.Name, " ", s.Spot, " ", s.Volatility))
	}
	return all
}

func TestHistoryGivesEachCurrencysSteepestDays(t *testing.T) {
	h := newHouse(t)
	market.Basis.Set(h.Tx, &market.Snapshot{AsOf: date("2026-06-15"), Currencies: map[spec.Currency]market.Forwards{"BRL": {}, "INR": {}}})
	// The sixth row is five days after the first. INR has a gap there, and none before the first.
	brl, inr := []float64{4, 5, 5, 5, 5, 5, 4, 5}, []float64{80, 80, 90, 80, 64, 0, 100, 90}
	for i := range brl {
		day := &market.Day{Date: date("2026-06-01").AddHouseDays(i), PerUSD: map[spec.Currency]float64{"BRL": brl[i], "INR": inr[i]}}
		day.Volatilities = map[spec.Pair][]float64{{Base: spec.USD, Quote: "BRL"}: {0.1 * float64(i+1), 0.1}}
		market.History.Put(h.Tx, day.Date.String(), day)
	}
	found := slices.DeleteFunc(fund.Scenarios(h.State), func(s fund.Scenario) bool { return !s.Historical })
	h.same("the scenarios", describe(found), "Five days to 2026-06-08: BRL falls, INR rises map[BRL:-0.2 INR:0.25] 5, "+
		"Five days to 2026-06-09: BRL rises, INR falls map[BRL:0.25 INR:-0.2] 2.5")
}

func TestAScenarioFileIsReadOrRefusedByLineAndColumn(t *testing.T) {
	h := newHouse(t)
	read := func(text string) ([]fund.Scenario, error) {
		return fund.ReadScenarios("s.csv", []byte(text), spec.DefaultCatalogue())
	}
	got, err := read("Move;Factor;Scenario\r\n-0,25;brl;Real\r\n0,1;CHF;Franc\r\n1,5;Volatility;real\r\n")
	h.must(err)
	h.same("the file", describe(got), "Real map[BRL:-0.25] 1.5, Franc map[CHF:0.1] 0")

	shipped := fund.Scenarios(h.State)
	got, err = read(string(fund.WriteScenarios(shipped)))
	if h.must(err); len(got) == 0 || !slices.Equal(describe(got), describe(shipped)) {
		t.Errorf("written and read again: %v", describe(got))
	}
	for rows, saying := range map[string]string{
		"":                          "no scenarios",
		"A,BRL,-30":                 "write -0.3",
		"A,BRL,5":                   "move",
		"A,USD,0.1":                 "other than USD",
		"A,BRL,0.1\nA,XYZ,0.1":      "line 3",
		"A,BRL,0.1\na,brl,0.2":      "line 2 moves it",
		",BRL,0.1":                  "scenario",
		"A,volatility,10.01":        "to 10",
		"A,BRL,not a number at all": "move",
	} {
		_, err := read("scenario,factor,move\n" + rows)
		h.refuses(err, saying)
	}
}
