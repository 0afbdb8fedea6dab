// Package workers shares revaluation among processes, through a Redis Streams
// consumer group.
//
// Nothing here is state. A share that a dead worker held is claimed by another,
// and one that nobody does is done by the house itself, so workers can make a
// run quicker and can never stop it.
package workers

import (
	"context"
	"crypto/rand"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/rs/zerolog"
)

const (
	group = "workers"
	// poll is the longest that either side blocks in Redis.
	poll = time.Second
	// abandonedAfter is how long a share may be held before another worker claims it.
	abandonedAfter = 2 * time.Second
	// aliveFor is how long the house counts on a worker after its last sign of life.
	aliveFor = 3 * time.Second
	// patience is how long the house waits with no result before it does the rest itself.
	patience = 3 * abandonedAfter
	// keptFor clears away the keys of a job whose house has died.
	keptFor = 10 * time.Minute
)

// Pool is both sides' view of one house's work. It is a margin.Pool.
type Pool struct {
	Redis redis.Cmdable
	// Prefix is the house's own, as in its store.
	Prefix string
	Log    zerolog.Logger
}

func (p Pool) stream() string            { return p.Prefix + ":work:shares" }
func (p Pool) alive() string             { return p.Prefix + ":work:alive" }
func (p Pool) terms(job string) string   { return p.Prefix + ":work:terms:" + job }
func (p Pool) results(job string) string { return p.Prefix + ":work:results:" + job }

// Staffed reports whether a worker has shown life lately.
func (p Pool) Staffed(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, poll)
	defer cancel()
	return p.Redis.Exists(ctx, p.alive()).Val() == 1
}

// Revalue offers the shares to the workers, and returns the results that come.
func (p Pool) Revalue(ctx context.Context, terms []byte, shares [][]byte) [][]byte {
	job, results := rand.Text(), make([][]byte, len(shares))
	// With its terms gone, workers drop whatever is left of the job.
	defer p.Redis.Del(context.WithoutCancel(ctx), p.terms(job), p.results(job))
	_, err := p.Redis.Pipelined(ctx, func(pipe redis.Pipeliner) error {
		pipe.Set(ctx, p.terms(job), terms, keptFor)
		for i, share := range shares {
			pipe.XAdd(ctx, &redis.XAddArgs{Stream: p.stream(), Values: []any{"job", job, "number", i, "share", share}})
		}
		return nil
	})
	if err == nil {
		err = p.collect(ctx, job, results)
	}
	if err != nil {
		p.Log.Warn().Err(err).Msg("the workers left shares undone, so the house revalues them itself")
	}
	return results
}

func (p Pool) collect(ctx context.Context, job string, results [][]byte) error {
	for left, heard := len(results), time.Now(); left > 0; {
		popped, err := p.Redis.BLPop(ctx, poll, p.results(job)).Result()
		if errors.Is(err, redis.Nil) && time.Since(heard) < patience && p.Staffed(ctx) {
			continue
		}
		if errors.Is(err, redis.Nil) {
			return errors.New("no worker is answering")
		}
		if err != nil {
			return err
		}
		// A share that was claimed from a slow worker comes twice.
		label, result, _ := strings.Cut(popped[1], " ")
		if number, err := strconv.Atoi(label); err == nil && number >= 0 && number < len(results) && results[number] == nil {
			results[number], left, heard = []byte(result), left-1, time.Now()
		}
	}
	return nil
}
