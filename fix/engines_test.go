package fix_test

import (
	"bytes"
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/quickfixgo/quickfix"

	"github.com/novate-fx/novate/fix"
	"github.com/novate-fx/novate/fix/fixtest"
	"github.com/novate-fx/novate/spec"
)

func forEachVersion(t *testing.T, test func(t *testing.T, party spec.PartyCode, version spec.Protocol)) {
	t.Parallel()
	for party, version := range map[spec.PartyCode]spec.Protocol{"AFFIRM": spec.FIX44, "VENUE": spec.FIX50} {
		t.Run(string(version), func(t *testing.T) {
			t.Parallel()
			test(t, party, version)
		})
	}
}

func startQuickFIX(t *testing.T, acceptor *fix.Acceptor, party spec.PartyCode, version spec.Protocol) *fixtest.Initiator {
	initiator := fixtest.Start(t, fixtest.Options{
		Address: acceptor.Addr().String(), Party: party, House: "NOVATE", Password: password, Version: version,
	})
	initiator.Next(fixtest.LoggedOn)
	return initiator
}

func TestQuickFIXTradesAndTakesAResendWithGroups(t *testing.T) {
	forEachVersion(t, func(t *testing.T, party spec.PartyCode, version spec.Protocol) {
		house := newHouse(t)
		initiator := startQuickFIX(t, serve(t, house, fix.Options{}), party, version)
		initiator.Send(wire(version, "35=AE|"+trade(version, "M1")))
		if answer := initiator.Next(fixtest.App); answer.Field(571) != "M1" || answer.Field(939) != "0" {
			t.Fatalf("the answer is %s", answer.Text)
		}
		if raw := house.requests()[0].Raw; bytes.Index(raw, []byte("\x01571=")) < bytes.LastIndex(raw, []byte("\x01452=")) {
			t.Fatalf("this test needs a top-level field after the nested groups, but QuickFIX sent %q", raw)
		}
		house.announce(party, 1)
		first := initiator.Next(fixtest.App)

		// The engine counts a message after reporting it, so it is logged out before it is made to forget.
		initiator.Logout()
		initiator.Next(fixtest.LoggedOut)
		initiator.Forget(3)
		initiator.Logon()
		again := initiator.Next(fixtest.App)
		body := func(e fixtest.Event) string {
			return e.Text[strings.Index(e.Text, "|17="):strings.LastIndex(e.Text, "|10=")]
		}
		if again.Field(43) != "Y" || body(again) != body(first) || strings.Count(again.Text, "|448=") < 2 {
			t.Errorf("first\n%s\nand then\n%s", first.Text, again.Text)
		}
	})
}

func TestQuickFIXCarriesOnAfterACrash(t *testing.T) {
	forEachVersion(t, func(t *testing.T, party spec.PartyCode, version spec.Protocol) {
		house := newHouse(t)
		acceptor := serve(t, house, fix.Options{})
		initiator := startQuickFIX(t, acceptor, party, version)
		initiator.Send(wire(version, "35=AE|"+trade(version, "KEPT")))
		initiator.Next(fixtest.App)
		house.disk.Lock()
		initiator.Send(wire(version, "35=AE|"+trade(version, "LOST")))
		eventually(t, "the trade is taken", func() bool { return statusOf(acceptor, party).NextIn == 4 })
		next := house.crash(t)
		house.disk.Unlock()
		initiator.Next(fixtest.LoggedOut)
		if acceptor.Close() == nil {
			t.Error("Close did not report that the session could not be stored")
		}

		serveAt(t, acceptor.Addr().String(), next, fix.Options{ConfirmAfter: 50 * time.Millisecond})
		if repeat := initiator.Next(fixtest.App); repeat.Field(571) != "KEPT" || repeat.Field(97) != "Y" {
			t.Errorf("want a flagged repeat, got %s", repeat.Text)
		}
		if answer := initiator.Next(fixtest.App); answer.Field(571) != "LOST" {
			t.Errorf("want the lost trade's answer, got %s", answer.Text)
		}
		eventually(t, "receipt is proved", func() bool { return next.Session(party).Delivered == 2 })
		if booked := next.requests(); len(booked) != 2 {
			t.Errorf("the house got %d trades, not 2", len(booked))
		}
	})
}

// goInitiator is the application of a stock QuickFIX/Go initiator.
type goInitiator struct{ received chan string }

func (goInitiator) OnCreate(quickfix.SessionID)                       {}
func (goInitiator) OnLogon(quickfix.SessionID)                        {}
func (goInitiator) OnLogout(quickfix.SessionID)                       {}
func (goInitiator) ToApp(*quickfix.Message, quickfix.SessionID) error { return nil }

func (goInitiator) ToAdmin(m *quickfix.Message, _ quickfix.SessionID) {
	if m.IsMsgTypeOf("A") {
		m.Body.SetString(554, password)
	}
}

func (goInitiator) FromAdmin(*quickfix.Message, quickfix.SessionID) quickfix.MessageRejectError {
	return nil
}

func (g goInitiator) FromApp(m *quickfix.Message, _ quickfix.SessionID) quickfix.MessageRejectError {
	g.received <- strings.ReplaceAll(m.String(), "\x01", "|")
	return nil
}

func TestQuickFIXGoInitiator(t *testing.T) {
	forEachVersion(t, func(t *testing.T, party spec.PartyCode, version spec.Protocol) {
		house := newHouse(t)
		house.announce(party, 1)
		settings, err := quickfix.ParseSettings(strings.NewReader(fmt.Sprintf(
			"[SESSION]\nBeginString=%s\nDefaultApplVerID=9\nSenderCompID=%s\nTargetCompID=NOVATE\nHeartBtInt=30\n"+
				"SocketConnectHost=127.0.0.1\nSocketConnectPort=%d\n",
			version, party, serve(t, house, fix.Options{}).Addr().(*net.TCPAddr).Port)))
		noError(t, err)
		app := goInitiator{make(chan string, 10)}
		initiator, err := quickfix.NewInitiator(app, quickfix.NewMemoryStoreFactory(), settings, quickfix.NewNullLogFactory())
		noError(t, err)
		noError(t, initiator.Start())
		defer initiator.Stop()
		select {
		case got := <-app.received:
			if message(got).field(571) != string(party)+"-1" {
				t.Errorf("got %s", got)
			}
		case <-time.After(patience):
			t.Fatal("no status arrived")
		}
		initiator.Stop()
		eventually(t, "the logout counts as receipt", func() bool { return house.Session(party).Delivered == 1 })
	})
}
