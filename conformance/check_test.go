package conformance_test

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/spec/spectest"
)

type checkedTerms struct {
	Product       string `json:"product"`
	TradeDate     string `json:"trade_date"`
	ValuationDate string `json:"valuation_date"`
	Flows         []struct {
		Currency, To, Date string
		Amount             decimal.Decimal
	}
}

// String leaves out the order of the flows, which means nothing.
func (c *checkedTerms) String() string {
	if c == nil {
		return "no terms"
	}
	var flows []string
	for _, f := range c.Flows {
		flows = append(flows, fmt.Sprintf("%s %s to %s on %s", f.Currency, f.Amount, f.To, f.Date))
	}
	slices.Sort(flows)
	return fmt.Sprintf("%s traded %s valued %s: %s", c.Product, c.TradeDate, c.ValuationDate, strings.Join(flows, "; "))
}

type checkedFile struct {
	File    string
	Reasons []struct{ Code, Text string }
	Terms   *checkedTerms
}

// checkExamples runs the binary over every example, and returns each one's line by path.
func checkExamples(t *testing.T) map[string]checkedFile {
	var paths []string
	check(t, filepath.WalkDir(spectest.Shared(t, "fpml/examples"), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			paths = append(paths, path)
		}
		return err
	}))
	lines := slices.Collect(strings.Lines(novate(t, 1, append([]string{"check", "--json"}, paths...)...)))
	if len(lines) != len(paths) {
		t.Fatalf("got %d lines for %d files", len(lines), len(paths))
	}
	verdicts := map[string]checkedFile{}
	for i, line := range lines {
		var got checkedFile
		check(t, json.Unmarshal([]byte(line), &got))
		if got.File != paths[i] || got.Terms == nil && len(got.Reasons) == 0 || strings.Contains(line, "fault in novate") {
			t.Errorf("%s got no proper answer: %s", paths[i], line)
		}
		verdicts[got.File] = got
	}
	return verdicts
}

func TestCheckAgreesWithTheModelLabelledExamples(t *testing.T) {
	t.Parallel()
	verdicts, labels, termsBesideReasons := checkExamples(t), 0, 0
	for line := range strings.Lines(string(must(os.ReadFile(spectest.Shared(t, "fpml/expected.jsonl")))(t))) {
		var want struct {
			File, Refuse string
			Read         *checkedTerms
		}
		check(t, json.Unmarshal([]byte(line), &want))
		got := verdicts[spectest.Shared(t, "fpml/"+want.File)]
		if labels++; want.Refuse != "" {
			if len(got.Reasons) == 0 || got.Reasons[0].Code != want.Refuse {
				t.Errorf("%s: got %v, want %s", want.File, got.Reasons, want.Refuse)
			}
			continue
		}
		same(t, want.File, got.Terms.String(), want.Read.String())
		termsBesideReasons += min(len(got.Reasons), 1)
	}
	same(t, "labels", labels, 84)
	same(t, "some ineligible trade shows its terms", termsBesideReasons > 0, true)
}
