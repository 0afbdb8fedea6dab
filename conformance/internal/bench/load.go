package bench

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
)

const (
	// lightRate, in trades a second, leaves each trade to itself. It is lowered if the baseline is slow.
	lightRate = 200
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
	// light is the baseline's light load, or zero for the baseline itself.
	light float64
}

// climb measures the top rate, and then the round trip at light load and at shares of it.
func (l load) climb(ctx context.Context, name string) (*Series, error) {
	series, err := l.sustain(ctx, name)
	if err != nil {
		return nil, err
	}
	for _, point := range []Point{
		{Load: quarterLoad, Rate: series.Sustained / 4},
		{Load: lightLoad, Rate: cmp.Or(l.light, min(lightRate, series.Sustained/5))},
		{Load: halfLoad, Rate: series.Sustained / 2},
		{Load: heavyLoad, Rate: series.Sustained * 3 / 4},
	} {
		length := l.step
		if point.Load == lightLoad {
			length += l.step / 2
			l.rest()
		}
		if point.Latency, err = l.hold(ctx, point.Rate, length); err != nil {
			return nil, err
		}
		series.Points = append(series.Points, point)
	}
	series.order()
	return series, nil
}

// rest lets the server finish what a heavier load has left it, such as a store's
// compaction, which would otherwise be most of its work at light load.
func (l load) rest() {
	const look, tick, longest = 100 * time.Millisecond, 10 * time.Millisecond, 2 * time.Second
	for began, used := time.Now(), cpuTime(l.pids); time.Since(began) < longest; {
		time.Sleep(look)
		before := used
		if used = cpuTime(l.pids); used-before <= tick {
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
	return Latency{Count: h.TotalCount(), P50: h.ValueAtPercentile(50), P99: h.ValueAtPercentile(99), P999: h.ValueAtPercentile(99.9)}
}

func micros(d time.Duration) float64 { return float64(d) / float64(time.Microsecond) }
