package bench

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/novate-fx/novate/conformance/internal/rig"
)

const redisServer = "redis-server"

// newHouse writes a sandbox whose members can bear any run. The checks cost the same whatever the limits are.
func (b *bench) newHouse(ctx context.Context, binary, name string, opens time.Time) (*rig.House, error) {
	house, err := rig.Init(ctx, rig.Options{Binary: binary, Dir: filepath.Join(b.folder, name), Clock: opens, Flags: []string{"--ticking"}})
	if err != nil {
		return nil, err
	}
	const lastColumn, plenty, highestLimit = `(?m),\d+(\r?)$`, ",1000000000000$1", ",5000000000$1"
	return house, errors.Join(edit(house, "collateral.csv", lastColumn, plenty), edit(house, "settlement-limits.csv", lastColumn, highestLimit))
}

func edit(house *rig.House, name, pattern, replacement string) error {
	path, old := filepath.Join(house.Home(), name), regexp.MustCompile(pattern)
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if !old.Match(text) {
		return fmt.Errorf("%s has nothing like %s", path, pattern)
	}
	return os.WriteFile(path, old.ReplaceAll(text, []byte(replacement)), 0o600)
}

// drive is the load put on a house whose members are connected.
type drive func(context.Context, *rig.House, load) (*Series, error)

// serve runs a house under a load, and then checks its book. Others are processes whose work counts as the house's.
func (b *bench) serve(ctx context.Context, house *rig.House, deck []trade, run drive, others ...int) (*Series, error) {
	if err := b.start(ctx, house); err != nil {
		return nil, err
	}
	defer house.Kill()
	connected, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	t := newTally(deck, allNews, fail)
	if err := connectMembers(connected, house, t); err != nil {
		return nil, err
	}
	series, err := run(connected, house, load{tally: t, pids: append(others, house.Pid()), step: b.Step})
	if err != nil {
		return nil, err
	}
	if err := errors.Join(checkBook(ctx, house, t), context.Cause(connected)); err != nil {
		return nil, err
	}
	series.Booked = t.sent()
	fail(nil)
	return series, b.stop(ctx, house)
}

func (b *bench) start(ctx context.Context, house *rig.House) error {
	if b.Profiles != "" {
		house.Flags = append(house.Flags, "--cpu-profile", b.profilePath(filepath.Base(house.Dir)))
	}
	return house.Start(ctx)
}

// stop waits for a house only if it has a profile to write on the way out.
func (b *bench) stop(ctx context.Context, house *rig.House) error {
	if b.Profiles == "" || filepath.Base(house.Dir) == takeoverPart { // That one has been killed.
		return nil
	}
	return house.Stop(ctx)
}

// checkBook completes the proof: the tally has seen each trade novated once, and the book holds no more and no fewer.
func checkBook(ctx context.Context, house *rig.House, t *tally) error {
	for place, want := range t.contracts() {
		account, err := house.HouseAccount(ctx, members[place].code)
		if err != nil {
			return err
		}
		if account.OpenContracts != want {
			return fmt.Errorf("%s holds %d contracts, and was party to %d trades", account.Member, account.OpenContracts, want)
		}
	}
	return nil
}

func overFIX(name string, run course) drive {
	return func(ctx context.Context, house *rig.House, l load) (_ *Series, err error) {
		if l.line, err = openFIX(ctx, house.FIX, house.Secrets[rig.Affirm.Party], novated, l.tally); err != nil {
			return nil, err
		}
		return run(l, ctx, name)
	}
}

// build is a novate binary to be measured.
type build struct {
	*bench
	binary string
	// prefix starts the names of its folders and profiles, and title those of its figures.
	prefix, title string
	course        course
}

// otherPrefix marks what belongs to the binary that this one is measured against.
const otherPrefix = "against-"

func (b build) measureEmbedded(ctx context.Context) (*Series, error) {
	house, err := b.newHouse(ctx, b.binary, b.prefix+fixPart, rig.Morning)
	if err != nil {
		return nil, err
	}
	return b.serve(ctx, house, b.deck, overFIX(b.title+"FIX, embedded store", b.course))
}

func (b build) measureFpML(ctx context.Context) (*Series, error) {
	house, err := b.newHouse(ctx, b.binary, b.prefix+fpmlPart, rig.Morning)
	if err != nil {
		return nil, err
	}
	// Documents are slow to write and large to keep, so they have a smaller deck.
	return b.serve(ctx, house, newDeck(deckSize/4, (*dealer).next), func(ctx context.Context, house *rig.House, l load) (_ *Series, err error) {
		if l.line, err = openFpML(ctx, house, l.tally); err != nil {
			return nil, err
		}
		return l.sustain(ctx, b.title+"FpML over HTTP")
	})
}

func (b build) measureRedis(ctx context.Context) (*Series, error) {
	house, err := b.newHouse(ctx, b.binary, b.prefix+redisPart, rig.Morning)
	if err != nil {
		return nil, err
	}
	run := overFIX(b.title+"FIX, Redis", b.course)
	if b.Redis != "" {
		return b.serveOnSharedRedis(ctx, house, run)
	}
	server, err := startRedis(ctx, house)
	if err != nil {
		return nil, err
	}
	defer server.kill()
	return b.serve(ctx, house, b.deck, run, server.Process.Pid)
}

// startRedis gives a house a server of its own, which syncs every write.
func startRedis(ctx context.Context, house *rig.House) (child, error) {
	port, err := rig.ReservePort(ctx)
	if err != nil {
		return child{}, err
	}
	house.Redis = "redis://" + net.JoinHostPort(loopback, port)
	server, _, err := startChild(ctx, "Ready to accept connections", redisServer,
		"--bind", loopback, "--port", port, "--dir", house.Dir, "--save", "", "--appendonly", "yes", "--appendfsync", "always")
	return server, err
}

// serveOnSharedRedis keeps to a prefix of its own, and removes its keys even if it is interrupted.
func (b *bench) serveOnSharedRedis(ctx context.Context, house *rig.House, run drive) (*Series, error) {
	options, err := redis.ParseURL(b.Redis)
	if err != nil {
		return nil, errors.New("--redis must name one server, as in redis://127.0.0.1:6379")
	}
	prefix := "bench-" + rand.Text()
	if err := edit(house, "novate.toml", `(?m)^prefix = .*$`, fmt.Sprintf("prefix = %q", prefix)); err != nil {
		return nil, err
	}
	house.Redis = b.Redis
	series, err := b.serve(ctx, house, b.deck, run)
	if left := removeKeys(context.WithoutCancel(ctx), options, prefix); left != nil {
		err = errors.Join(err, fmt.Errorf("keys that start with %s may be left in Redis: %w", prefix, left))
	}
	return series, err
}

func removeKeys(ctx context.Context, options *redis.Options, prefix string) error {
	server := redis.NewClient(options)
	defer server.Close()
	for cursor := uint64(0); ; {
		keys, next, err := server.Scan(ctx, cursor, prefix+"*", 1000).Result()
		if err == nil && len(keys) > 0 {
			err = server.Unlink(ctx, keys...).Err()
		}
		if cursor = next; err != nil || cursor == 0 {
			return err
		}
	}
}
