package bench

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/spec"
)

// Archived is what Redis keeps of spot trades, which are the dearest, once they have settled and been sealed.
type Archived struct {
	// Trades are those of one round.
	Trades int `json:"trades"`
	// Open is Redis's bytes for each trade while it is open, and Kept those once it is archived.
	Open float64 `json:"redis_bytes_an_open_trade"`
	Kept float64 `json:"redis_bytes_an_archived_trade"`
	// KeptAtFirst is Kept for a house's first trades.
	KeptAtFirst float64 `json:"redis_bytes_a_first_archived_trade"`
}

// Age is a house's costs after so many months of business.
type Age struct {
	Months    int `json:"months"`
	Trades    int `json:"finished_trades"`
	Contracts int `json:"open_contracts"`
	// Running is the resident memory of the process that did all the business, and Memory that of a new one.
	Running float64 `json:"memory_before_restart_bytes"`
	Memory  float64 `json:"memory_bytes"`
	Restart float64 `json:"restart_seconds"`
}

// newArchivingHouse has one margin run a day besides the end of day's, so that years pass sooner.
func (b *bench) newArchivingHouse(ctx context.Context, name string) (*rig.House, error) {
	house, err := b.newHouse(ctx, b.Binary, name, rig.Morning)
	if err != nil {
		return nil, err
	}
	return house, errors.Join(
		edit(house, "novate.toml", `(?ms)(^\[archive\].*?^url = )""`, `$1"file://archive"`),
		edit(house, "novate.toml", `(?m)^times = .*$`, `times = ["12:00"]`))
}

func morningOf(day spec.Date) time.Time { return day.At(10, 0, spec.London) }

// on deals as next does, on another day.
func on(day spec.Date, next func(*dealer) trade) func(*dealer) trade {
	return func(d *dealer) trade {
		d.today = day
		return next(d)
	}
}

func (d *dealer) spot() trade { return d.trade(spec.Spot, deliverable) }

// sealUpTo lets a day's spot trades settle and grow old, has them sealed, and returns the day that it has come to.
func (s *served) sealUpTo(ctx context.Context, day spec.Date) (spec.Date, error) {
	const daysToSettle = 7 // At worst, in Japan's Golden Week.
	type archive struct {
		KeepDays int       `json:"keep_days"`
		LastDate spec.Date `json:"last_date"`
	}
	settings, err := rig.Get[archive](ctx, s.House, rig.Operator, "/v1/archive")
	if err != nil {
		return 0, err
	}
	later := day.AddHouseDays(daysToSettle + settings.KeepDays + 1)
	if err := s.MoveClock(ctx, morningOf(later)); err != nil {
		return 0, err
	}
	sealed, err := rig.Post[archive](ctx, s.House, rig.Operator, "/v1/archive/seal", "")
	if err == nil && sealed.LastDate < day {
		err = fmt.Errorf("on %s the archive reaches only to %s", later, sealed.LastDate)
	}
	return later, errors.Join(err, holds(ctx, s.House, aaa, 0, 0))
}

func (b *bench) measureArchive(ctx context.Context, g *Growth) error {
	house, err := b.newArchivingHouse(ctx, archivePart)
	if err != nil {
		return err
	}
	server, err := startRedis(ctx, house)
	if err != nil {
		return err
	}
	defer server.kill()
	g.Archived = &Archived{Trades: b.Contracts / 100 * 2}
	return b.attend(ctx, house, g.Archived.measure)
}

// measure clears the same business again and again. The first round also leaves what does not grow
// with age, such as hash tables that Redis has yet to shrink, so the later ones show what a trade keeps.
func (a *Archived) measure(ctx context.Context, s *served) error {
	const laterRounds = 4
	// Idle days come first, so that the days in the store are in every reading.
	day, err := s.sealUpTo(ctx, spec.DateOf(rig.Morning))
	if err != nil {
		return err
	}
	if day, a.KeptAtFirst, err = a.round(ctx, s, day); err != nil {
		return err
	}
	for range laterRounds {
		var kept float64
		if day, kept, err = a.round(ctx, s, day); err != nil {
			return err
		}
		a.Kept += kept / laterRounds
	}
	_, err = s.Trade(ctx, rig.Operator, "T000000000001")
	return err
}

