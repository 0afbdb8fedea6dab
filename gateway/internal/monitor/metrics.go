package monitor

import (
	"bytes"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/common/expfmt"

	"github.com/novate-fx/novate/engine/collateral"
	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/spec"
)

// metrics are those that are counted as things happen. Labels are bound here, once.
type metrics struct {
	registry                              *prometheus.Registry
	stageSeconds                          [len(stages)]prometheus.Observer
	commitSeconds, commitRecords          prometheus.Observer
	runSeconds                            *prometheus.HistogramVec
	MailSent, MailFailures, MailAbandoned prometheus.Counter
}

func newMetrics() metrics {
	m := metrics{registry: prometheus.NewRegistry()}
	m.registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	factory := promauto.With(m.registry)
	histogram := func(name, help string, buckets []float64, labels ...string) *prometheus.HistogramVec {
		return factory.NewHistogramVec(prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets}, labels)
	}
	counter := func(name, help string) prometheus.Counter {
		return factory.NewCounter(prometheus.CounterOpts{Name: name, Help: help})
	}
	latencies := prometheus.ExponentialBuckets(10e-6, 2, 21) // 10 µs to 10 s
	byStage := histogram("novate_stage_seconds", "Time that a message presenting trades spent in each stage.", latencies, "stage")
	for i, stage := range stages {
		m.stageSeconds[i] = byStage.WithLabelValues(stage)
	}
	m.commitSeconds = histogram("novate_commit_seconds", "Time that the store took over one commit.", latencies).WithLabelValues()
	m.commitRecords = histogram("novate_commit_records", "Journal records in one commit.", prometheus.ExponentialBuckets(1, 2, 13)).WithLabelValues()
	m.runSeconds = histogram("novate_run_seconds", "Time that a margin run took.", prometheus.ExponentialBuckets(0.01, 2, 16), "occasion")
	for _, occasion := range []collateral.Occasion{collateral.Night, collateral.Day, collateral.LastDay, collateral.EndOfDay} {
		m.runSeconds.WithLabelValues(string(occasion)) // A series that starts at zero shows its first run as a rise.
	}
	m.MailSent = counter("novate_mail_sent_total", "Emails that the mail server took.")
	m.MailFailures = counter("novate_mail_failures_total", "Attempts to send an email that failed.")
	m.MailAbandoned = counter("novate_mail_abandoned_total", "Emails that were given up.")
	return m
}

// Ran counts a margin run that has taken effect.
func (m *Monitor) Ran(occasion collateral.Occasion, took time.Duration) {
	m.runSeconds.WithLabelValues(string(occasion)).Observe(took.Seconds())
}

// Standing is the house at one moment. It may be shown to anyone, so it holds no money.
type Standing struct {
	Ready, Leader               bool
	OpenContracts, OverdueCalls int
	MailWaiting, Overruns       uint64
	Sessions                    []Session
	Schedule                    Schedule
	Market                      Market
	Archive                     Archive
}

// Schedule is how timed work stands.
type Schedule struct {
	Lanes  []schedule.LaneStatus
	Paused bool
	// NotFlat is set if the last end of day's proof found a fault.
	NotFlat bool
}

// Market says how fresh the prices are on which the house values its book.
type Market struct {
	// At is the instant of the last margin run's market. It is zero if the house has none.
	At time.Time `json:"at,omitzero"`
	// AgeDays is the age of its oldest spot rate in business days. A sandbox's own prices never age.
	AgeDays int `json:"age_days"`
	// Usable is false if trades in any currency are refused for want of fresh prices.
	Usable bool `json:"usable"`
}

// Archive is all zero for a house that has none. Only the leader knows of segments and of a failure to seal.
type Archive struct {
	Failing                bool
	Segments, ReadFailures uint64
	Bytes                  int64
}

// Session is the state of one party's FIX session.
type Session struct {
	Party    spec.PartyCode
	LoggedOn bool
	Lag      uint64
}

// MediaType is that of Metrics.
const MediaType = "text/plain; version=0.0.4; charset=utf-8"

