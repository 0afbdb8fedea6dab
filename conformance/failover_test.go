//go:build unix

package conformance_test

import (
	"bytes"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	goredis "github.com/redis/go-redis/v9"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
)

// failoverLease is the default. A shorter one could run out on a busy machine.
const failoverLease = 3 * time.Second

func TestFailoverRedisIsKilledAndRestarted(t *testing.T) {
	t.Parallel()
	server := redistest.Start(t)
	leader := failoverLeader(t, server.URL(), failoverLease)
	standby, flow := failoverStandBy(t, leader), failoverStartFlow(t, leader)
	flow.during(func() {
		server.Kill()
		time.Sleep(failoverLease) // The lease runs out meanwhile, and the leader must still keep its place.
		same(t, "/readyz with no store", failoverReadiness(t, leader), http.StatusServiceUnavailable)
		server.Restart()
	})
	flow.exactlyOnce()
	standby.standsBy(t, flow.sent)
}

func TestFailoverPrimaryIsKilledUnderSentinel(t *testing.T) {
	t.Parallel()
	primary := redistest.Start(t)
	primary.StartReplica()
	primary.StartReplica()
	var sentinels []string
	for range 3 {
		sentinels = append(sentinels, redistest.StartSentinel(t, primary, 2,
			"sentinel down-after-milliseconds house 2000", "sentinel failover-timeout house 4000").Addr())
	}
	for _, address := range sentinels {
		sentinel := goredis.NewSentinelClient(&goredis.Options{Addr: address, Protocol: 2})
		failoverAwait(t, "the Sentinels have met", func() bool {
			seen := sentinel.Master(t.Context(), "house").Val()
			return seen["num-other-sentinels"] == "2" && seen["num-slaves"] == "2"
		})
		check(t, sentinel.Close())
	}
	leader := failoverLeader(t, "redis+sentinel://"+strings.Join(sentinels, ",")+"/house", failoverLease)
	flow := failoverStartFlow(t, leader)
	var killed time.Time
	flow.during(func() {
		killed = time.Now()
		primary.Kill()
		failoverAwait(t, "the house says that it is not ready", func() bool { return failoverReadiness(t, leader) == http.StatusServiceUnavailable })
	})
	flow.more()
	t.Logf("takeover took %v", time.Since(killed).Round(time.Millisecond))
	flow.exactlyOnce()
}

func TestFailoverLeaderEnds(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct {
		lease time.Duration
		end   func(*testing.T, *rig.House)
	}{
		"killed": {failoverLease, func(_ *testing.T, leader *rig.House) { leader.Kill() }},
		// This lease outlasts the test, so the leader must give it up.
		"stopped": {time.Hour, func(t *testing.T, leader *rig.House) { check(t, leader.Stop(rigtest.Context(t))) }},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			leader := failoverLeader(t, redistest.Start(t).URL(), test.lease)
			standby, flow := failoverStandBy(t, leader), failoverStartFlow(t, leader)
			standby.standsBy(t, flow.sent)
			var ended time.Time
			flow.during(func() {
				ended = time.Now()
				test.end(t, leader)
			})
			standby.takesOver(t, ended)
			flow.moveTo(standby.house)
			flow.exactlyOnce()

			// BBB has never logged on, so its whole outbox is still due.
			bbb := must(standby.house.LogOn(rigtest.Context(t), client.Options{Party: "BBB"}))(t)
			for ctx := rigtest.Context(t); len(flow.heard) > 0; {
				id := must(bbb.Receive(ctx))(t).ClearingID
				same(t, "BBB hears once of "+string(id), flow.heard[id], true)
				delete(flow.heard, id)
			}
		})
	}
}

func TestFailoverPausedLeaderWakesFenced(t *testing.T) {
	t.Parallel()
	leader := failoverLeader(t, redistest.Start(t).URL(), failoverLease)
	standby, flow := failoverStandBy(t, leader), failoverStartFlow(t, leader)
	stray := must(leader.LogOn(rigtest.Context(t), client.Options{Party: rig.Affirm.Party, Version: rig.Affirm.Protocol}))(t)
	var paused time.Time
	flow.during(func() {
		paused = time.Now()
		check(t, leader.Signal(syscall.SIGSTOP))
	})
	standby.takesOver(t, paused)
	flow.moveTo(standby.house)
	flow.more()

	// The old leader wakes with a trade in its socket that the new one has never seen.
	check(t, stray.SendRaw(fixSample(t, rig.Affirm).bytes()))
	check(t, leader.Signal(syscall.SIGCONT))
	flow.drain(stray, func(answer client.Message) { t.Errorf("the old leader answered %s", answer.Raw) })
	select {
	case <-leader.Exited():
	case <-rigtest.Context(t).Done():
		t.Fatal("the old leader did not exit")
	}
	contains(t, leader.Log(), "the writer of epoch 2")
	flow.exactlyOnce()
}

func TestFailoverCommitsReplyIsLost(t *testing.T) {
	t.Parallel()
	server := redistest.Start(t)
	proxy := failoverStartProxy(t, server.Addr())
	flow := failoverStartFlow(t, failoverLeader(t, "redis://"+proxy.Addr().String(), failoverLease))
	direct := goredis.NewClient(&goredis.Options{Addr: server.Addr(), Protocol: 2})
	defer direct.Close()
	for _, repeats := range []string{"1", "2", "3"} {
		flow.during(func() { proxy.armed.Store(true) })
		flow.more()
		same(t, "commits that Redis found already made", direct.HGet(t.Context(), "novate:writer", "repeats").Val(), repeats)
	}
	flow.exactlyOnce()
}

// failoverProxy relays to Redis. Once armed, it drops the reply to the next commit of a trade, with its connection.
type failoverProxy struct {
	net.Listener
	armed atomic.Bool
}

func failoverStartProxy(t *testing.T, server string) *failoverProxy {
	proxy := &failoverProxy{Listener: must(net.Listen("tcp", "127.0.0.1:0"))(t)}
	t.Cleanup(func() { _ = proxy.Close() })
	go func() {
		for house, err := proxy.Accept(); err == nil; house, err = proxy.Accept() {
			go proxy.relay(house, server)
		}
	}()
	return proxy
}

func (p *failoverProxy) relay(house net.Conn, server string) {
	defer house.Close()
	redis, err := net.Dial("tcp", server)
	if err != nil {
		return
	}
	var doomed atomic.Bool
	go failoverCopy(redis, house, func(request []byte) bool {
		isCommit := bytes.Contains(request, []byte("novate:journal")) && bytes.Contains(request, []byte("novate:ids:trade"))
		if isCommit && p.armed.Swap(false) {
			doomed.Store(true)
		}
		return true
	})
	failoverCopy(house, redis, func([]byte) bool { return !doomed.Load() })
}

func failoverCopy(to, from net.Conn, passes func([]byte) bool) {
	defer to.Close()
	buffer := make([]byte, 64<<10)
	for {
		n, err := from.Read(buffer)
		if err != nil || !passes(buffer[:n]) {
			return
		}
		if _, err := to.Write(buffer[:n]); err != nil {
			return
		}
	}
}
