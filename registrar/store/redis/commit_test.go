package redis_test

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/registrar/store/internal/contract"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
)

func fenced(t *testing.T, err error, phrase string) {
	t.Helper()
	if !errors.Is(err, store.ErrFenced) {
		t.Fatalf("got %v, want ErrFenced", err)
	}
	mentions(t, err, phrase)
}

func TestClaimFencesTheEarlierWriter(t *testing.T) {
	server := redistest.Start(t)
	old := writer(t, server.URL())
	contract.Commit(t, old, contract.Batch(1, 1))
	successor := writer(t, server.URL())
	row := contract.Put("trade", "1", "stale")
	fenced(t, old.Commit(t.Context(), contract.Batch(2, 2, row)), "epoch 2")
	fenced(t, old.Commit(t.Context(), contract.Batch(1, 1)), "epoch 2")
	contract.Commit(t, successor, contract.Batch(2, 2))
	contract.Holds(t, old, 2, absent(row))
}

func TestServerThatLostItsDataFencesTheWriter(t *testing.T) {
	server := redistest.Start(t)
	old := writer(t, server.URL())
	do(t, server, "flushall")
	fenced(t, old.Commit(t.Context(), contract.Batch(1, 1)), "lost its data")
	writer(t, server.URL()) // given the same epoch number again
	fenced(t, old.Commit(t.Context(), contract.Batch(1, 1)), "epoch 1")
}

func TestLostReplyIsSettledByRepeating(t *testing.T) {
	server := redistest.Start(t)
	proxy := startProxy(t, server.Addr())
	s := writer(t, proxy.url)
	contract.Commit(t, s, contract.Batch(1, 1))

	row := contract.Put("trade", "1", "a")
	batch := contract.Batch(2, 4, row)
	proxy.loseReply.Store(true)
	unknown(t, s.Commit(t.Context(), batch))
	contract.Holds(t, s, 4, row)

	contract.Commit(t, s, batch)
	contract.Holds(t, s, 4, row)
	if repeats := do(t, server, "hget", "novate:writer", "repeats"); repeats != "1" {
		t.Errorf("the batch came again %v times, want once", repeats)
	}
}

func TestKilledServerKeepsEveryAcknowledgedBatch(t *testing.T) {
	server := redistest.Start(t)
	s := writer(t, server.URL())
	batchAt := func(n uint64) store.Batch {
		value := strconv.FormatUint(n, 10)
		return contract.Batch(n, n, contract.Put("trade", "1", value), contract.Put("account", "1", value))
	}
	next := uint64(1)
	for range 3 {
		running, stopped := make(chan struct{}), make(chan error, 1)
		go func() {
			for done := 1; ; done, next = done+1, next+1 {
				if err := s.Commit(t.Context(), batchAt(next)); err != nil {
					stopped <- err
					return
				}
				if done == 20 {
					close(running)
				}
			}
		}()
		select {
		case <-running:
		case err := <-stopped:
			t.Fatal(err)
		}
		server.Kill()
		unknown(t, <-stopped)
		server.Restart()

		var last store.Record
		eventually(t, "the store reconnects", func() bool {
			var err error
			last, err = s.Last(t.Context())
			return err == nil
		})
		if last.Number != next-1 && last.Number != next {
			t.Fatalf("%d records were acknowledged, and the journal has %d", next-1, last.Number)
		}
		contract.Holds(t, s, last.Number, batchAt(last.Number).Rows...)
		contract.Commit(t, s, batchAt(next))
		contract.Holds(t, s, next, batchAt(next).Rows...)
		next++
	}
}

func TestRefusedCommitWritesNothing(t *testing.T) {
	for refusal, fault := range map[string]struct{ cause, cure []any }{
		"OOM":                        {[]any{"config", "set", "maxmemory", 1}, []any{"config", "set", "maxmemory", 0}},
		"NOREPLICAS":                 {[]any{"config", "set", "min-replicas-to-write", 1}, []any{"config", "set", "min-replicas-to-write", 0}},
		"ids:account is a string":    {[]any{"set", "novate:ids:account", "x"}, []any{"del", "novate:ids:account"}},
		"must be allowed ZADD and Z": {[]any{"acl", "setuser", "default", "-zrem"}, []any{"acl", "setuser", "default", "+zrem"}},
	} {
		t.Run(refusal, func(t *testing.T) {
			server := redistest.Start(t)
			s := writer(t, server.URL())
			before, after := contract.Put("trade", "1", "a"), contract.Put("trade", "1", "b")
			account := contract.Put("account", "1", "c")
			contract.Commit(t, s, contract.Batch(1, 1, before))

			do(t, server, fault.cause...)
			batch := contract.Batch(2, 3, after, account)
			unknown(t, s.Commit(t.Context(), batch), refusal)
			contract.Holds(t, s, 1, before, absent(account))
			if ids := scanIDs(t, s, "trade"); ids != "1" {
				t.Errorf("scanned %q, want 1", ids)
			}

			do(t, server, fault.cure...)
			contract.Commit(t, s, batch)
			contract.Holds(t, s, 3, after, account)
		})
	}
}

// Near the limit, some batch starts under it and ends over it.
func TestFillingMemoryLeavesWholeBatches(t *testing.T) {
	s := writer(t, redistest.Start(t, "maxmemory 6mb").URL())
	for n := uint64(1); n < 1000; n++ {
		batch := contract.Batch(n, n)
		for i := range 3000 {
			batch.Rows = append(batch.Rows, contract.Put("trade", fmt.Sprint(n, "/", i), "v"))
		}
		if err := s.Commit(t.Context(), batch); err != nil {
			unknown(t, err, "OOM")
			contract.Holds(t, s, n-1, absent(batch.Rows[0]))
			if rows := len(strings.Fields(scanIDs(t, s, "trade"))); n == 1 || rows != int(n-1)*3000 {
				t.Fatalf("%d batches left %d rows", n-1, rows)
			}
			return
		}
	}
	t.Fatal("the server never ran out of memory")
}

func TestLostScriptsAreSentAgain(t *testing.T) {
	server := redistest.Start(t)
	s := writer(t, server.URL())
	for n := uint64(1); n <= 2; n++ {
		row := contract.Put("trade", "1", fmt.Sprint(n))
		contract.Commit(t, s, contract.Batch(n, n, row))
		contract.Holds(t, s, n, row)
		do(t, server, "script", "flush")
	}
}