// Metrics returns everything in Prometheus's text format.
func (m *Monitor) Metrics(now Standing) ([]byte, error) {
	moment := prometheus.NewRegistry()
	now.register(promauto.With(moment))
	outcomes := promauto.With(moment).NewCounterVec(
		prometheus.CounterOpts{Name: "novate_outcomes_total", Help: "Decisions about trades, by status and reason."}, []string{"status", "reason"})
	outcomes.WithLabelValues(string(spec.Novated), "")
	for _, count := range m.counts() {
		outcomes.WithLabelValues(string(count.Status), string(count.Reason)).Add(float64(count.Count))
	}
	families, err := prometheus.Gatherers{m.registry, moment}.Gather()
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	for _, family := range families {
		if _, err := expfmt.MetricFamilyToText(&text, family); err != nil {
			return nil, err
		}
	}
	return text.Bytes(), nil
}

func (s Standing) register(factory promauto.Factory) {
	gauge := func(name, help string, labels ...string) *prometheus.GaugeVec {
		return factory.NewGaugeVec(prometheus.GaugeOpts{Name: name, Help: help}, labels)
	}
	gauge("novate_ready", "1 if this process can register trades.").WithLabelValues().Set(oneIf(s.Ready))
	gauge("novate_leader", "1 if this process is the house's writer.").WithLabelValues().Set(oneIf(s.Leader))
	gauge("novate_open_contracts", "Contracts that are open.").WithLabelValues().Set(float64(s.OpenContracts))
	gauge("novate_overdue_calls", "Payment calls that are overdue.").WithLabelValues().Set(float64(s.OverdueCalls))
	gauge("novate_mail_waiting", "Emails that are still to be sent.").WithLabelValues().Set(float64(s.MailWaiting))
	gauge("novate_market_age_days", "Business days since the oldest spot rate in use was observed.").WithLabelValues().Set(float64(s.Market.AgeDays))
	gauge("novate_market_usable", "1 if every currency's prices are fresh enough to admit trades.").WithLabelValues().Set(oneIf(s.Market.Usable))
	gauge("novate_schedule_paused", "1 if scheduled work waits for an operator.").WithLabelValues().Set(oneIf(s.Schedule.Paused))
	gauge("novate_flat", "0 if the last end of day found that the house is not flat.").WithLabelValues().Set(oneIf(!s.Schedule.NotFlat))
	late := gauge("novate_step_late_seconds", "Business time since the lane's first unfinished step fell due.", "lane")
	failing := gauge("novate_steps_failing", "Kinds of step in the lane that have failed and have not recovered.", "lane")
	for _, lane := range s.Schedule.Lanes {
		late.WithLabelValues(string(lane.Lane)).Set(lane.Late.Seconds())
		failing.WithLabelValues(string(lane.Lane)).Set(float64(len(lane.Failing)))
	}
	gauge("novate_archive_failing", "1 if the latest try to seal or reach the archive failed.").WithLabelValues().Set(oneIf(s.Archive.Failing))
	gauge("novate_archive_segments", "Segments in the archive.").WithLabelValues().Set(float64(s.Archive.Segments))
	gauge("novate_archive_bytes", "Bytes in the archive's segments.").WithLabelValues().Set(float64(s.Archive.Bytes))
	factory.NewCounter(prometheus.CounterOpts{Name: "novate_archive_read_failures_total", Help: "Reads of the archive that failed."}).Add(float64(s.Archive.ReadFailures))
	factory.NewCounter(prometheus.CounterOpts{Name: "novate_budget_overruns_total", Help: "Commands that went over the writer's budget."}).Add(float64(s.Overruns))
	loggedOn := gauge("novate_session_logged_on", "1 if the party's FIX session is logged on.", "party")
	lag := gauge("novate_outbox_lag", "Notices that the party is not known to have had over FIX.", "party")
	for _, session := range s.Sessions {
		loggedOn.WithLabelValues(string(session.Party)).Set(oneIf(session.LoggedOn))
		lag.WithLabelValues(string(session.Party)).Set(float64(session.Lag))
	}
}

func oneIf(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