// round returns the day that it has come to, and the bytes that each of its trades has left.
func (a *Archived) round(ctx context.Context, s *served, day spec.Date) (spec.Date, float64, error) {
	before, err := redisMemory(ctx, s.Redis)
	if err != nil {
		return 0, 0, err
	}
	if err := s.fill(ctx, newDeck(min(deckSize, a.Trades), on(day, (*dealer).spot)), a.Trades); err != nil {
		return 0, 0, err
	}
	open, err := redisMemory(ctx, s.Redis)
	if err != nil {
		return 0, 0, err
	}
	a.Open = (open - before) / float64(a.Trades)
	if day, err = s.sealUpTo(ctx, day); err != nil {
		return 0, 0, err
	}
	kept, err := redisMemory(ctx, s.Redis)
	return day, (kept - before) / float64(a.Trades), err
}

// redisMemory returns all that a server uses, less its buffers for clients and for its file.
func redisMemory(ctx context.Context, url string) (float64, error) {
	options, err := redis.ParseURL(url)
	if err != nil {
		return 0, err
	}
	server := redis.NewClient(options)
	defer server.Close()
	info := server.InfoMap(ctx, "memory")
	var sizes []float64
	for _, name := range []string{"used_memory", "mem_clients_normal", "mem_aof_buffer"} {
		size, err := strconv.ParseFloat(info.Item("Memory", name), 64)
		if err != nil {
			return 0, errors.Join(info.Err(), fmt.Errorf("the server's %s: %w", name, err))
		}
		sizes = append(sizes, size)
	}
	return sizes[0] - sizes[1] - sizes[2], nil
}

// measureAge gives a young house and an old one the same business each day, and then the same open book.
func (b *bench) measureAge(ctx context.Context, g *Growth) error {
	var houses []*rig.House
	for _, months := range []int{1, b.Months} {
		house, err := b.newArchivingHouse(ctx, fmt.Sprint(agePart, "-", months))
		if err != nil {
			return err
		}
		age := Age{Months: months, Contracts: b.Contracts / 20 * 2}
		perDay := 2 * max(1, b.Contracts/20_000)
		if err := b.attend(ctx, house, func(ctx context.Context, s *served) error { return age.live(ctx, s, perDay) }); err != nil {
			return err
		}
		houses, g.Ages = append(houses, house), append(g.Ages, age)
	}
	b.say("Restarting each house")
	return timeRestarts(ctx, houses, g.Ages)
}

func (a *Age) live(ctx context.Context, s *served, perDay int) (err error) {
	day := spec.DateOf(rig.Morning)
	for last := day.AddMonths(a.Months); day < last; a.Trades += perDay {
		if err := s.fill(ctx, newDeck(perDay, on(day, (*dealer).spot)), perDay); err != nil {
			return fmt.Errorf("on %s: %w", day, err)
		}
		day = day.AddHouseDays(1)
		if err := s.MoveClock(ctx, morningOf(day)); err != nil {
			return err
		}
	}
	if day, err = s.sealUpTo(ctx, day); err != nil {
		return err
	}
	trades := a.Contracts / 2
	if err := s.fill(ctx, newDeck(min(deckSize, trades), on(day, between(aaa, bbb))), trades); err != nil {
		return err
	}
	rest([]int{s.Pid()})
	s.Clock, a.Running = morningOf(day), residentMemory(s.Pid())
	return nil
}

// timeRestarts takes the medians of a few. The houses take turns, so that a change in the machine's speed falls on both.
func timeRestarts(ctx context.Context, houses []*rig.House, ages []Age) error {
	const restarts = 5
	times, sizes := make([][]float64, len(houses)), make([][]float64, len(houses))
	for range restarts {
		for i, house := range houses {
			seconds, size, err := timeRestart(ctx, house, ages[i].Contracts/2)
			if err != nil {
				return err
			}
			times[i], sizes[i] = append(times[i], seconds), append(sizes[i], size)
		}
	}
	for i := range ages {
		slices.Sort(times[i])
		slices.Sort(sizes[i])
		ages[i].Restart, ages[i].Memory = times[i][restarts/2], sizes[i][restarts/2]
	}
	return nil
}

// timeRestart counts from the start of the process until it is ready.
func timeRestart(ctx context.Context, house *rig.House, trades int) (seconds, memory float64, _ error) {
	defer house.Kill()
	house.Flags = []string{"--ticking"}
	began := time.Now()
	if err := house.Start(ctx); err != nil {
		return 0, 0, err
	}
	seconds = time.Since(began).Seconds()
	rest([]int{house.Pid()})
	memory = residentMemory(house.Pid())
	return seconds, memory, errors.Join(holds(ctx, house, aaa, trades, trades), house.Stop(ctx))
}
