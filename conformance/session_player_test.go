package conformance_test

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	sessionPatience = time.Minute
	sessionStamp    = "20060102-15:04:05.000"
)

// sessionRead returns the next message, and checks its length and checksum.
func sessionRead(reader *bufio.Reader) (wire, error) {
	var text strings.Builder
	for field := ""; !strings.HasPrefix(field, "10="); text.WriteString(field) {
		var err error
		if field, err = reader.ReadString('\x01'); err != nil {
			return "", err
		}
	}
	message := wire(strings.ReplaceAll(text.String(), "\x01", "|"))
	if sessionSeal(sessionWithout(message, "9", "10")) != message {
		return message, fmt.Errorf("the length or checksum is wrong in %s", message)
	}
	return message, nil
}

// sessionSeal adds whichever of BodyLength and CheckSum is missing. One that is there may be wrong on purpose.
func sessionSeal(message wire) wire {
	text := string(message)
	if begin, rest, _ := strings.Cut(text, "|"); !strings.Contains(text, "|9=") {
		body, _, hasSum := strings.Cut(rest, "|10=")
		if hasSum {
			body += "|"
		}
		text = fmt.Sprintf("%s|9=%d|%s", begin, len(body), rest)
	}
	if strings.Contains(text, "|10=") {
		return wire(text)
	}
	var sum byte
	for _, b := range wire(text).bytes() {
		sum += b
	}
	return wire(fmt.Sprintf("%s10=%03d|", text, sum))
}

func sessionWithout(message wire, tags ...string) wire {
	return sessionSelect(message, func(tag string) bool { return !slices.Contains(tags, tag) })
}

func sessionSelect(message wire, keep func(tag string) bool) wire {
	var kept strings.Builder
	for field := range strings.SplitAfterSeq(string(message), "|") {
		if tag, _, _ := strings.Cut(field, "="); keep(tag) {
			kept.WriteString(field)
		}
	}
	return wire(kept.String())
}

// scriptPlayer plays QuickFIX's acceptance scripts as one party. A line is i or
// e (do, or expect, CONNECT or DISCONNECT), or I or E (send, or expect, a
// message), with an optional connection number. docs/testing.md lists what it rewrites.
type scriptPlayer struct {
	address, party, password string
	lines                    map[string]*scriptLine
}

type scriptLine struct {
	net.Conn
	reader *bufio.Reader
	// again marks a reconnection, at which the scripts assume a reset.
	again, answered bool
}

var (
	scriptStep  = regexp.MustCompile(`^([IEie])(?:(\d),)?(.*)$`)
	scriptTime  = regexp.MustCompile(`<TIME([+-]\d+)?>`)
	scriptTimes = regexp.MustCompile(`\|(52|122)=(\d{8}-\d\d:\d\d:\d\d(\.\d{3})?|<TIME>)`)
)

func (p *scriptPlayer) play(script string) error {
	defer func() {
		for _, line := range p.lines {
			line.Close()
		}
	}()
	names := strings.NewReplacer("=TW|", "="+p.party+"|", "=ISLD|", "=NOVATE|", "108=2|", "108=30|")
	for i, text := range strings.Split(strings.ReplaceAll(script, "\x01", "|"), "\n") {
		if text = strings.TrimSpace(text); text == "" || text[0] == '#' {
			continue
		}
		step := scriptStep.FindStringSubmatch(names.Replace(text))
		if step == nil {
			return fmt.Errorf("line %d is no step: %s", i+1, text)
		}
		if err := p.step(step[1], cmp.Or(step[2], "1"), step[3]); err != nil {
			return fmt.Errorf("line %d: %w", i+1, err)
		}
	}
	return nil
}

func (p *scriptPlayer) step(verb, name, text string) error {
	line := p.lines[name]
	switch {
	case verb+text == "iCONNECT":
		conn, err := net.Dial("tcp", p.address)
		if err != nil {
			return err
		}
		p.lines[name] = &scriptLine{Conn: conn, reader: bufio.NewReader(conn), again: line != nil}
		return conn.SetDeadline(time.Now().Add(2 * sessionPatience))
	case verb+text == "iDISCONNECT":
		return line.Close()
	case verb+text == "eDISCONNECT":
		return line.expectEnd()
	case verb == "I":
		return line.send(wire(text), p.password)
	case verb == "E":
		return line.expect(wire(text))
	}
	return fmt.Errorf("%s%s is no step", verb, text)
}

func (l *scriptLine) send(message wire, password string) error {
	now := time.Now().UTC() // One reading, or an original sending time could come after the sending time.
	message = wire(scriptTime.ReplaceAllStringFunc(string(message), func(mark string) string {
		seconds, _ := strconv.Atoi(scriptTime.FindStringSubmatch(mark)[1]) // No offset is 0.
		return now.Add(time.Duration(seconds) * time.Second).Format(sessionStamp)
	}))
	if message.field(35) == "A" {
		if message += wire("554=" + password + "|"); l.again {
			message += "141=Y|"
		}
	}
	_, err := l.Write(sessionSeal(message).bytes())
	return err
}

// expect compares every field, in order.
func (l *scriptLine) expect(want wire) error {
	got, err := sessionRead(l.reader)
	if err != nil {
		return fmt.Errorf("want %s: %w", want, err)
	}
	l.answered = true
	switch want.field(35) {
	case "A":
		if l.again && got.field(141) == "Y" {
			got = sessionWithout(got, "141")
		}
	case "D":
		// The scripts' application echoes an order. Ours refuses it, which is as much a business message.
		header := []string{"8", "35", "34", "43", "49", "52", "56", "122"}
		want = sessionSelect(want.with(35, "j"), func(tag string) bool { return slices.Contains(header, tag) }) + "372=D|380=3|"
		got = sessionWithout(got, "45", "58")
	case "j":
		want, got = sessionWithout(want, "58"), sessionWithout(got, "58")
	}
	plain := func(message wire) string {
		return scriptTimes.ReplaceAllString(string(sessionWithout(message, "9", "10")), "|$1=time")
	}
	if plain(got) != plain(want) {
		return fmt.Errorf("\n got %s\nwant %s", plain(got), plain(want))
	}
	return nil
}

// expectEnd lets the house say why it refuses a logon.
func (l *scriptLine) expectEnd() error {
	defer l.Close()
	got, err := sessionRead(l.reader)
	if !l.answered && got.field(35) == "5" && strings.HasPrefix(got.field(58), "Logon refused") {
		got, err = sessionRead(l.reader)
	}
	if got != "" || errors.Is(err, os.ErrDeadlineExceeded) {
		return fmt.Errorf("the house did not hang up: got %q", got)
	}
	return nil
}
