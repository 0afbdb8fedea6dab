package bench

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
)

const (
	// lightRate, in trades a second, leaves each trade to itself.
	lightRate = 200
	// busyRate is the same for every server, so that their tails can be compared.
	busyRate = 5000
	// A window bounds the unfinished trades while the top rate is sought.
	narrowest, widest = 64, 2048
)

// line carries trades to a server, whose answers go to a tally.
type line interface {
	// send returns without waiting for the answers.
	send(ctx context.Context, numbers []int) error
}

// load drives one server.
type load struct {
	line  line
	tally *tally
	// pids are the server's processes.
	pids []int
	step time.Duration
}

// course is the rates through which a server is put.
type course func(load, context.Context, string) (*Series, error)

// compare measures the round trip at the two rates that are the same for all, and then the top rate.
// In that order each server meets each load with the same book, however fast it is.
func (l load) compare(ctx context.Context, name string) (*Series, error) {
	if _, err := l.hold(ctx, busyRate/2, l.step/2); err != nil {
		return nil, err
	}
	var fixed Series
	if err := l.light(ctx, &fixed); err != nil {
		return nil, err
	}
	if err := l.busy(ctx, &fixed); err != nil {
		return nil, err
	}
	series, err := l.sustain(ctx, name)
	if err != nil {
		return nil, err
	}
	series.Points, series.Busy = fixed.Points, fixed.Busy
	return series, nil
}

// climb measures the top rate, and then the round trip at light load and at shares of it.
func (l load) climb(ctx context.Context, name string) (*Series, error) {
	series, err := l.sustain(ctx, name)
	if err != nil {
		return nil, err
	}
	if err := l.light(ctx, series); err != nil {
		return nil, err
	}
	return series, l.shares(ctx, series)
}

// climbAndCompare is the whole course.
func (l load) climbAndCompare(ctx context.Context, name string) (*Series, error) {
	series, err := l.compare(ctx, name)
	if err != nil {
		return nil, err
	}
	return series, l.shares(ctx, series)
}

func (l load) shares(ctx context.Context, series *Series) (err error) {
	for i, share := range []string{quarterLoad, halfLoad, heavyLoad} {
		point := Point{Load: share, Rate: series.Sustained * float64(i+1) / 4}
		if point.Latency, err = l.hold(ctx, point.Rate, l.step); err != nil {
			return err
		}
		series.Points = append(series.Points, point)
	}
	series.order()
	return nil
}

func (l load) light(ctx context.Context, series *Series) error {
	rest(l.pids)
	waits, err := l.hold(ctx, lightRate, l.step+l.step/2)
	series.Points = append(series.Points, Point{lightLoad, lightRate, waits})
	return err
}

func (l load) busy(ctx context.Context, series *Series) error {
	rest(l.pids)
	waits, err := l.hold(ctx, busyRate, 2*l.step)
	series.Busy = &Point{busyLoad, busyRate, waits}
	return err
}

// rest lets a server finish what a heavier load has left it, such as a store's
// compaction, which would otherwise count against the next figure.
func rest(pids []int) {
	const look, tick, longest = 100 * time.Millisecond, 10 * time.Millisecond, 2 * time.Second
	for began, used := time.Now(), cpuTime(pids); time.Since(began) < longest; {
		time.Sleep(look)
		before := used
		if used = cpuTime(pids); used-before <= tick {
			return
		}
	}
}

// sustain warms the server up, and then keeps about half a second's work before
// it: enough for it to form groups, and little enough for a slow one to finish.
func (l load) sustain(ctx context.Context, name string) (*Series, error) {
	warm, err := l.flood(ctx, name, narrowest, l.step/4)
	if err != nil {
		return nil, err
	}
	return l.flood(ctx, name, min(max(int(warm.Sustained/2), narrowest), widest), 2*l.step)
}

// flood keeps the server busy, and counts until the last trade is finished.
func (l load) flood(ctx context.Context, name string, window int, length time.Duration) (*Series, error) {
	first, cpu, began := l.tally.sent(), cpuTime(l.pids), time.Now()
	numbers := make([]int, window/8)
	for now := began; now.Sub(began) < length; now = time.Now() {
		for i := range numbers {
			numbers[i] = l.tally.open(now)
		}
		if err := l.line.send(ctx, numbers); err != nil {
			return nil, err
		}
		if err := l.tally.await(ctx, window-len(numbers)); err != nil {
			return nil, err
		}
	}
	if err := l.tally.await(ctx, 0); err != nil {
		return nil, err
	}
	trades := float64(l.tally.sent() - first)
	return &Series{Name: name, Sustained: trades / time.Since(began).Seconds(), CPU: micros(cpuTime(l.pids)-cpu) / trades}, nil
}

// hold sends at a steady rate, whatever the server does.
func (l load) hold(ctx context.Context, rate float64, length time.Duration) (Latency, error) {
	l.tally.takeLatency()
	gap := time.Duration(float64(time.Second) / rate)
	var numbers []int
	for due, end := time.Now(), time.Now().Add(length); due.Before(end) && ctx.Err() == nil; {
		sleepUntil(due, gap)
		numbers = numbers[:0]
		for now := time.Now(); !due.After(now) && due.Before(end); due = due.Add(gap) {
			numbers = append(numbers, l.tally.open(due))
		}
		if err := l.line.send(ctx, numbers); err != nil {
			return Latency{}, err
		}
	}
	err := l.tally.await(ctx, 0)
	return l.tally.takeLatency(), err
}

// sleepUntil wakes early and spins if trades are far apart. If they are close,
// spinning would take a core from the server, so lateness counts against it.
func sleepUntil(due time.Time, gap time.Duration) {
	const farApart, early = 4 * time.Millisecond, 250 * time.Microsecond
	wake := due
	if gap >= farApart {
		wake = due.Add(-early)
	}
	for now := time.Now(); now.Before(due); now = time.Now() {
		if now.Before(wake) {
			nap(wake.Sub(now))
		}
	}
}

// cpuTime returns the processor time that processes have used, or zero on a system with no /proc.
func cpuTime(pids []int) (total time.Duration) {
	const user, system, tick = 11, 12, 10 * time.Millisecond
	for _, pid := range pids {
		stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
		fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
		if len(fields) <= system {
			return 0
		}
		for _, field := range fields[user : system+1] {
			ticks, _ := strconv.Atoi(field)
			total += time.Duration(ticks) * tick
		}
	}
	return total
}

// histogram holds waits in microseconds, to three figures.
type histogram struct{ *hdrhistogram.Histogram }

func newHistogram() histogram { return histogram{hdrhistogram.New(1, time.Hour.Microseconds(), 3)} }

func (h histogram) add(wait time.Duration) {
	_ = h.RecordValue(min(wait, time.Hour).Microseconds()) // It is in range.
}

func (h histogram) latency() Latency {
	return Latency{Count: h.TotalCount(), P50: h.ValueAtPercentile(50), P99: h.ValueAtPercentile(99), P999: h.ValueAtPercentile(99.9), Longest: h.Max()}
}

func micros(d time.Duration) float64 { return float64(d) / float64(time.Microsecond) }
