// Package house wires the store, the registrar and the engine into one running
// house. It opens no port: the FIX acceptor and the HTTP API are put in front of it.
package house

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/engine"
	"github.com/novate-fx/novate/fix"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/embedded"
	"github.com/novate-fx/novate/registrar/store/redis"
	"github.com/novate-fx/novate/spec"
)

// Options say which house to open, and how.
type Options struct {
	Dir      housedir.Dir
	Standing housedir.Standing
	// Clock stands a sandbox's business time still. It is zero for real time.
	Clock time.Time
	// RestoreOperator, if set, takes the secret that the file of hashes now gives it.
	RestoreOperator spec.PartyCode
	Log             zerolog.Logger
}

// House is a founded house that takes commands.
type House struct {
	*engine.Engine

	store      store.Store
	acceptor   atomic.Pointer[fix.Acceptor]
	stopTimers context.CancelFunc
	timers     sync.WaitGroup
}

// Open claims the store, and founds the house or brings it up to date with its files.
func Open(ctx context.Context, options Options) (*House, error) {
	clock, err := options.clock()
	if err != nil {
		return nil, err
	}
	h := &House{stopTimers: func() {}}
	if h.store, err = options.openStore(ctx); err != nil {
		return nil, err
	}
	h.Engine, err = engine.Open(ctx, h.store, clock, options.Log)
	if err != nil {
		return nil, errors.Join(err, h.store.Close())
	}
	err = h.loadFiles(ctx, options.Dir, options.Standing)
	if err == nil && options.RestoreOperator != "" {
		err = h.restoreOperator(ctx, options.Dir, options.RestoreOperator)
	}
	if err != nil {
		return nil, errors.Join(err, h.Close(ctx))
	}
	if now := h.Now(); !options.Clock.IsZero() && now.After(options.Clock) {
		h.Log.Warn().Time("business_time", now).Msg("the journal is already past --clock, so time stands where the journal left it")
	}
	var running context.Context
	running, h.stopTimers = context.WithCancel(context.Background())
	h.timers.Go(func() { h.Schedule.Run(running) })
	return h, nil
}

func (o Options) clock() (func() time.Time, error) {
	switch {
	case o.Clock.IsZero():
		return time.Now, nil
	case !o.Standing.Rules.Sandbox:
		return nil, fmt.Errorf("only a sandbox's clock can be set, and %s is not a sandbox; leave out --clock", o.Dir)
	default:
		return func() time.Time { return o.Clock }, nil
	}
}

func (o Options) openStore(ctx context.Context) (store.Store, error) {
	settings := o.Standing.Settings.Redis
	if settings.URL == "" {
		return embedded.Open(o.Dir.Store(), o.Log)
	}
	opened, err := redis.Open(ctx, settings.URL, redis.Options{Log: o.Log, AllowUnsafe: settings.AllowUnsafe, Prefix: settings.Prefix})
	if errors.Is(err, redis.ErrUnsafe) {
		err = fmt.Errorf("%w\nto accept that risk, set allow_unsafe = true under [redis] in novate.toml", err)
	}
	return opened, err
}

// Identity returns the name by which the house signs its messages.
func (h *House) Identity() spec.House { return h.View().Rules().House }

// Probe reports whether the house is ready and its store answers now. Ready
// alone learns that the store is away only when a commit fails.
func (h *House) Probe(ctx context.Context) bool {
	const patience = 2 * time.Second
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	_, err := h.store.Get(ctx, book.Trades.Key("probe"))
	return err == nil && h.Ready()
}

// Close finishes what is queued, unless ctx ends first, and closes the store.
func (h *House) Close(ctx context.Context) error {
	h.stopTimers()
	err := h.Engine.Close(ctx)
	h.timers.Wait()
	return errors.Join(err, h.store.Close())
}
