//go:build unix

package conformance_test

import (
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/spec"
)

func failoverAwait(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for ctx := rigtest.Context(t); !holds(); time.Sleep(10 * time.Millisecond) {
		if ctx.Err() != nil {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func failoverReadiness(t *testing.T, house *rig.House) int {
	t.Helper()
	return must(house.Call(rigtest.Context(t), "", http.MethodGet, "/readyz", nil))(t).Status
}

func failoverCleanUp(t *testing.T, name string, house *rig.House) {
	t.Cleanup(func() {
		if house.Kill(); t.Failed() {
			t.Logf("the %s's log:\n%s", name, house.Log())
		}
	})
}

// failoverLeader serves a new sandbox from a Redis URL.
func failoverLeader(t *testing.T, url string, lease time.Duration) *rig.House {
	t.Helper()
	house := must(rig.Init(rigtest.Context(t), rig.Options{Binary: rigtest.Binary(t), Dir: t.TempDir(), Clock: rig.Morning, Redis: url}))(t)
	path := filepath.Join(house.Home(), "novate.toml")
	settings := regexp.MustCompile(`(?m)^lease = .*`).ReplaceAll(must(os.ReadFile(path))(t), []byte(`lease = "`+lease.String()+`"`))
	contains(t, string(settings), `lease = "`+lease.String())
	check(t, os.WriteFile(path, settings, 0o600))
	failoverCleanUp(t, "leader", house)
	check(t, house.Start(rigtest.Context(t)))
	return house
}

// failoverStandby is a second process, with its own copy of the leader's folder.
type failoverStandby struct {
	house *rig.House
	// reader reaches its HTTP port before it has printed its addresses.
	reader *rig.House
	// printed is closed when it prints its first line, after failure and readyAt are set.
	printed chan struct{}
	failure error
	readyAt time.Time
}

func failoverStandBy(t *testing.T, leader *rig.House) *failoverStandby {
	t.Helper()
	house := &rig.House{Options: leader.Options, Secrets: leader.Secrets}
	house.Dir = t.TempDir()
	check(t, os.CopyFS(house.Home(), os.DirFS(leader.Home())))
	failoverCleanUp(t, "standby", house)
	check(t, house.Launch())
	s := &failoverStandby{house: house, reader: &rig.House{Secrets: leader.Secrets}, printed: make(chan struct{})}
	t.Cleanup(func() { <-s.printed })
	ctx := rigtest.Context(t)
	go func() {
		defer close(s.printed)
		s.failure = house.AwaitReady(ctx)
		s.readyAt = time.Now()
	}()
	serving, address := regexp.MustCompile(`.*serving reads.*`), regexp.MustCompile(`127\.0\.0\.1:\d+`)
	failoverAwait(t, "the standby serves reads", func() bool {
		s.reader.HTTP = address.FindString(serving.FindString(house.Log()))
		return s.reader.HTTP != ""
	})
	return s
}

// standsBy checks that the standby has every trade, takes none, and has printed nothing.
func (s *failoverStandby) standsBy(t *testing.T, trades int) {
	t.Helper()
	failoverAwait(t, "the standby has every trade", func() bool { return openContracts(t, s.reader, "AAA") == trades })
	same(t, "the standby's /readyz", failoverReadiness(t, s.reader), http.StatusServiceUnavailable)
	refusal := must(s.reader.PostFpML(rigtest.Context(t), rig.Matcher.Party, sample(t, rig.Matcher)))(t)
	same(t, "the standby's answer to a trade", refusal.Status, http.StatusServiceUnavailable)
	select {
	case <-s.printed:
		t.Fatalf("the standby said that it was ready, or ended (%v), while the leader lived", s.failure)
	default:
	}
}

// takesOver waits for the line "ready". It logs the time that docs/production.md quotes.
func (s *failoverStandby) takesOver(t *testing.T, fault time.Time) {
	t.Helper()
	<-s.printed
	check(t, s.failure)
	t.Logf("takeover took %v", s.readyAt.Sub(fault).Round(time.Millisecond))
	same(t, "the new leader's /readyz", failoverReadiness(t, s.house), http.StatusOK)
}

// failoverFlow is a venue that presents trades and a member that hears of them,
// both over FIX. Neither ever resets its sequence numbers.
type failoverFlow struct {
	t             *testing.T
	house         *rig.House
	venue, member *rig.Session
	sent          int
	acknowledged  map[string]spec.ClearingID
	heard         map[spec.ClearingID]bool
}

func failoverStartFlow(t *testing.T, house *rig.House) *failoverFlow {
	t.Helper()
	f := &failoverFlow{t: t, house: house, acknowledged: map[string]spec.ClearingID{}, heard: map[spec.ClearingID]bool{}}
	f.venue = must(house.LogOn(rigtest.Context(t), client.Options{Party: rig.Venue.Party}))(t)
	f.member = must(house.LogOn(rigtest.Context(t), client.Options{Party: "AAA"}))(t)
	f.more()
	return f
}

func failoverTradeID(i int) string { return "FLOW-" + strconv.Itoa(i) }

func (f *failoverFlow) present(i int) error {
	trade := rupees(failoverTradeID(i))
	trade.Amount = 1000
	return f.venue.Send(spec.Request{Body: trade.Presentation()})
}

// next presents a new trade, and does not wait. If the session has gone, moveTo presents it again.
func (f *failoverFlow) next() {
	_ = f.present(f.sent)
	f.sent++
}

// more clears a few trades, and all that are outstanding.
func (f *failoverFlow) more() {
	for range 10 {
		f.next()
	}
	for ctx := rigtest.Context(f.t); len(f.acknowledged) < f.sent; {
		f.acknowledge(must(f.venue.Receive(ctx))(f.t))
	}
}

// during presents trades from shortly before a fault until it is over.
func (f *failoverFlow) during(fault func()) {
	const before, most = 20, 500
	flowing, over, stopped := make(chan struct{}), make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for i := range most {
			if f.next(); i == before {
				close(flowing)
			}
			select {
			case <-time.After(2 * time.Millisecond):
			case <-over:
				return
			}
		}
	}()
	defer func() {
		close(over)
		<-stopped
	}()
	<-flowing
	fault()
}

func (f *failoverFlow) acknowledge(answer client.Message) {
	same(f.t, "the answer to "+answer.TradeID, answer.Status, spec.Novated)
	if earlier, repeated := f.acknowledged[answer.TradeID]; repeated {
		same(f.t, "the clearing ID of "+answer.TradeID, answer.ClearingID, earlier)
	}
	f.acknowledged[answer.TradeID] = answer.ClearingID
}

func (f *failoverFlow) hear(report client.Message) {
	if f.heard[report.ClearingID] && !report.Repeat {
		f.t.Errorf("the member heard of %s twice, with no flag", report.ClearingID)
	}
	f.heard[report.ClearingID] = true
}

// drain takes in all that a session was sent, up to its end.
func (f *failoverFlow) drain(session *rig.Session, take func(client.Message)) {
	ctx := rigtest.Context(f.t)
	for message, err := session.Receive(ctx); err == nil; message, err = session.Receive(ctx) {
		take(message)
	}
	check(f.t, ctx.Err())
}

// moveTo carries both sessions on at a new leader, and presents again what has no answer.
func (f *failoverFlow) moveTo(house *rig.House) {
	carryOn := func(party spec.PartyCode, old *rig.Session, take func(client.Message)) *rig.Session {
		check(f.t, old.Close())
		f.drain(old, take)
		options := client.Options{Party: party}
		options.NextIn, options.NextOut = old.Numbers()
		return must(house.LogOn(rigtest.Context(f.t), options))(f.t)
	}
	f.house, f.venue, f.member = house, carryOn(rig.Venue.Party, f.venue, f.acknowledge), carryOn("AAA", f.member, f.hear)
	for i := range f.sent {
		if _, answered := f.acknowledged[failoverTradeID(i)]; !answered {
			check(f.t, f.present(i))
		}
	}
}

// exactlyOnce clears what is outstanding, and holds the house to all that it has said.
func (f *failoverFlow) exactlyOnce() {
	t, ctx := f.t, rigtest.Context(f.t)
	f.more()
	for len(f.heard) < f.sent {
		f.hear(must(f.member.Receive(ctx))(t))
	}
	distinct := map[spec.ClearingID]bool{}
	for trade, id := range f.acknowledged {
		distinct[id] = true
		same(t, "the member heard of "+trade, f.heard[id], true)
		same(t, "the status of "+trade, must(f.house.Trade(ctx, rig.Operator, id))(t).Status, spec.Novated)
	}
	same(t, "clearing IDs", len(distinct), f.sent)
	same(t, "AAA's contracts", openContracts(t, f.house, "AAA"), f.sent)
	same(t, "BBB's contracts", openContracts(t, f.house, "BBB"), f.sent)
	same(t, "/readyz", failoverReadiness(t, f.house), http.StatusOK)
	contains(t, novate(t, 0, verifying(f.house)...), "Sound up to record")
}
