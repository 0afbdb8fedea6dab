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

func TestOnlyAReplicaThatSentinelCouldPromoteHoldsCommitsUp(t *testing.T) {
	t.Parallel()
	primary := redistest.Start(t, "repl-timeout 600")
	heir, reader := primary.StartReplica(), primary.StartReplica("replica-priority 0")
	// One Sentinel never makes a quorum of two, so the primary stays as it is.
	sentinel := redistest.StartSentinel(t, primary, 2, "sentinel down-after-milliseconds house 600000")
	eventually(t, "the Sentinel knows both replicas", func() bool {
		return strings.Count(fmt.Sprint(do(t, sentinel, "sentinel", "replicas", "house")), "master-link-status ok") == 2
	})
	_, err := redis.Open(t.Context(), sentinel.URL(), redis.Options{})
	mentions(t, err, "is a Sentinel", "redis+sentinel://")
	s := open(t, "redis+sentinel://"+sentinel.Addr()+"/house", redis.Options{ReplicaTimeout: 200 * time.Millisecond})
	confirmed := func(record uint64) func() bool {
		return func() bool { return s.Commit(t.Context(), contract.Batch(record, record)) == nil }
	}
	heldUp := func(record uint64) func() bool {
		return func() bool {
			err := s.Commit(t.Context(), contract.Batch(record, record))
			return err != nil && strings.Contains(err.Error(), heir.Addr())
		}
	}
	eventually(t, "the claim is confirmed", func() bool { return s.Claim(t.Context()) == nil })

	reader.Signal(syscall.SIGSTOP)
	eventually(t, "a commit does without the replica of priority 0", confirmed(1))
	reader.Signal(syscall.SIGCONT)

	heir.Signal(syscall.SIGSTOP)
	unknown(t, s.Commit(t.Context(), contract.Batch(2, 2)), heir.Addr(), "could promote")
	heir.Kill()
	eventually(t, "the heir is detached", func() bool {
		return strings.Contains(fmt.Sprint(do(t, primary, "info", "replication")), "connected_slaves:1")
	})
	unknown(t, s.Commit(t.Context(), contract.Batch(2, 2)), heir.Addr(), "could promote")

	do(t, sentinel, "sentinel", "set", "house", "down-after-milliseconds", "500")
	eventually(t, "a commit does without the replica that is marked down", confirmed(2))
	sentinel.Kill()
	eventually(t, "the word of a Sentinel that has gone lapses", heldUp(2))
}

func TestStoreFollowsAFailoverOverTLSWithPasswords(t *testing.T) {
	t.Parallel()
	files := newPKI(t, "127.0.0.1")
	settings := files.settings("requirepass sesame", "masterauth sesame")
	primary := redistest.Start(t, settings...)
	heir := primary.StartReplica(settings...)
	sentinel := redistest.StartSentinel(t, primary, 1, files.settings("requirepass barley", "sentinel auth-pass house sesame",
		"sentinel down-after-milliseconds house 2000", "sentinel failover-timeout house 5000")...)
	url := "rediss+sentinel://:sesame@" + sentinel.Addr() + "/house/3" + files.query() + "&sentinel_password="
	_, err := redis.Open(t.Context(), url+"wheat", redis.Options{})
	mentions(t, err, "WRONGPASS")

	s := open(t, url+"barley", redis.Options{})
	row := contract.Put("trade", "1", "a")
	eventually(t, "the claim is confirmed", func() bool { return s.Claim(t.Context()) == nil })
	eventually(t, "the commit is confirmed", func() bool { return s.Commit(t.Context(), contract.Batch(1, 1, row)) == nil })
	primary.Kill()
	eventually(t, "the next commit is confirmed", func() bool {
		err := s.Commit(t.Context(), contract.Batch(2, 2))
		if err != nil {
			unknown(t, err)
		}
		return err == nil
	})
	contract.Holds(t, open(t, "rediss://:sesame@"+heir.Addr()+"/3"+files.query(), redis.Options{}), 2, row)
}

func TestPrimaryThatHangsIsLeftAndLaterWaitedForAsAReplica(t *testing.T) {
	t.Parallel()
	primary := redistest.Start(t)
	primary.StartReplica()
	sentinel := redistest.StartSentinel(t, primary, 1, "sentinel down-after-milliseconds house 2000", "sentinel failover-timeout house 5000")
	s := open(t, "redis+sentinel://"+sentinel.Addr()+"/house", redis.Options{ReplicaTimeout: 200 * time.Millisecond})
	commit := func(record uint64) {
		eventually(t, "the commit is confirmed", func() bool { return s.Commit(t.Context(), contract.Batch(record, record)) == nil })
	}
	eventually(t, "the Sentinel knows the replica", func() bool {
		return strings.Contains(fmt.Sprint(do(t, sentinel, "sentinel", "replicas", "house")), "master-link-status ok")
	})
	eventually(t, "the claim is confirmed", func() bool { return s.Claim(t.Context()) == nil })
	commit(1)
	primary.Signal(syscall.SIGSTOP)
	commit(2)

	// It wakes as a primary, and lacks what follows, until the Sentinel sets it right.
	primary.Signal(syscall.SIGCONT)
	record := uint64(2)
	eventually(t, "the old primary holds a commit up", func() bool {
		record++
		err := s.Commit(t.Context(), contract.Batch(record, record))
		return err != nil && strings.Contains(err.Error(), primary.Addr())
	})
	do(t, sentinel, "sentinel", "debug", "publish-period", "100", "info-period", "200") // Or it would take many seconds.
	commit(record)
	contract.Holds(t, open(t, primary.URL(), redis.Options{}), record)
}
