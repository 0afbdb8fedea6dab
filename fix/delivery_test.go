package fix_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/novate-fx/novate/fix"
	"github.com/novate-fx/novate/spec"
)

func TestAnOfflineMemberGetsEverythingOnce(t *testing.T) {
	t.Parallel()
	house := newHouse(t)
	acceptor := serve(t, house, fix.Options{})
	house.announce("AAA", 600)
	p := logOn(t, acceptor, "AAA")
	p.expectStatuses(1, 600, "97=", "43=")
	p.logOut()
	awaitGone(t, acceptor, "AAA")

	house.announce("AAA", 2)
	p = logOn(t, acceptor, "AAA")
	p.expectStatuses(601, 602, "97=", "43=")
	p.ping()
}

func TestACleanRestartRepeatsAndFlagsNothing(t *testing.T) {
	t.Parallel()
	house := newHouse(t)
	acceptor := serve(t, house, fix.Options{})
	p := logOn(t, acceptor, "AAA")
	house.announce("AAA", 3)
	closed := make(chan error)
	go func() { closed <- acceptor.Close() }()
	p.expectStatuses(1, 3)
	p.expectLogout("closing")
	p.send("5", "")
	p.expectClosed()
	p.conn.Close()
	noError(t, <-closed)
	if got, want := house.Session("AAA"), (spec.Session{NextIn: 3, NextOut: 6, Delivered: 3, Offered: 3}); got != want {
		t.Fatalf("stored %+v, want %+v", got, want)
	}

	house.announce("AAA", 1)
	p.redial(serve(t, house, fix.Options{}))
	p.logOn("")
	p.expectStatuses(4, 4, "34=7", "97=")
	p.ping()
}

func TestWrittenIsNotReceived(t *testing.T) {
	t.Parallel()
	for name, leave := range map[string]func(*peer){
		"a drop": func(p *peer) { p.expectStatuses(1, 2) },
		"a logout that complains": func(p *peer) {
			p.expectStatuses(1, 2)
			p.send("5", "58=MsgSeqNum too low|")
			p.expect("35=5")
		},
		"a logout with messages unread": func(p *peer) { p.send("5", "") },
		"a heartbeat that answers nothing": func(p *peer) {
			p.expectStatuses(1, 2)
			p.send("0", "112=RECEIVED|")
			p.ping()
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			house := newHouse(t)
			acceptor := serve(t, house, fix.Options{})
			p := logOn(t, acceptor, "AAA")
			house.announce("AAA", 2)
			eventually(t, "both are sent", func() bool { return statusOf(acceptor, "AAA").NextOut == 4 })
			leave(p)
			p.conn.Close()
			awaitGone(t, acceptor, "AAA")

			house.announce("AAA", 1)
			p = logOn(t, acceptor, "AAA")
			p.expectStatuses(1, 2, "97=Y")
			p.expectStatuses(3, 3, "97=")
		})
	}
}

func TestATestRequestAfterALullProvesReceipt(t *testing.T) {
	t.Parallel()
	const lull = 200 * time.Millisecond
	house := newHouse(t)
	acceptor := serve(t, house, fix.Options{ConfirmAfter: lull})
	p := logOn(t, acceptor, "AAA")
	start := time.Now()
	house.announce("AAA", 1)
	p.expectStatuses(1, 1)
	probe := p.expect("35=1")
	if waited := time.Since(start); waited < lull {
		t.Errorf("the TestRequest came after only %v", waited)
	}

	// An unanswered TestRequest holds nothing up, and its answer covers only what preceded it.
	house.announce("AAA", 1)
	p.expectStatuses(2, 2)
	p.send("0", "112="+probe.field(112)+"|")
	eventually(t, "receipt is stored", func() bool { return house.Session("AAA").Delivered == 1 })
	p.redial(acceptor)
	p.logOn("141=Y|")
	p.expectStatuses(2, 2, "97=Y")
}

func TestAResendBringsWhatADropLost(t *testing.T) {
	t.Parallel()
	house := newHouse(t)
	acceptor := serve(t, house, fix.Options{})
	p := logOn(t, acceptor, "AAA")
	house.announce("AAA", 2)
	p.expectStatuses(1, 1)
	first := p.expect("35=AE")
	for _, logon := range []int{4, 5} {
		p.redial(acceptor)
		p.logOn("")
		p.send("2", "7=3|16=0|")
		p.expectStatuses(2, 2, "34=3", "43=Y", "122="+first.field(52), "552=2")
		p.expect("35=4", "34=4", "123=Y", fmt.Sprint("36=", logon+1))
	}
	p.ping()
}

