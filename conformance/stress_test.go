package conformance_test

import (
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

func TestScenariosRunsAndWorkingsOutlastACrashOnRedis(t *testing.T) {
	t.Parallel()
	house, ctx := rigtest.Start(t, rigtest.Redis), rigtest.Context(t)
	as := func(party spec.PartyCode, arguments ...string) string {
		t.Helper()
		return novate(t, 0, append(arguments, "--house", house.Home(), "--as", string(party))...)
	}
	as(rig.Matcher.Party, "submit", samplePath(t, rig.Matcher))
	as("AAA", "stress", "save", "Rupee rally", "INR=+20%")
	check(t, house.MoveClock(ctx, rig.Morning.Add(2*time.Hour)))
	atNoon := map[string]string{}
	for _, report := range []string{"market-data", "scenario-shifts"} {
		atNoon[report] = as("AAA", "report", report, "--csv")
	}
	check(t, house.MoveClock(ctx, rig.Morning.Add(24*time.Hour)))
	house.Kill()
	check(t, house.Start(ctx))

	for report, was := range atNoon {
		if as("AAA", "runs", report, "1", "--csv") != was {
			t.Errorf("the %s of the run at noon are not what the day's report showed just after it", report)
		}
	}
	contains(t, as("AAA", "stress", "detail", "--own", "rupee rally"), "INR 20%", "AAA/H", "USD/INR")
	contains(t, as("CCC", "fund", "working", "--date", "2026-06-15"), "No scenario gave it a loss", "Raised to the minimum", "USD 5,000,000.00")
	contains(t, as("AAA", "margin", "dealers"), "SINGAPORE", "DUNLIN")
}
