package redis_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	goredis "github.com/redis/go-redis/v9"

	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/internal/contract"
	"github.com/novate-fx/novate/registrar/store/redis"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
)

func onServer(tb testing.TB) func() store.Store {
	server := redistest.Start(tb)
	return func() store.Store { return open(tb, server.URL(), redis.Options{}) }
}

func TestContract(t *testing.T) { contract.Run(t, onServer) }

func BenchmarkStore(b *testing.B) { contract.Benchmark(b, onServer) }

func open(tb testing.TB, url string, options redis.Options) *redis.Store {
	tb.Helper()
	s, err := redis.Open(tb.Context(), url, options)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = s.Close() })
	return s
}

func writer(t *testing.T, url string) *redis.Store {
	t.Helper()
	return contract.Claimed(t, open(t, url, redis.Options{}))
}

// do runs a command as an operator with redis-cli would.
func do(t *testing.T, server *redistest.Server, command ...any) any {
	t.Helper()
	client := goredis.NewClient(&goredis.Options{Addr: server.Addr(), Protocol: 2, ReadTimeout: time.Minute})
	defer client.Close()
	reply, err := client.Do(t.Context(), command...).Result()
	if err != nil {
		t.Fatalf("%v: %v", command, err)
	}
	return reply
}

func mentions(t *testing.T, err error, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if err == nil || !strings.Contains(err.Error(), phrase) {
			t.Fatalf("got %v, want an error with %q", err, phrase)
		}
	}
}

// unknown checks that a commit failed without claiming that it was not made.
func unknown(t *testing.T, err error, phrases ...string) {
	t.Helper()
	if err == nil || errors.Is(err, store.ErrFenced) || errors.Is(err, store.ErrOutOfOrder) {
		t.Fatalf("got %v, want an unknown outcome", err)
	}
	mentions(t, err, phrases...)
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func absent(row store.Row) store.Row { return store.Row{Key: row.Key} }
