package fix_test

import (
	"bufio"
	"bytes"
	"errors"
	"flag"
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/fix"
	"github.com/novate-fx/novate/spec"
)

// TestMain runs many tests at once, because they mostly wait: the engine
// starts each session on the next whole second.
func TestMain(m *testing.M) {
	if err := flag.Set("test.parallel", "32"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// peer is a party on a bare socket. It does only what a test tells it to.
type peer struct {
	testing.TB
	party   spec.PartyCode
	version spec.Protocol
	next    int
	conn    net.Conn
	reader  *bufio.Reader
}

// message has | between its fields.
type message string

func (m message) field(tag int) string {
	_, rest, _ := strings.Cut(string(m), fmt.Sprintf("|%d=", tag))
	value, _, _ := strings.Cut(rest, "|")
	return value
}

func (m message) number() int {
	n, _ := strconv.Atoi(m.field(34))
	return n
}

func dial(tb testing.TB, acceptor *fix.Acceptor, party spec.PartyCode) *peer {
	tb.Helper()
	p := &peer{TB: tb, party: party, version: spec.FIX50, next: 1}
	if party == "AFFIRM" {
		p.version = spec.FIX44
	}
	p.redial(acceptor)
	return p
}

func logOn(tb testing.TB, acceptor *fix.Acceptor, party spec.PartyCode) *peer {
	tb.Helper()
	p := dial(tb, acceptor, party)
	p.logOn("141=Y|")
	return p
}

// redial drops any connection and opens another, keeping the sequence number.
func (p *peer) redial(acceptor *fix.Acceptor) {
	p.Helper()
	if p.conn != nil {
		p.conn.Close()
	}
	conn, err := net.Dial("tcp", acceptor.Addr().String())
	noError(p, err)
	p.Cleanup(func() { conn.Close() })
	p.conn, p.reader = conn, bufio.NewReader(conn)
}

func logonBody(extra string) string { return "98=0|108=600|" + extra + "554=" + password + "|1137=9|" }

func (p *peer) logOn(extra string) message {
	p.Helper()
	if strings.Contains(extra, "141=Y") {
		p.next = 1
	}
	p.send("A", logonBody(extra))
	return p.expect("35=A")
}

func (p *peer) logOut() {
	p.Helper()
	p.send("5", "")
	p.expect("35=5")
	p.conn.Close()
}

func sendingTime() string { return time.Now().UTC().Format("20060102-15:04:05.000") }

func (p *peer) fields(msgType, body string) string {
	return fmt.Sprintf("35=%s|34=%d|49=%s|52=%s|56=NOVATE|%s", msgType, p.next, p.party, sendingTime(), body)
}

func (p *peer) send(msgType, body string) {
	p.Helper()
	p.write(wire(p.version, p.fields(msgType, body)))
	p.next++
}

func (p *peer) trade(id string) {
	p.Helper()
	p.send("AE", trade(p.version, id))
}

func (p *peer) write(raw []byte) {
	p.Helper()
	noError(p, p.conn.SetWriteDeadline(time.Now().Add(patience)))
	_, err := p.conn.Write(raw)
	noError(p, err)
}

// read returns the next message, having checked its length and checksum.
func (p *peer) read() (message, error) {
	p.Helper()
	noError(p, p.conn.SetReadDeadline(time.Now().Add(patience)))
	var fields []string
	for len(fields) == 0 || !strings.HasPrefix(fields[len(fields)-1], "10=") {
		field, err := p.reader.ReadString('\x01')
		if err != nil {
			return "", err
		}
		fields = append(fields, field)
	}
	raw := strings.Join(fields, "")
	if len(fields) < 4 || !bytes.Equal([]byte(raw), wire(p.version, strings.Join(fields[2:len(fields)-1], ""))) {
		p.Fatalf("the version, length or checksum is wrong in %q", raw)
	}
	return message(strings.ReplaceAll(raw, "\x01", "|")), nil
}

// expect reads the next message, which must have each tag=value. An empty value means that the tag is absent.
func (p *peer) expect(want ...string) message {
	p.Helper()
	got, err := p.read()
	if err != nil {
		p.Fatalf("waiting for %v: %v", want, err)
	}
	for _, field := range want {
		name, value, _ := strings.Cut(field, "=")
		if tag, _ := strconv.Atoi(name); got.field(tag) != value {
			p.Fatalf("want %v, got %s", want, got)
		}
	}
	return got
}

func (p *peer) expectLogout(text string) {
	p.Helper()
	if got := p.expect("35=5").field(58); !strings.Contains(got, text) {
		p.Fatalf("the Logout says %q; want %q", got, text)
	}
}

func (p *peer) expectClosed() {
	p.Helper()
	if got, err := p.read(); err == nil || errors.Is(err, os.ErrDeadlineExceeded) {
		p.Fatalf("the connection is still open: %s %v", got, err)
	}
}

// expectStatuses reads the party's statuses from first to last, each with these fields.
func (p *peer) expectStatuses(first, last int, want ...string) {
	p.Helper()
	for n := first; n <= last; n++ {
		p.expect(append([]string{"35=AE", fmt.Sprintf("571=%s-%d", p.party, n)}, want...)...)
	}
}

// ping shows that the session is in step and that nothing else was sent.
func (p *peer) ping() {
	p.Helper()
	p.send("1", "112=PING|")
	p.expect("35=0", "112=PING")
}
