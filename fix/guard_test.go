package fix_test

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/fix"
	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/spec"
)

func TestGarbledFramesAreIgnored(t *testing.T) {
	t.Parallel()
	house := newHouse(t)
	p := dial(t, serve(t, house, fix.Options{}), "VENUE")
	p.write([]byte("noise before the logon\x0110=000\x01"))
	p.logOn("")
	fields := p.fields("AE", trade(p.version, "BAD"))
	whole := wire(p.version, fields)
	for _, garbled := range [][]byte{
		bytes.Replace(whole, []byte("96.00"), []byte("97.00"), 1),
		bytes.Replace(whole, []byte("\x019="), []byte("\x019=9"), 1),
		whole[:100],
		wire(p.version, strings.Replace(fields, "34=2", "34=", 1)),
		wire(p.version, p.fields("AE", "212=99999|213=x|")),
		wire(p.version, fields+"49=AAA|"),
	} {
		p.write(garbled)
	}
	p.trade("GOOD")
	p.expect("35=AR", "34=2", "571=GOOD")
	if booked := house.requests(); len(booked) != 1 || booked[0].Party != "VENUE" {
		t.Errorf("the house got %v", booked)
	}
}

func TestEmptyAndUnsupportedMessagesAreRejected(t *testing.T) {
	t.Parallel()
	p := logOn(t, serve(t, newHouse(t), fix.Options{}), "VENUE")
	for _, bad := range [][3]string{{"2", "7=|16=0|", "7"}, {"2", "7=1|16=|", "16"}, {"4", "123=Y|36=|", "36"}} {
		p.send(bad[0], bad[1])
		p.expect("35=3", "373=4", "371="+bad[2])
	}
	p.send("D", "11=ORDER|")
	p.expect("35=j", "380=3", "372=D")
	p.send("j", "45=5|372=j|380=0|")
	p.ping()
	p.send("AE", trade(p.version, "DATA")+"354=3|355=a|b|")
	p.expect("35=AR", "571=DATA", "939=0")
	p.send("AE", "571=EMPTY|55=|")
	p.expect("35=AR", "571=EMPTY", "939=1")
}

func TestAnOversizedMessageEndsTheSession(t *testing.T) {
	t.Parallel()
	p := logOn(t, serve(t, newHouse(t), fix.Options{MaxMessageBytes: 2000}), "VENUE")
	p.send("AE", "58="+strings.Repeat("x", 100_000)+"|")
	p.expectLogout("limit of 2000 bytes")
	p.expectClosed()
}

func TestIdleConnectionsAreClosed(t *testing.T) {
	t.Parallel()
	dial(t, serve(t, newHouse(t), fix.Options{LogonTimeout: 50 * time.Millisecond}), "VENUE").expectClosed()

	acceptor := serve(t, newHouse(t), fix.Options{LogonTimeout: time.Hour, MaxPendingLogons: 2})
	oldest := dial(t, acceptor, "AAA")
	dial(t, acceptor, "AAA")
	logOn(t, acceptor, "VENUE")
	oldest.expectClosed()
}

func TestARefusedLogonTouchesNothing(t *testing.T) {
	t.Parallel()
	house := newHouse(t)
	acceptor := serve(t, house, fix.Options{})
	member := logOn(t, acceptor, "AAA")
	member.logOut()
	eventually(t, "the session is stored", func() bool { return house.Session("AAA") == spec.Session{NextIn: 3, NextOut: 3} })

	const credentials = "Logon refused: SenderCompID (49) or Password (554) is wrong"
	for _, c := range []struct {
		version        spec.Protocol
		old, new, want string
	}{
		{spec.FIX50, password, "guess", credentials},
		{spec.FIX50, "554=" + password + "|", "", credentials},
		{spec.FIX50, "49=AAA", "49=NOBODY", credentials},
		{spec.FIX44, password, "guess", credentials},
		{spec.FIX44, "", "", "this session uses FIXT.1.1"},
		{"FIX.4.2", "", "", "it must be FIX.4.4 or FIXT.1.1"},
		{spec.FIX50, "49=AAA", "49=MATCHER", "no FIX session"},
		{spec.FIX50, "56=NOVATE", "56=LCH", "TargetCompID (56)"},
		{spec.FIX50, "1137=9", "1137=7", "DefaultApplVerID (1137)"},
		{spec.FIX50, "108=600", "108=", "HeartBtInt (108)"},
		{spec.FIX50, "98=0", "98=1", "EncryptMethod (98)"},
		{spec.FIX50, "34=1", "34=0", "MsgSeqNum (34)"},
		{spec.FIX50, "52=20", "52=19", "SendingTime (52)"},
		{spec.FIX50, "35=A", "35=0", "must be a Logon"},
	} {
		p := dial(t, acceptor, "AAA")
		p.version = c.version
		p.write(wire(c.version, strings.Replace(p.fields("A", logonBody("141=Y|")), c.old, c.new, 1)))
		p.expectLogout(c.want)
		p.expectClosed()
	}
	member.redial(acceptor)
	if logon := member.logOn(""); logon.number() != 3 {
		t.Errorf("the member's next logon was answered with %s", logon)
	}
	member.ping()
}

