package gateway_test

import (
	"path/filepath"
	"testing"
)

func TestAnOperatorRedatesAndFixesFromTheCommandLine(t *testing.T) {
	h := newHouse(t).serve("--clock", "2026-07-13T09:00:00Z")
	h.present("NOVATED", "T1")
	ops := func(code int, args []string, wanted ...string) {
		t.Helper()
		expect(t, code, h.as("OPS", args...), wanted...)
	}
	file := func(text string) string { return save(t, filepath.Join(t.TempDir(), "file.csv"), text) }

	ops(0, []string{"calendars", "add", "inmu", "2026-07-15"}, "valuation from 2026-07-15 to 2026-07-16", "This was a preview")
	ops(0, []string{"calendars", "adjustments"}, "No contract is affected")
	ops(0, []string{"calendars", "import", file("centre,date,name\nINMU,2026-07-15,Election\n"), "--announced-at", "2026-07-10T09:00:00+05:30", "--apply"}, "to 2026-07-14")
	ops(0, []string{"calendars", "INMU"}, "Election")
	ops(0, []string{"calendars", "remove", "INMU", "2026-07-15", "--apply", "--reason", "called off"}, "Removed: INMU 2026-07-15")
	ops(0, []string{"calendars", "changes"}, "called off")
	expect(t, 0, h.as("AAA", "calendars", "adjustments"), "AAA/H", "to 2026-07-14")

	ops(0, []string{"fixings", "replace", "INR", "INR09", "2026-07-14", "--reason", "discontinued"}, "From 2026-07-14, INR fixes on INR09")
	ops(0, []string{"clock", "2026-07-14T09:00:00Z"})
	ops(0, []string{"fixings", "options"}, "INR09")
	ops(0, []string{"fixings"}, "2026-07-14  INR", "due")
	ops(1, []string{"fixings", "post", "INR", "2026-07-14", "9.7"}, "confirm it")
	ops(0, []string{"fixings", "post", "INR", "2026-07-14", "9.7", "--confirm"}, "recorded. Open contracts fixed at it: 2")
	ops(0, []string{"fixings", "import", file("currency,date,rate\nINR,2026-07-14,97\n"), "--reason", "mistyped"}, "corrected")
	expect(t, 0, h.as("AAA", "fixings", "settlements"), "10,309.28", "VARIATION TO COME")
}
