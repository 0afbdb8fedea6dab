package gateway_test

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

func TestAnEmptyHouseGoesLiveOnRealHistory(t *testing.T) {
	history, rates := spectest.Shared(t, "market/fx-spot-history.csv"), spectest.Shared(t, "market/usd-rates.csv")
	if spec.BusinessDate(time.Now()) < spectest.Date("2026-07-23") {
		t.Skip("a live house keeps real time, and the history is in its future")
	}
	h, dir := newHouse(t, "--empty").serve(), t.TempDir()
	expect(t, 0, h.as("OPS", "market", "import", history, rates), "added or changed: 3000", "spot, points")
	swaps := save(t, filepath.Join(dir, "swaps.csv"), "tenor,rate_percent\n1M,3.6\n12M,3.5\n")
	forwards := save(t, filepath.Join(dir, "forwards.csv"), "pair,tenor,quote\nUSD/INR,SPOT,96\nUSD/INR,12M,2.6\n")
	expect(t, 0, h.as("OPS", "market", "import", swaps, forwards), "next run: 4")
	contains(t, h.call("OPS", "POST", "/v1/runs", "").body, "missing: spot for AUD", "USD overnight: stale")
	expect(t, 0, h.as("OPS", "market", "USD/INR"), "The basis is of", "USD/INR points 12M")
}
