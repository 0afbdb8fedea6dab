package conformance_test

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

// wire is a FIX message with | for SOH.
type wire string

// field returns the first value of a tag.
func (w wire) field(tag int) string {
	_, rest, _ := strings.Cut(string(w), fmt.Sprintf("|%d=", tag))
	value, _, _ := strings.Cut(rest, "|")
	return value
}

// with replaces the first value of a tag.
func (w wire) with(tag int, value string) wire {
	start := fmt.Sprintf("|%d=", tag)
	return wire(strings.Replace(string(w), start+w.field(tag)+"|", start+value+"|", 1))
}

func (w wire) clearingID() spec.ClearingID {
	if strings.HasPrefix(string(w), "8=FIX.4.4|") {
		return spec.ClearingID(w.field(818))
	}
	return spec.ClearingID(w.field(1003))
}

var envelope = regexp.MustCompile(`(?s)^(8=[^|]+\|)9=\d+\|(.*\|)10=\d+\|$`)

// stamped has the present SendingTime, and the length and checksum that follow.
func (w wire) stamped() wire {
	parts := envelope.FindStringSubmatch(string(w.with(52, time.Now().UTC().Format("20060102-15:04:05.000"))))
	text := fmt.Sprintf("%s9=%d|%s", parts[1], len(parts[2]), parts[2])
	var sum byte
	for _, b := range wire(text).bytes() {
		sum += b
	}
	return wire(fmt.Sprintf("%s10=%03d|", text, sum))
}

func (w wire) bytes() []byte { return []byte(strings.ReplaceAll(string(w), "|", "\x01")) }

// samples has the file of each source's sample trade.
var samples = map[rig.Source]string{rig.Venue: "ndf-fix50sp2.fix", rig.Affirm: "ndf-fix44.fix", rig.Matcher: "ndf.xml"}

func samplePath(t *testing.T, source rig.Source) string {
	return spectest.Shared(t, "samples/"+samples[source])
}

func sample(t *testing.T, source rig.Source) []byte {
	return must(os.ReadFile(samplePath(t, source)))(t)
}

func fixSample(t *testing.T, source rig.Source) wire {
	return wire(strings.ReplaceAll(strings.TrimSpace(string(sample(t, source))), "\x01", "|"))
}

// stranger is FIX as someone's own script would speak it: a bare socket, and
// none of our code.
type stranger struct {
	t      *testing.T
	source rig.Source
	conn   net.Conn
	reader *bufio.Reader
}

func dial(t *testing.T, house *rig.House, source rig.Source) *stranger {
	conn := must(net.Dial("tcp", house.FIX))(t)
	t.Cleanup(func() { conn.Close() })
	deadline, _ := rigtest.Context(t).Deadline()
	check(t, conn.SetDeadline(deadline))
	return &stranger{t, source, conn, bufio.NewReader(conn)}
}

// logOn starts a session afresh, so that the next number is 2, as in the samples.
func logOn(t *testing.T, house *rig.House, source rig.Source) *stranger {
	t.Helper()
	s := dial(t, house, source)
	s.sendLogon(1, "141=Y|554="+house.Secrets[source.Party]+"|")
	s.expect("A")
	return s
}

func (s *stranger) sendLogon(number int, fields string) {
	if s.source.Protocol == spec.FIX50 {
		fields += "1137=9|"
	}
	s.sendAdmin("A", number, "98=0|108=300|"+fields)
}

func (s *stranger) sendAdmin(msgType string, number int, fields string) {
	s.send(wire(fmt.Sprintf("8=%s|9=0|35=%s|34=%d|49=%s|52=now|56=NOVATE|%s10=0|",
		s.source.Protocol, msgType, number, s.source.Party, fields)).stamped())
}

func (s *stranger) send(message wire) { must(s.conn.Write(message.bytes()))(s.t) }

// expect returns the next message, which must be of that type. Like many a
// script, it pays no heed to a TestRequest.
func (s *stranger) expect(msgType string) wire {
	s.t.Helper()
	message := s.receive()
	for message.field(35) == "1" {
		message = s.receive()
	}
	if message.field(35) != msgType {
		s.t.Fatalf("%s got %s, want 35=%s", s.source.Party, message, msgType)
	}
	return message
}

func (s *stranger) receive() (message wire) {
	s.t.Helper()
	for field := ""; !strings.HasPrefix(field, "10="); {
		field = must(s.reader.ReadString('\x01'))(s.t)
		message += wire(strings.TrimSuffix(field, "\x01") + "|")
	}
	return message
}

// logOut returns any answers that came first. It waits for the house to hang
// up, after which the party can log on again.
func (s *stranger) logOut(number int) (answers []wire) {
	s.t.Helper()
	s.sendAdmin("5", number, "")
	for message := s.receive(); message.field(35) != "5"; message = s.receive() {
		if message.field(35) == "AR" {
			answers = append(answers, message)
		}
	}
	s.expectHangUp()
	return answers
}

func (s *stranger) expectHangUp() {
	s.t.Helper()
	if more, err := s.reader.ReadString('\x01'); err == nil || os.IsTimeout(err) {
		s.t.Fatalf("the house kept %s's connection open: %q, %v", s.source.Party, more, err)
	}
}
