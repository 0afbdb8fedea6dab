package house

import (
	"context"
	"errors"
	"io"

	"github.com/novate-fx/novate/engine/workers"
	"github.com/novate-fx/novate/registrar/store/redis"
)

// openPool gives the workers' traffic connections of its own, since it blocks.
func (o Options) openPool(ctx context.Context) (workers.Pool, io.Closer, error) {
	settings := o.Standing.Settings.Redis
	client, err := redis.Connect(ctx, settings.URL, redis.Options{Log: o.Log, AllowUnsafe: settings.AllowUnsafe, Prefix: settings.Prefix})
	return workers.Pool{Redis: client, Prefix: settings.Prefix, Log: o.Log}, client, err
}

// Work revalues shares of the house's book until ctx ends.
func (s Stored) Work(ctx context.Context, log io.Writer, ready func()) error {
	options, err := s.options()
	if err != nil {
		return err
	}
	if options.Standing.Settings.Redis.URL == "" {
		return errors.New("workers take their shares from Redis, and this house has none; add --redis URL")
	}
	options.Log = options.Standing.Settings.Logger(log)
	pool, connections, err := options.openPool(ctx)
	if err != nil {
		return err
	}
	pool.Work(ctx, ready)
	return connections.Close()
}
