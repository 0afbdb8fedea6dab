// Package bench measures registration beside a stock FIX acceptor, and how the
// house's costs grow with its book. docs/performance.md gives the method.
package bench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/pprof"
	"slices"
	"strings"
	"time"
)

// Options say what to measure, and for how long.
type Options struct {
	// Binary is the path of the novate executable.
	Binary string
	// Dir is where the working folder is made, and Profiles where CPU profiles go. Either may be empty.
	Dir, Profiles string
	// Step is how long each rate is held.
	Step time.Duration
	// Only names the parts to measure, or is empty for all.
	Only  []string
	Redis string
	// Contracts is the largest book that Scale builds.
	Contracts int
	Progress  io.Writer
}

// The parts of a run, other than the disk and the baseline.
const (
	fixPart       = "fix"
	redisPart     = "redis"
	fpmlPart      = "fpml"
	registrarPart = "registrar"
)

var parts = []string{fixPart, redisPart, fpmlPart, registrarPart}

// bench is one run.
type bench struct {
	Options
	folder string
	deck   []trade
	// light is the rate at which every server meets light load.
	light float64
}

// Run measures speed. It fails if any trade is refused, lost or doubled.
func Run(ctx context.Context, options Options) (*Speed, error) {
	const shortest, longest = 10 * time.Millisecond, time.Minute
	if options.Step < shortest || options.Step > longest {
		return nil, fmt.Errorf("--step is %s; it must be from %s to %s", options.Step, shortest, longest)
	}
	for _, part := range options.Only {
		if !slices.Contains(parts, part) {
			return nil, fmt.Errorf("--only has %.40q; it takes %s", part, strings.Join(parts, ", "))
		}
	}
	speed := &Speed{Machine: thisMachine()}
	return speed, within(ctx, options, func(b *bench) error { return b.measureSpeed(ctx, speed) })
}

// within gives the work a folder, and removes it afterwards.
func within(ctx context.Context, options Options, work func(*bench) error) error {
	if options.Profiles != "" {
		if err := os.MkdirAll(options.Profiles, 0o755); err != nil {
			return fmt.Errorf("--profiles: %w", err)
		}
	}
	folder, err := os.MkdirTemp(options.Dir, "novate-bench-")
	if err != nil {
		return fmt.Errorf("cannot make a folder to work in; choose another with --dir: %w", err)
	}
	if err = work(&bench{Options: options, folder: folder}); ctx.Err() != nil {
		err = errors.New("interrupted")
	}
	return errors.Join(err, os.RemoveAll(folder))
}

func (b *bench) measureSpeed(ctx context.Context, speed *Speed) (err error) {
	b.deck = newDeck(deckSize, (*dealer).next)
	if speed.Fsync, err = b.measureDisk(ctx); err != nil {
		return fmt.Errorf("the disk: %w", err)
	}
	b.say("Measuring the baseline")
	if speed.Baseline, err = b.measureBaseline(ctx); err != nil {
		return fmt.Errorf("the baseline: %w", err)
	}
	b.light = speed.Baseline.at(lightLoad).Rate
	for _, part := range []struct {
		name    string
		into    **Series
		measure func(context.Context) (*Series, error)
	}{
		{fixPart, &speed.FIX, b.measureEmbedded},
		{redisPart, &speed.Redis, b.measureRedis},
		{fpmlPart, &speed.FpML, b.measureFpML},
		{registrarPart, &speed.Registrar, b.measureRegistrar},
	} {
		if b.wants(part.name) {
			b.say("Measuring %s", part.name)
			if *part.into, err = part.measure(ctx); err != nil {
				return fmt.Errorf("%s: %w", part.name, err)
			}
		}
	}
	speed.compare()
	return nil
}

func (b *bench) wants(part string) bool {
	if len(b.Only) > 0 {
		return slices.Contains(b.Only, part)
	}
	if _, missing := exec.LookPath(redisServer); part == redisPart && b.Redis == "" && missing != nil {
		b.say("Leaving out Redis: install %s, or give --redis", redisServer)
		return false
	}
	return true
}

func (b *bench) say(format string, args ...any) { fmt.Fprintf(b.Progress, format+"\n", args...) }

// measureDisk times small appends to a file, each with its fsync.
func (b *bench) measureDisk(ctx context.Context) (Latency, error) {
	file, err := os.Create(filepath.Join(b.folder, "disk"))
	if err != nil {
		return Latency{}, err
	}
	defer file.Close()
	waits, record := newHistogram(), make([]byte, 512)
	for end := time.Now().Add(b.Step / 4); time.Now().Before(end) && ctx.Err() == nil; {
		began := time.Now()
		if _, err := file.Write(record); err != nil {
			return Latency{}, err
		}
		if err := file.Sync(); err != nil {
			return Latency{}, err
		}
		waits.add(time.Since(began))
	}
	return waits.latency(), ctx.Err()
}

// profiled does work in this process, under the profiler if that was asked for.
func (b *bench) profiled(name string, work func() error) error {
	if b.Profiles == "" {
		return work()
	}
	file, err := os.Create(b.profilePath(name))
	if err != nil {
		return err
	}
	defer file.Close()
	if err := pprof.StartCPUProfile(file); err != nil {
		return err
	}
	defer pprof.StopCPUProfile()
	return work()
}

func (b *bench) profilePath(name string) string { return filepath.Join(b.Profiles, name+".pprof") }

func thisMachine() string {
	return fmt.Sprintf("%d cores, %s/%s, %s", runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version())
}
