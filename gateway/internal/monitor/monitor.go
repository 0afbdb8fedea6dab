// Package monitor measures one process: how fast it decides, and what. Nothing
// here is journalled, and everything starts from zero with the process.
package monitor

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/spec"
)

// stages are the parts of a trade's latency, and then their sum.
var stages = [...]string{"decode", "queue", "decide", "commit", "whole"}

const (
	// Trades are counted in each ratePeriod, and the last ratePeriods are kept.
	ratePeriod  = 5 * time.Second
	ratePeriods = 120
	// longestLatency is what any longer one is counted as.
	longestLatency = time.Hour
)

// Monitor is a registrar.Observer. It is safe for concurrent use.
type Monitor struct {
	metrics
	since time.Time

	mutex     sync.Mutex
	outcomes  map[spec.Outcome]uint64
	latencies [len(stages)]*hdrhistogram.Histogram
	// rates is a ring, in which a period overwrites the one ratePeriods before it.
	rates [ratePeriods]Rate
}

// New returns a monitor that has seen nothing.
func New() *Monitor {
	const significantFigures = 2
	m := &Monitor{metrics: newMetrics(), since: time.Now().UTC(), outcomes: map[spec.Outcome]uint64{}}
	for i := range stages {
		m.latencies[i] = hdrhistogram.New(1, longestLatency.Microseconds(), significantFigures)
	}
	return m
}

// Committed implements registrar.Observer. It allocates nothing.
func (m *Monitor) Committed(commit registrar.Commit) {
	m.commitSeconds.Observe(commit.Ended.Sub(commit.Began).Seconds())
	m.commitRecords.Observe(float64(commit.Records))
	m.mutex.Lock()
	defer m.mutex.Unlock()
	period := commit.Ended.Truncate(ratePeriod).UTC()
	rate := m.slot(period)
	if !rate.At.Equal(period) {
		*rate = Rate{At: period}
	}
	for _, outcome := range commit.Outcomes {
		m.outcomes[outcome]++
		// An unknown trade is the refusal of a consent, and not of a trade.
		if outcome.Status == spec.Novated || outcome.Status == spec.Rejected && outcome.Code != spec.UnknownTrade {
			rate.Trades++
		}
	}
	for _, p := range commit.Passages {
		for i, took := range [len(stages)]time.Duration{
			p.Decoding, p.Taken.Sub(p.At) - p.Decoding, p.Decided.Sub(p.Taken), commit.Ended.Sub(p.Decided), commit.Ended.Sub(p.At),
		} {
			m.stageSeconds[i].Observe(took.Seconds())
			_ = m.latencies[i].RecordValue(min(max(took, 0), longestLatency).Microseconds()) // It is within range.
		}
	}
}

func (m *Monitor) slot(period time.Time) *Rate {
	return &m.rates[period.Unix()/int64(ratePeriod/time.Second)%ratePeriods]
}

// Activity is what a process has decided since it started.
type Activity struct {
	Since time.Time `json:"since"`
	// Outcomes are the commonest first.
	Outcomes []Count   `json:"outcomes"`
	Stages   []Latency `json:"stages"`
	// Rates are oldest first, and the last is still being counted.
	Rates []Rate `json:"rates"`
}

// Count is how often one outcome has come about.
type Count struct {
	Status spec.Status `json:"status"`
	Reason spec.Code   `json:"reason"`
	Count  uint64      `json:"count"`
}

// Latency is the time that presentations have spent in one stage, in microseconds.
type Latency struct {
	Stage string `json:"stage"`
	Count int64  `json:"count"`
	P50   int64  `json:"p50_us"`
	P99   int64  `json:"p99_us"`
}

// Rate counts the trades novated or rejected in the five seconds from At, in real time.
type Rate struct {
	At     time.Time `json:"at"`
	Trades int       `json:"trades"`
}

// Activity returns the figures as they stand, with the rates up to now.
func (m *Monitor) Activity(now time.Time) Activity {
	activity := Activity{Since: m.since, Outcomes: m.counts()}
	m.mutex.Lock()
	defer m.mutex.Unlock()
	for i, h := range m.latencies {
		activity.Stages = append(activity.Stages, Latency{stages[i], h.TotalCount(), h.ValueAtQuantile(50), h.ValueAtQuantile(99)})
	}
	for ago := (ratePeriods - 1) * ratePeriod; ago >= 0; ago -= ratePeriod {
		rate := Rate{At: now.Add(-ago).Truncate(ratePeriod).UTC()}
		if counted := m.slot(rate.At); counted.At.Equal(rate.At) {
			rate = *counted
		}
		activity.Rates = append(activity.Rates, rate)
	}
	return activity
}

func (m *Monitor) counts() []Count {
	counts := []Count{}
	m.mutex.Lock()
	for outcome, count := range m.outcomes {
		counts = append(counts, Count{outcome.Status, outcome.Code, count})
	}
	m.mutex.Unlock()
	slices.SortFunc(counts, func(a, b Count) int {
		return cmp.Or(cmp.Compare(b.Count, a.Count), cmp.Compare(a.Status, b.Status), cmp.Compare(a.Reason, b.Reason))
	})
	return counts
}
