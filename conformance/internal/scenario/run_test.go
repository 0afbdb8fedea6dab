package scenario_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/conformance/internal/scenario"
	"github.com/novate-fx/novate/spec"
)

const trade = "T1: AAA buys USD 1,000,000 against INR at 96 from BBB, fixing 2026-07-15, settling 2026-07-17\n"

// play returns the file as the run left it, and the run's failures.
func play(t *testing.T, text string, rewrite bool) (after, failures string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "case.txt")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := scenario.Read(path)
	if err != nil {
		t.Fatal(err)
	}
	if err := file.Run(t.Context(), scenario.Options{Binary: rigtest.Binary(t), Dir: t.TempDir(), Protocol: spec.FpML, Rewrite: rewrite}); err != nil {
		failures = err.Error()
	}
	rewritten, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(rewritten), failures
}

func TestEveryKindOfExpectationCanFail(t *testing.T) {
	t.Parallel()
	steps := []struct{ sentence, complaint string }{
		{"The answer is REJECTED MALFORMED", "expected: REJECTED MALFORMED\n\tactual:   NOVATED"},
		{"It has trade.terms.base_amount = 1,000,000.02 within 0.01", "expected: trade.terms.base_amount = 1,000,000.02"},
		{"It has trade.terms.base_amount > 1000000.00", "expected: trade.terms.base_amount >"},
		{"It has trade.sides.count < 2", "expected: trade.sides.count <"},
		{"It has status != NOVATED", "expected: status !="},
		{"It has status matching NOV", "expected: status matching"},
		{"It has trade.sides[member=CCC].side = BUY", "expected: trade.sides[member=CCC]"},
		{"It has no status", "expected: no status"},
		{`It says "REJECTED"`, "expected: it says"},
		{`It does not say "NOVATED"`, "expected: it does not say"},
		{"AAA hears nothing", "expected: nothing"},
		{"AAA hears T1 CANCELLED", "expected: CANCELLED"},
		{"AAA hears T1 NOVATED", "expected: a notice"},
		{"BBB is asked to consent to T1 for the seller", "expected: a request for consent"},
		{"T1 is now CANCELLED", "expected: CANCELLED"},
		{"MATCHER cancels T1", "the answer is CANCEL REJECTED UNKNOWN_TRADE"},
		{"KES looks at T1", "the answer is 404"},
		{"AAA dances", "there is no such sentence"},
	}
	text := trade
	for _, step := range steps {
		text += step.sentence + "\n"
	}
	_, failures := play(t, text, false)
	for _, step := range steps {
		if !strings.Contains(failures, ": "+step.sentence+"\n\t"+step.complaint) {
			t.Errorf("%q did not fail with %q", step.sentence, step.complaint)
		}
	}
	if !strings.Contains(failures, "case.txt:2: The answer is") || t.Failed() {
		t.Errorf("the failures, which must give file and line, were:\n%s", failures)
	}
}

func TestRewritePutsInWhatHappened(t *testing.T) {
	t.Parallel()
	after, failures := play(t, trade+"  The answer is CANCELLED\n# kept\n  It has status = X, trade.sides.count = 2.0, trade_id = Y\n", true)
	if want := trade + "  The answer is NOVATED\n# kept\n  It has status = NOVATED, trade.sides.count = 2.0, trade_id = T1\n"; after != want || failures != "" {
		t.Errorf("the file became\n%s\nwith the failures %q", after, failures)
	}
}