func TestASecondLogonLeavesTheFirstAlone(t *testing.T) {
	t.Parallel()
	acceptor := serve(t, newHouse(t), fix.Options{})
	first, second := logOn(t, acceptor, "VENUE"), dial(t, acceptor, "VENUE")
	second.send("A", logonBody("141=Y|"))
	second.expectLogout("already logged on")
	first.trade("M1")
	first.expect("35=AR", "34=2")
}

func TestAPartyCannotActAsAnother(t *testing.T) {
	t.Parallel()
	house := newHouse(t)
	acceptor := serve(t, house, fix.Options{})
	venue, member := logOn(t, acceptor, "VENUE"), logOn(t, acceptor, "AAA")
	member.party = "VENUE"
	member.trade("FORGED")
	member.expect("35=3", "373=9", "56=AAA")
	member.expect("35=5")
	venue.trade("OWN")
	venue.expect("35=AR", "34=2", "571=OWN")
	if booked := house.requests(); len(booked) != 1 {
		t.Errorf("the house got %v", booked)
	}
}

func TestSubIDsAndNoHeartbeat(t *testing.T) {
	t.Parallel()
	p := dial(t, serve(t, newHouse(t), fix.Options{}), "AFFIRM")
	p.send("A", "50=DESK|57=FX|98=0|108=0|553=affirm|554="+password+"|")
	p.expect("35=A", "108=0")
	p.trade("M1")
	p.expect("35=AR", "34=2")
}

type lockedLog struct {
	sync.Mutex
	strings.Builder
}

func (l *lockedLog) Write(line []byte) (int, error) {
	l.Lock()
	defer l.Unlock()
	return l.Builder.Write(line)
}

func TestPasswordsGoNoFurtherThanTheGuard(t *testing.T) {
	t.Parallel()
	var log lockedLog
	house := newHouse(t)
	acceptor := serve(t, house, fix.Options{Log: zerolog.New(&log)})
	stranger := dial(t, acceptor, "NOBODY")
	stranger.send("A", logonBody(""))
	stranger.expect("35=5")
	p := logOn(t, acceptor, "VENUE")
	p.logOn("141=Y|")
	p.write(wire(p.version, p.fields("A", logonBody("x|"))))
	p.send("AE", trade(p.version, "M1")+"554="+password+"|925="+password+"|")
	p.expect("35=AR", "939=0")
	p.logOut()
	noError(t, acceptor.Close())

	raw := string(house.requests()[0].Raw)
	if seen := log.String() + raw; strings.Contains(seen, password) || !strings.Contains(seen, "refused") || !strings.Contains(raw, "571=M1") {
		t.Errorf("the log and the audit copy:\n%s", seen)
	}
}

func TestTLS(t *testing.T) {
	t.Parallel()
	// The standard library's test server is only the source of a certificate for loopback.
	issuer := httptest.NewTLSServer(nil)
	issuer.Close()
	roots, certificates := x509.NewCertPool(), issuer.TLS.Certificates
	roots.AddCert(issuer.Certificate())
	house := newHouse(t)
	acceptor := serve(t, house, fix.Options{TLS: &tls.Config{Certificates: certificates, ClientAuth: tls.RequireAnyClientCert}})

	for _, refused := range []*tls.Config{nil, {RootCAs: roots}} {
		if _, err := dialClient(t, acceptor, client.Options{TLS: refused}); err == nil {
			t.Error("a logon with no client certificate was admitted")
		}
	}
	c, err := dialClient(t, acceptor, client.Options{TLS: &tls.Config{RootCAs: roots, Certificates: certificates}})
	noError(t, err)
	present(t, c, "M1")
	receive(t, c, "M1")
	noError(t, c.Logout(t.Context()))
	eventually(t, "the logout counts as receipt", func() bool { return house.Session("VENUE").Delivered == 1 })
}

func TestAPeerThatNeverFillsItsGapIsDropped(t *testing.T) {
	t.Parallel()
	p := logOn(t, serve(t, newHouse(t), fix.Options{ResendBytes: 10_000}), "VENUE")
	p.next++
	p.trade("EARLY")
	p.expect("35=2", "7=2")
	var flood []byte
	for i := range 50 {
		flood = append(flood, wire(p.version, p.fields("AE", trade(p.version, fmt.Sprint(i))))...)
		p.next++
	}
	p.write(flood)
	p.expectClosed()
}
