package workers_test

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"github.com/redis/go-redis/v9"
	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/engine/internal/enginetest"
	"github.com/novate-fx/novate/engine/margin"
	"github.com/novate-fx/novate/engine/workers"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
	"github.com/novate-fx/novate/spec"
)

func figures(s *book.State, risk *margin.Book) (all string) {
	for _, account := range book.Accounts.All(s) {
		all += fmt.Sprintln(account.ID, risk.Breakdown(s, account.ID), risk.Standing(s, account.ID))
	}
	return all
}

// The dead worker is a consumer that takes a share and is never heard of again.
func TestADeadWorkersShareIsTakenOverAndTheResultIsTheSame(t *testing.T) {
	h, random := enginetest.New(t), rand.New(rand.NewPCG(6, 0))
	for range 60 {
		h.Register(enginetest.RandomDeal(random, h.View(), spec.BusinessDate(h.Now()), 2, 40))
	}
	view, alone := h.View(), margin.New()
	h.Must(alone.Restore(view))

	client := redis.NewClient(&redis.Options{Addr: redistest.Start(t).Addr(), ContextTimeoutEnabled: true})
	t.Cleanup(func() { _ = client.Close() })
	var log bytes.Buffer
	pool := workers.Pool{Redis: client, Prefix: "test", Log: zerolog.New(zerolog.SyncWriter(&log))}
	h.Must(client.XGroupCreateMkStream(t.Context(), "test:work:shares", "workers", "0").Err())
	h.Must(client.Set(t.Context(), "test:work:alive", "dead", 0).Err())

	ctx, stop := context.WithCancel(t.Context())
	var working sync.WaitGroup
	working.Go(func() {
		take := &redis.XReadGroupArgs{Group: "workers", Consumer: "dead", Streams: []string{"test:work:shares", ">"}, Count: 1}
		if err := client.XReadGroup(ctx, take).Err(); err != nil {
			t.Error(err)
		}
		pool.Work(ctx, func() {})
	})
	together := margin.New()
	shared := together.RestoreWith(t.Context(), view, pool)
	stop()
	working.Wait()
	if shared < 10 || !strings.Contains(log.String(), "took over") || strings.Contains(log.String(), "undone") {
		t.Errorf("workers did %d shares, and logged %s", shared, &log)
	}
	if got, want := figures(view, together), figures(view, alone); got != want {
		t.Errorf("with workers:\n%salone:\n%s", got, want)
	}

	// Now the last worker has gone, though the house has yet to notice.
	h.Must(client.Set(t.Context(), "test:work:alive", "dead", 1e9).Err())
	if together.RestoreWith(t.Context(), view, pool) != 0 || figures(view, together) != figures(view, alone) {
		t.Error("with no worker left, the house did not do the same work itself")
	}
}
