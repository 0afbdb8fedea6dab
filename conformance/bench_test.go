package conformance_test

import (
	"encoding/json"
	"encoding/xml"
	"os"
	"path/filepath"
	"testing"
)

// The bench checks the books itself, and would exit with 1. No speed is asserted here.
func TestBenchMeasuresEveryPartAndLeavesNothingBehind(t *testing.T) {
	t.Parallel()
	work, plot := t.TempDir(), filepath.Join(t.TempDir(), "latency.svg")
	type part struct {
		Booked int `json:"trades_booked_once"`
	}
	var got struct {
		FIX, Redis, FpML, Registrar part
		Throughput                  float64 `json:"fix_throughput_vs_baseline"`
		Median                      float64 `json:"fix_p50_vs_baseline"`
	}
	check(t, json.Unmarshal([]byte(novate(t, 0, "bench", "--step", "20ms", "--json", "--dir", work, "--plot", plot)), &got))
	if min(got.FIX.Booked, got.Redis.Booked, got.FpML.Booked, got.Registrar.Booked) == 0 || got.Throughput <= 0 || got.Median <= 0 {
		t.Errorf("a part was not measured: %+v", got)
	}
	var picture struct {
		Dots []struct{} `xml:"circle"`
	}
	drawn, err := os.ReadFile(plot)
	check(t, err)
	check(t, xml.Unmarshal(drawn, &picture))
	const servers, rates, percentiles = 3, 4, 3
	if len(picture.Dots) != servers*rates*percentiles {
		t.Errorf("the plot has %d points", len(picture.Dots))
	}
	if left, err := os.ReadDir(work); err != nil || len(left) > 0 {
		t.Errorf("the bench left %v behind: %v", left, err)
	}
}
