//go:build unix

package redis_test

import (
	"fmt"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/novate-fx/novate/registrar/store/internal/contract"
	"github.com/novate-fx/novate/registrar/store/redis"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
)

func TestCommitWaitsForEveryReplica(t *testing.T) {
	primary := redistest.Start(t)
	follow := "replicaof " + strings.Replace(primary.Addr(), ":", " ", 1)
	redistest.Start(t, follow)
	slow := redistest.Start(t, follow)
	eventually(t, "both replicas are attached", func() bool {
		return strings.Count(fmt.Sprint(do(t, primary, "info", "replication")), "state=online") == 2
	})
	s := open(t, primary.URL(), redis.Options{ReplicaTimeout: 100 * time.Millisecond})
	eventually(t, "the claim reaches them", func() bool { return s.Claim(t.Context()) == nil })

	slow.Signal(syscall.SIGSTOP)
	row := contract.Put("trade", "1", "a")
	batch := contract.Batch(1, 2, row)
	unknown(t, s.Commit(t.Context(), batch), "of 2 replicas")
	// A new connection has made no write of its own to wait for.
	do(t, primary, "client", "kill", "type", "normal")
	eventually(t, "the repeat is held up too", func() bool {
		err := s.Commit(t.Context(), batch)
		unknown(t, err)
		return strings.Contains(err.Error(), "of 2 replicas")
	})

	slow.Signal(syscall.SIGCONT)
	eventually(t, "the repeat is confirmed", func() bool { return s.Commit(t.Context(), batch) == nil })
	primary.Kill()
	promoted := open(t, slow.URL(), redis.Options{})
	contract.Holds(t, promoted, 2, row)
	mentions(t, promoted.Claim(t.Context()), "replica")
	do(t, slow, "replicaof", "no", "one")
	contract.Commit(t, contract.Claimed(t, promoted), contract.Batch(3, 3))
}