func TestALogoutDuringAGapProvesNothing(t *testing.T) {
	t.Parallel()
	house := newHouse(t)
	acceptor := serve(t, house, fix.Options{})
	p := logOn(t, acceptor, "AAA")
	house.announce("AAA", 1)
	p.expectStatuses(1, 1)
	p.redial(acceptor)
	p.logOn("")
	p.logOut()
	logOn(t, acceptor, "AAA").expectStatuses(1, 1, "97=Y")
}

func TestTheOutboxSuppliesWhatIsTooOldToResend(t *testing.T) {
	t.Parallel()
	house := newHouse(t)
	p := logOn(t, serve(t, house, fix.Options{ResendBytes: 2000}), "AAA")
	house.announce("AAA", 20)
	p.expectStatuses(1, 20)
	p.send("2", "7=2|16=0|")

	// The gap fill and the first repeats race; the peer orders them by number.
	fills, repeats := 0, 0
	for range 21 {
		switch got := p.expect(); {
		case got.field(35) == "4" && got.number() == 2 && got.field(36) == "22":
			fills++
		case got.field(97) == "Y" && got.field(571) == fmt.Sprint("AAA-", repeats+1) && got.number() == 22+repeats:
			repeats++
		}
	}
	if fills != 1 || repeats != 20 {
		t.Errorf("got %d gap fills and %d repeats, want 1 and 20", fills, repeats)
	}
}

func TestAResetInSessionLosesNothing(t *testing.T) {
	t.Parallel()
	house := newHouse(t)
	p := logOn(t, serve(t, house, fix.Options{}), "AAA")
	house.announce("AAA", 1)
	p.expectStatuses(1, 1)
	p.logOn("141=Y|")
	p.expectStatuses(1, 1, "34=2", "97=Y")
	p.ping()
}

func TestANoticeThatFIXCannotCarryIsSkipped(t *testing.T) {
	t.Parallel()
	house := newHouse(t)
	house.change(func() { house.post("AAA", spec.Notice{Status: spec.Rejected}) })
	house.announce("AAA", 1)
	logOn(t, serve(t, house, fix.Options{}), "AAA").expectStatuses(2, 2, "34=2")
}

func TestTheInboundNumberIsDurableWithTheTrade(t *testing.T) {
	t.Parallel()
	house := newHouse(t)
	acceptor := serve(t, house, fix.Options{})
	p := logOn(t, acceptor, "VENUE")
	p.trade("KEPT")
	p.expect("35=AR")
	house.disk.Lock()
	p.trade("LOST")
	p.ping()
	next := house.crash(t)
	house.disk.Unlock()
	p.expectClosed()

	p.redial(serve(t, next, fix.Options{}))
	if logon := p.logOn(""); logon.number() <= 3 {
		t.Errorf("the outbound number went back: %s", logon)
	}
	got := map[string]message{}
	for range 2 {
		m := p.expect()
		got[m.field(35)] = m
	}
	if got["2"].field(7) != "3" || got["AR"].field(571) != "KEPT" || got["AR"].field(97) != "Y" {
		t.Fatalf("want a request for message 3 and a flagged answer, got %v", got)
	}
	p.next = 3
	p.send("AE", "43=Y|122="+sendingTime()+"|"+trade(p.version, "LOST"))
	p.expect("35=AR", "571=LOST")
	if booked := next.requests(); len(booked) != 2 || booked[1].Session.NextIn != 4 {
		t.Errorf("the house has %v", booked)
	}
}

func TestNothingIsSentBeyondTheDurableReserve(t *testing.T) {
	t.Parallel()
	house := newHouse(t)
	p := logOn(t, serve(t, house, fix.Options{}), "AAA")
	house.disk.Lock()
	reserved := house.Session("AAA")
	house.announce("AAA", reserved.NextOut+100)
	// These go with the disk stopped, so a status waits for no commit of its own.
	last := p.expect("35=AE")
	for last.number() < reserved.NextOut-1 {
		last = p.expect("35=AE")
	}
	house.crash(t)
	house.disk.Unlock()
	p.expectClosed()
	if sent := uint64(last.number() - 1); sent > reserved.Offered {
		t.Errorf("%d notices were sent, but only %d recorded as offered", sent, reserved.Offered)
	}
}

func TestATradeCostsOneCommit(t *testing.T) {
	t.Parallel()
	house := newHouse(t)
	p := logOn(t, serve(t, house, fix.Options{}), "VENUE")
	for i := range 1000 {
		p.trade(fmt.Sprint(i))
		p.expect("35=AR")
	}
	house.change(func() {
		if house.commits != 1001 {
			t.Errorf("a logon and 1,000 trades took %d commits", house.commits)
		}
	})
}
