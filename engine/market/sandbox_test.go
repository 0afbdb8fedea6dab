package market_test

import (
	"encoding/json"
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

var advertised = map[spec.Currency]float64{
	"BRL": 5.17, "RUB": 84.7, "INR": 95.8, "CLP": 962, "CNY": 6.71, "KRW": 1368, "COP": 3269, "IDR": 17888, "MYR": 4.08,
	"PHP": 62.7, "TWD": 31.8, "PEN": 3.39, "CHF": 0.824, "JPY": 158.2, "EUR": 1 / 1.139, "GBP": 1 / 1.324, "AUD": 1 / 0.704,
}

func checkNearAdvertised(t *testing.T, day *market.Day, within float64) {
	t.Helper()
	for currency, want := range advertised {
		if got := day.PerUSD[currency]; math.Abs(got/want-1) > within {
			t.Fatalf("%s is %g on %s, want about %g", currency, got, day.Date, want)
		}
	}
}

func TestTheSandboxHistoryLooksLikeAMarket(t *testing.T) {
	for seed := range uint64(5) {
		data := market.Sandbox(seed, monday)
		if len(data.History) < 2505 {
			t.Fatalf("%d rows", len(data.History))
		}
		checkNearAdvertised(t, data.History[len(data.History)-1], 1e-6)
		checkNearAdvertised(t, data.Snapshot.Close(), 1e-12)
		moves := map[spec.Currency][]float64{}
		for currency := range advertised {
			for i, day := range data.History[1:] {
				moves[currency] = append(moves[currency], math.Log(day.PerUSD[currency]/data.History[i].PerUSD[currency]))
			}
			yearly, kurtosis := stat.StdDev(moves[currency], nil)*math.Sqrt(260), stat.ExKurtosis(moves[currency], nil)
			if yearly < 0.03 || yearly > 0.3 || kurtosis < 1.5 {
				t.Errorf("seed %d: %s has volatility %.3f and excess kurtosis %.1f", seed, currency, yearly, kurtosis)
			}
		}
		neighbours, strangers := stat.Correlation(moves["EUR"], moves["CHF"], nil), stat.Correlation(moves["JPY"], moves["BRL"], nil)
		if neighbours < 0.6 || strangers < 0 || strangers > 0.35 {
			t.Errorf("seed %d: correlations are %.2f for EUR and CHF, and %.2f for JPY and BRL", seed, neighbours, strangers)
		}
	}
	if reflect.DeepEqual(market.Sandbox(1, monday), market.Sandbox(2, monday)) {
		t.Error("the seed makes no difference")
	}
}

func TestTheSandboxStaysUsableForYears(t *testing.T) {
	snapshot := market.Sandbox(1, monday).Snapshot
	for range 1500 {
		next := market.NextSandbox(snapshot)
		if !reflect.DeepEqual(next, market.NextSandbox(snapshot)) || next.AsOf != snapshot.AsOf.AddHouseDays(1) ||
			reflect.DeepEqual(next.Currencies, snapshot.Currencies) {
			t.Fatalf("the day after %s is not one fixed, new market", snapshot.AsOf)
		}
		if _, err := market.Build(next); err != nil {
			t.Fatalf("%s: %v", next.AsOf, err)
		}
		checkNearAdvertised(t, next.Close(), 0.052)
		snapshot = next
	}
}

func TestInstallMovesASyntheticMarketToTheBusinessDate(t *testing.T) {
	december := spectest.Date("2026-12-20")
	data := market.Sandbox(1, december)
	for _, today := range []spec.Date{monday, spectest.Date("2028-02-29")} {
		tx := book.Begin(book.NewState(), today.At(9, 0, spec.London), nil)
		if err := market.Install(tx, data); err != nil {
			t.Fatal(err)
		}
		basis, history := market.Basis.Value(tx.State), market.HistoryTo(tx.State, today)
		if basis.AsOf != today || !basis.At.Equal(tx.Now) || len(history) != len(data.History) || history[len(history)-1].Date != today.AddHouseDays(-1) {
			t.Errorf("on %s the basis is of %s, with %d rows", today, basis.AsOf, len(history))
		}
		var stored *market.Snapshot
		encoded, _ := json.Marshal(basis)
		if err := json.Unmarshal(encoded, &stored); err != nil || !reflect.DeepEqual(stored, basis) {
			t.Errorf("the basis does not survive the journal: %v", err)
		}
	}
	if !reflect.DeepEqual(data, market.Sandbox(1, december)) {
		t.Error("Install changed its argument")
	}
}

func TestInstallKeepsARealMarketsDate(t *testing.T) {
	data := market.Sandbox(1, monday)
	data.Snapshot.Synthetic = false
	early := book.Begin(book.NewState(), (monday-3).At(9, 0, spec.London), nil)
	if err := market.Install(early, data); err == nil || len(early.Changes()) > 0 {
		t.Errorf("a market from the future made %d changes, with error %v", len(early.Changes()), err)
	}
	late := book.Begin(book.NewState(), (monday+1).At(9, 0, spec.London), nil)
	if err := market.Install(late, data); err != nil || market.Basis.Value(late.State).AsOf != monday {
		t.Errorf("a real market was refused or moved: %v", err)
	}
}
