package gateway_test

import (
	"regexp"
	"strings"
	"testing"
)

func TestMetricsCountWhatHappened(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	h.present("NOVATED", "ONE")
	h.present("REJECTED", "BIG", tooBig...)
	h.run("OPS", 0, "runs now")
	contains(t, h.metrics(),
		`novate_outcomes_total{reason="",status="NOVATED"} 1`+"\n",
		`novate_outcomes_total{reason="INSUFFICIENT_COLLATERAL",status="REJECTED"} 1`+"\n",
		`novate_stage_seconds_count{stage="whole"} 2`+"\n",
		`novate_run_seconds_count{occasion="day"} 1`+"\n",
		`novate_outbox_lag{party="BBB"} 2`+"\n",
		`novate_session_logged_on{party="BBB"} 0`+"\n",
		"novate_commit_records_sum 5\n", // The founding, two trades, the scenario shifts and their run.
		"novate_open_contracts 2\n", "novate_ready 1\n", "novate_leader 1\n", "\ngo_goroutines ", "\nprocess_start_time_seconds ")
}

func TestEveryMetricInTheAlertsAndTheManualIsServed(t *testing.T) {
	served := newHouse(t).serve("--clock", monday).metrics()
	names, manual := regexp.MustCompile(`\b(novate|process|go)_[a-z_]+`), readAll("../docs/monitoring.md")
	alerted := names.FindAllString(readAll("../docs/alerts.yml"), -1)
	if len(alerted) == 0 {
		t.Fatal("docs/alerts.yml names no metric")
	}
	for _, name := range append(alerted, names.FindAllString(manual, -1)...) {
		if !regexp.MustCompile(`(?m)^(# TYPE )?` + name + `[ {]`).MatchString(served) {
			t.Errorf("%s is not served", name)
		}
	}
	for _, found := range regexp.MustCompile(`# TYPE (novate_\w+)`).FindAllStringSubmatch(served, -1) {
		if !strings.Contains(manual, "`"+found[1]+"`") {
			t.Errorf("%s is not in docs/monitoring.md", found[1])
		}
	}
}
