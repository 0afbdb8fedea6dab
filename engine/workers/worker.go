package workers

import (
	"context"
	"crypto/rand"
	"errors"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/novate-fx/novate/engine/margin"
)

// worker is one consumer in the group. It keeps the model of the job that it last saw.
type worker struct {
	Pool
	name    string
	job     string
	revalue func([]byte) ([]byte, error)
}

// Work takes shares until ctx ends. It calls ready once, when the house can
// first count on it, and waits through any failure of Redis.
func (p Pool) Work(ctx context.Context, ready func()) {
	w := &worker{Pool: p, name: rand.Text()}
	for joined := false; ctx.Err() == nil; {
		err := w.join(ctx)
		if err == nil && !joined {
			joined = true
			ready()
		}
		for err == nil {
			err = w.takeShare(ctx)
		}
		if ctx.Err() == nil {
			p.Log.Error().Err(err).Msg("cannot take work; trying again")
		}
		select {
		case <-time.After(poll):
		case <-ctx.Done():
		}
	}
}

func (w *worker) join(ctx context.Context) error {
	if err := w.Redis.XGroupCreateMkStream(ctx, w.stream(), group, "0").Err(); err != nil && !strings.HasPrefix(err.Error(), "BUSYGROUP") {
		return err
	}
	return w.Redis.Set(ctx, w.alive(), w.name, aliveFor).Err()
}

// takeShare does an abandoned share if there is one, and otherwise waits for a new one.
func (w *worker) takeShare(ctx context.Context) error {
	if err := w.Redis.Set(ctx, w.alive(), w.name, aliveFor).Err(); err != nil {
		return err
	}
	abandoned, _, err := w.Redis.XAutoClaim(ctx, &redis.XAutoClaimArgs{
		Stream: w.stream(), Group: group, Consumer: w.name, MinIdle: abandonedAfter, Start: "0", Count: 1,
	}).Result()
	if err != nil {
		return err
	}
	if len(abandoned) > 0 {
		w.Log.Warn().Str("share", abandoned[0].ID).Msg("took over a share that another worker left")
		return w.do(ctx, abandoned[0])
	}
	fresh, err := w.Redis.XReadGroup(ctx, &redis.XReadGroupArgs{Group: group, Consumer: w.name, Streams: []string{w.stream(), ">"}, Count: 1, Block: poll}).Result()
	if errors.Is(err, redis.Nil) {
		return nil
	}
	if err != nil {
		return err
	}
	return w.do(ctx, fresh[0].Messages[0])
}

// do answers a share that it cannot revalue with an empty result, so that the house does it at once.
func (w *worker) do(ctx context.Context, message redis.XMessage) error {
	field := func(name string) string {
		text, _ := message.Values[name].(string)
		return text
	}
	job := field("job")
	var result []byte
	err := w.learn(ctx, job)
	if err == nil {
		result, err = w.revalue([]byte(field("share")))
	}
	if err != nil && !errors.Is(err, redis.Nil) {
		w.Log.Error().Err(err).Str("share", message.ID).Msg("cannot revalue a share")
	}
	_, err = w.Redis.TxPipelined(ctx, func(pipe redis.Pipeliner) error {
		pipe.RPush(ctx, w.results(job), field("number")+" "+string(result))
		pipe.Expire(ctx, w.results(job), keptFor)
		pipe.XAck(ctx, w.stream(), group, message.ID)
		pipe.XDel(ctx, w.stream(), message.ID)
		return nil
	})
	return err
}

func (w *worker) learn(ctx context.Context, job string) error {
	if job == w.job && w.revalue != nil {
		return nil
	}
	terms, err := w.Redis.Get(ctx, w.terms(job)).Bytes()
	if err == nil {
		w.job = job
		w.revalue, err = margin.Revaluer(terms)
	}
	return err
}
