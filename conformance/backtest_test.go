package conformance_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/novate-fx/novate/spec/spectest"
)

// A separate implementation covers 99.81% of 85,056 moves, and 99.6% in every currency.
func TestBacktestOnRealHistory(t *testing.T) {
	t.Parallel()
	type score struct {
		Currency        string
		Tests, Breaches int
		Coverage        float64
	}
	var report struct {
		score
		Currencies []score
	}
	plot := filepath.Join(t.TempDir(), "plot.svg")
	check(t, json.Unmarshal([]byte(novate(t, 0, "backtest", "--history", spectest.Shared(t, "market/fx-spot-history.csv"),
		"--from", "2016-01-01", "--to", "2025-12-29", "--json", "--plot", plot)), &report))
	same(t, "tests", report.Tests, 85_056)
	same(t, "coverage in basis points", math.Round(1e4*report.Coverage), 9981)
	same(t, "coverage", report.Coverage, 1-float64(report.Breaches)/float64(report.Tests))
	same(t, "currencies", len(report.Currencies), 17)
	for _, c := range report.Currencies {
		if c.Coverage < 0.996 {
			t.Errorf("%s is covered only %.3f%% of the time", c.Currency, 100*c.Coverage)
		}
	}
	contains(t, string(must(os.ReadFile(plot))(t)), "<svg", "covered 99.81%")
}
