package redis

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	goredis "github.com/redis/go-redis/v9"
)

const (
	// askInterval is how often each Sentinel is asked what it sees.
	askInterval = 200 * time.Millisecond
	// opinionLife is how long a Sentinel's word excuses a replica.
	opinionLife = time.Second
)

// opinion is what one Sentinel saw when it last answered.
type opinion struct {
	asked time.Time
	// primary is the run ID of the server that it takes for the primary.
	primary string
	// promotable says, for the address of each replica that it knows, whether it could choose that one.
	promotable map[string]bool
}

// watch keeps the Sentinels' opinions to hand, so that no commit waits on a Sentinel that hangs.
type watch struct {
	stop   context.CancelFunc
	asking sync.WaitGroup

	mu       sync.Mutex
	opinions []opinion
}

func startWatch(at address) *watch {
	ctx, stop := context.WithCancel(context.Background())
	w := &watch{stop: stop, opinions: make([]opinion, len(at.sentinels))}
	for i, host := range at.sentinels {
		sentinel := goredis.NewSentinelClient(plain(&goredis.Options{
			Addr: host, Username: at.sentinelUser, Password: at.sentinelPassword, TLSConfig: at.server.TLSConfig,
		}))
		context.AfterFunc(ctx, func() { _ = sentinel.Close() })
		w.asking.Go(func() { w.follow(ctx, i, sentinel, at.primary) })
	}
	return w
}

func (w *watch) close() {
	w.stop()
	w.asking.Wait()
}

func (w *watch) follow(ctx context.Context, i int, sentinel *goredis.SentinelClient, name string) {
	for ctx.Err() == nil {
		if heard, err := ask(ctx, sentinel, name); err == nil {
			w.mu.Lock()
			w.opinions[i] = heard
			w.mu.Unlock()
		}
		select {
		case <-time.After(askInterval):
		case <-ctx.Done():
		}
	}
}

// ask reads the replicas first. If a failover falls between the two answers,
// the new primary is then held to the old list, which names it and so cannot be met.
func ask(ctx context.Context, sentinel *goredis.SentinelClient, name string) (opinion, error) {
	heard := opinion{asked: time.Now(), promotable: map[string]bool{}}
	replicas, err := sentinel.Replicas(ctx, name).Result()
	if err != nil {
		return heard, err
	}
	for _, replica := range replicas {
		down := slices.Contains(strings.Split(replica["flags"], ","), "s_down")
		heard.promotable[net.JoinHostPort(replica["ip"], replica["port"])] = !down && replica["slave-priority"] != "0"
	}
	primary, err := sentinel.Master(ctx, name).Result()
	heard.primary = primary["runid"]
	return heard, err
}

// due returns the replicas that must have a write made on this server.
func (w *watch) due(server replication) ([]string, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return dueBy(w.opinions, server, time.Now())
}

// dueBy excuses a replica only on the fresh word of most Sentinels: any fewer
// could be cut off from others that are promoting it.
func dueBy(opinions []opinion, server replication, now time.Time) ([]string, error) {
	majority := len(opinions)/2 + 1
	agreeing := slices.DeleteFunc(slices.Clone(opinions), func(o opinion) bool { return o.primary != server.runID })
	if len(agreeing) < majority {
		return nil, fmt.Errorf("only %d of %d Sentinels name this server as the primary", len(agreeing), len(opinions))
	}
	fresh := slices.DeleteFunc(slices.Clone(agreeing), func(o opinion) bool { return now.Sub(o.asked) > opinionLife })
	mayExcuse := len(fresh) >= majority
	if mayExcuse {
		agreeing = fresh
	}
	needed := map[string]bool{}
	for _, o := range agreeing {
		for replica, promotable := range o.promotable {
			needed[replica] = needed[replica] || promotable || !mayExcuse
		}
	}
	for replica := range server.received {
		if _, known := needed[replica]; !known {
			needed[replica] = true // The Sentinels will soon find it.
		}
	}
	maps.DeleteFunc(needed, func(_ string, is bool) bool { return !is })
	return slices.Sorted(maps.Keys(needed)), nil
}

// confirm waits until every promotable replica has the connection's last write.
// WAIT only counts, and a replica that cannot be promoted must not stand in for
// one that can, so the answer comes from each replica's own offset.
func (w *watch) confirm(ctx context.Context, conn *goredis.Conn, timeout time.Duration) error {
	deadline := time.Now().Add(timeout)
	written, err := readReplication(ctx, conn)
	if err != nil {
		return err
	}
	due, _ := w.due(written) // If the Sentinels disagree, the loop says so.
	// WAIT has the replicas report now, and not within a second. It is brief, as one may be excused meanwhile.
	if err := conn.Wait(ctx, len(due), min(timeout, askInterval)).Err(); err != nil {
		return err
	}
	for pause := 100 * time.Microsecond; ; pause = min(2*pause, 20*time.Millisecond) {
		server, err := readReplication(ctx, conn)
		if err != nil {
			return err
		}
		if err = w.check(server, written.offset); err == nil || time.Now().After(deadline) {
			return err
		}
		time.Sleep(pause)
	}
}

func (w *watch) check(server replication, offset int64) error {
	due, err := w.due(server)
	lacking := slices.DeleteFunc(due, func(replica string) bool {
		received, attached := server.received[replica]
		return attached && received >= offset
	})
	if len(lacking) > 0 {
		return fmt.Errorf("the write has not reached %s, which Sentinel could promote", strings.Join(lacking, " and "))
	}
	return err
}

// replication is a primary's account of itself. Offsets count the bytes that it has sent to replicas.
type replication struct {
	runID  string
	offset int64
	// received has, for the address of each attached replica, the offset that it has confirmed.
	received map[string]int64
}

func readReplication(ctx context.Context, conn *goredis.Conn) (r replication, err error) {
	info := conn.InfoMap(ctx, "server", "replication")
	if err := info.Err(); err != nil {
		return r, err
	}
	if info.Item("Replication", "role") != "master" {
		return r, errors.New("the server is no longer the primary")
	}
	r = replication{runID: info.Item("Server", "run_id"), received: map[string]int64{}}
	for i := 0; ; i++ {
		line := info.Item("Replication", "slave"+strconv.Itoa(i))
		if line == "" {
			break
		}
		fields := map[string]string{}
		for field := range strings.SplitSeq(line, ",") {
			name, value, _ := strings.Cut(field, "=")
			fields[name] = value
		}
		// An offset that cannot be read is 0, which confirms nothing.
		r.received[net.JoinHostPort(fields["ip"], fields["port"])], _ = strconv.ParseInt(fields["offset"], 10, 64)
	}
	r.offset, err = strconv.ParseInt(info.Item("Replication", "master_repl_offset"), 10, 64)
	return r, err
}
