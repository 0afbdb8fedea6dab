package fix_test

import (
	"fmt"
	"net"
	"sync"
	"testing"
	"time"

	"github.com/novate-fx/novate/fix"
	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/spec"
)

func TestTenThousandTradesBeforeAnyAnswerIsRead(t *testing.T) {
	t.Parallel()
	const count = 10_000
	house := newHouse(t)
	p := logOn(t, serve(t, house, fix.Options{WriteTimeout: patience}), "VENUE")
	for i := range count {
		p.trade(fmt.Sprint(i))
	}
	eventually(t, "all are booked", func() bool { return house.Session("VENUE").NextIn == count+2 })
	for i := range count {
		p.expect("35=AR", fmt.Sprint("571=", i), "97=")
	}
}

func TestAPeerThatStopsReadingHurtsNoOneElse(t *testing.T) {
	t.Parallel()
	const count = 50_000
	house := newHouse(t)
	acceptor := serve(t, house, fix.Options{WriteTimeout: time.Second})
	venue := logOn(t, acceptor, "VENUE")
	logOn(t, acceptor, "AAA")
	house.announce("AAA", count)
	eventually(t, "the member is dropped", func() bool {
		venue.trade("M")
		venue.expect("35=AR")
		return !statusOf(acceptor, "AAA").LoggedOn
	})
	if status := statusOf(acceptor, "AAA"); status.NextOut > count/2 || status.Delivered != 0 {
		t.Errorf("the sender did not pause: %+v", status)
	}
	logOn(t, acceptor, "AAA").expectStatuses(1, 100, "97=Y")
}

func TestAPartyIsAddedWhileOthersTrade(t *testing.T) {
	t.Parallel()
	house := newHouse(t)
	acceptor := serve(t, house, fix.Options{})
	venue := logOn(t, acceptor, "VENUE")
	house.change(func() { house.parties["NEW"] = spec.FIX50 })
	for _, p := range []*peer{logOn(t, acceptor, "NEW"), venue} {
		p.trade("M1")
		p.expect("35=AR", "34=2")
	}
}

func TestAPartyChangesVersion(t *testing.T) {
	t.Parallel()
	house := newHouse(t)
	acceptor := serve(t, house, fix.Options{})
	house.announce("AAA", 1)
	p := logOn(t, acceptor, "AAA")
	p.expectStatuses(1, 1)
	house.change(func() { house.parties["AAA"] = spec.FIX44 })
	p.redial(acceptor)
	p.version = spec.FIX44
	p.logOn("")
	p.expectStatuses(1, 1, "97=Y")
}

func TestAcceptorsWithTheSameCompIDsAreApart(t *testing.T) {
	t.Parallel()
	options := fix.Options{Expected: []spec.Party{{Code: "VENUE", FIX: spec.FIX50}, {Code: "MATCHER"}}}
	first, second := serve(t, newHouse(t), options), serve(t, newHouse(t), options)
	one, two := logOn(t, first, "VENUE"), logOn(t, second, "VENUE")
	one.trade("ONE")
	one.expect("571=ONE")
	one.logOut()
	noError(t, first.Close())
	two.trade("TWO")
	two.expect("571=TWO", "34=2")
}

func TestSessionsAndDisconnect(t *testing.T) {
	t.Parallel()
	acceptor := serve(t, newHouse(t), fix.Options{})
	p := logOn(t, acceptor, "VENUE")
	p.trade("M1")
	p.expect("35=AR")
	eventually(t, "the session is listed", func() bool {
		got := statusOf(acceptor, "VENUE")
		return got.LoggedOn && !got.Since.IsZero() && got.RemoteAddress == p.conn.LocalAddr().String() && got.NextIn == 3 && got.NextOut == 3
	})
	acceptor.Disconnect("NOBODY")
	acceptor.Disconnect("VENUE")
	p.expectLogout("ended this session")
	p.expectClosed()
	p.redial(acceptor)
	p.logOn("")
	p.ping()
}

func TestCloseWhilePeersConnect(t *testing.T) {
	t.Parallel()
	acceptor := serve(t, newHouse(t), fix.Options{})
	idle := dial(t, acceptor, "AAA")
	var peers sync.WaitGroup
	admitted, closed := make(chan struct{}, 1), make(chan struct{})
	for _, party := range []spec.PartyCode{"VENUE", "VENUE", "AAA", "AAA", "NOBODY"} {
		peers.Go(func() {
			for {
				if c, err := dialClient(t, acceptor, client.Options{Party: party, Reset: true}); err == nil {
					c.Close()
					select {
					case admitted <- struct{}{}:
					default:
					}
				}
				select {
				case <-closed:
					return
				case <-time.After(time.Millisecond):
				}
			}
		})
	}
	for range 20 {
		<-admitted
	}
	close(closed)
	noError(t, acceptor.Close())
	peers.Wait()
	idle.expectClosed()
	for _, status := range acceptor.Sessions() {
		if status.LoggedOn || status.RemoteAddress != "" {
			t.Errorf("still connected: %+v", status)
		}
	}
}

func TestListenRefusesBadSettings(t *testing.T) {
	t.Parallel()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	noError(t, err)
	defer taken.Close()
	if _, err := fix.Listen(taken.Addr().String(), newHouse(t), fix.Options{Identity: spec.House{Code: "NOVATE"}}); err == nil {
		t.Error("listened on a port that is taken")
	}
	if _, err := fix.Listen("127.0.0.1:0", newHouse(t), fix.Options{}); err == nil {
		t.Error("listened with no CompID")
	}
}

// BenchmarkSession times the session layer over loopback, against a house that has no disk.
func BenchmarkSession(b *testing.B) {
	for _, inFlight := range []int{1, 1000} {
		b.Run(fmt.Sprint("in flight ", inFlight), func(b *testing.B) {
			c, err := dialClient(b, serve(b, newHouse(b), fix.Options{}), client.Options{Reset: true})
			noError(b, err)
			text := []byte("35=AE|" + trade(spec.FIX50, "M"))
			for range inFlight - 1 {
				noError(b, c.SendRaw(text))
			}
			for b.Loop() {
				noError(b, c.SendRaw(text))
				_, err := c.Receive(b.Context())
				noError(b, err)
			}
		})
	}
}
