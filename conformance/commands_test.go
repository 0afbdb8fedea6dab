package conformance_test

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

// novate runs a command that must exit with that status, and returns its standard output.
func novate(t *testing.T, status int, arguments ...string) string {
	t.Helper()
	command := exec.CommandContext(rigtest.Context(t), rigtest.Binary(t), arguments...)
	command.Stderr, command.SysProcAttr = t.Output(), rig.Tether()
	output, err := command.Output()
	if _, exited := errors.AsType[*exec.ExitError](err); !exited {
		check(t, err)
	}
	if got := command.ProcessState.ExitCode(); got != status {
		t.Fatalf("novate %v exited with %d, want %d:\n%s", arguments, got, status, output)
	}
	return string(output)
}

// onHoliday writes the FpML sample with its fixing on a day when Mumbai is closed.
func onHoliday(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "holiday.xml")
	edit := strings.NewReplacer("2026-07-15", "2026-10-02", "2026-07-17", "2026-10-06", "TRADE-1", "TRADE-2")
	check(t, os.WriteFile(path, []byte(edit.Replace(string(sample(t, rig.Matcher)))), 0o600))
	return path
}

func TestCheckReadsEachSampleAsTheSameTrade(t *testing.T) {
	t.Parallel()
	type flow struct{ Currency, Amount, To, Date string }
	want := []flow{{"USD", "1000000", rig.AAA, "2026-07-17"}, {"INR", "96000000", rig.BBB, "2026-07-17"}}
	for _, source := range rig.Sources() {
		var got struct {
			Reasons []spec.Reason
			Terms   struct {
				Product       string
				ValuationDate string `json:"valuation_date"`
				Flows         []flow
			}
		}
		check(t, json.Unmarshal([]byte(novate(t, 0, "check", "--json", samplePath(t, source))), &got))
		if len(got.Reasons) > 0 || got.Terms.Product != "NDF" || got.Terms.ValuationDate != "2026-07-15" || !slices.Equal(got.Terms.Flows, want) {
			t.Errorf("%s reads as %+v", samples[source], got)
		}
	}
	contains(t, novate(t, 1, "check", onHoliday(t)), "NOT_A_BUSINESS_DAY", "2026-10-02")
}

func TestSubmitAndTrades(t *testing.T) {
	t.Parallel()
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		as := func(party spec.PartyCode, status int, arguments ...string) string {
			t.Helper()
			return novate(t, status, append(arguments, "--house", house.Home(), "--as", string(party))...)
		}
		for range 2 {
			for _, source := range rig.Sources() {
				contains(t, as(source.Party, 0, "submit", samplePath(t, source)), "TRADE-1", "NOVATED")
			}
			// After a crash even a new answer may be flagged as a possible repeat.
			house.Kill()
			check(t, house.Start(rigtest.Context(t)))
		}
		contains(t, as(rig.Matcher.Party, 1, "submit", onHoliday(t)), "REJECTED NOT_A_BUSINESS_DAY")

		blotter := as(rig.Operator, 0, "trades")
		contains(t, blotter, "VENUE", "AFFIRM", "MATCHER", "USD/INR")
		same(t, "novated trades", strings.Count(blotter, "NOVATED"), 3)
		same(t, "rejected trades", strings.Count(blotter, "REJECTED"), 1)
		for party, want := range map[spec.PartyCode]int{"AAA": 4, "VENUE": 1, "CCC": 0} {
			var list struct{ Trades []rig.Trade }
			check(t, json.Unmarshal([]byte(as(party, 0, "trades", "--json")), &list))
			same(t, string(party)+"'s trades", len(list.Trades), want)
		}
	})
}
