package certify

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"net"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/novate-fx/novate/fix"
	"github.com/novate-fx/novate/spec"
)

// fixRelay passes whole messages both ways, unchanged.
type fixRelay struct{ *sitting }

func (r fixRelay) serve(listener net.Listener) (stop func()) {
	ctx, stop := context.WithCancel(context.Background())
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go r.connect(ctx, conn)
		}
	}()
	return stop
}

func (r fixRelay) connect(ctx context.Context, toFirm net.Conn) {
	defer toFirm.Close()
	address, _ := r.house.addresses()
	toHouse, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return
	}
	defer toHouse.Close()
	defer context.AfterFunc(ctx, func() { toHouse.Close() })()
	c := &fixConnection{sitting: r.sitting}
	go func() {
		c.carryRequests(toFirm, toHouse)
		// The house must see the firm go, and may yet have a Logout to send.
		_ = toHouse.(*net.TCPConn).CloseWrite()
	}()
	c.carryAnswers(toHouse, toFirm)
}

type fixConnection struct {
	*sitting
	// resetting says that the firm's latest Logon asked for a reset.
	resetting, loggedOn atomic.Bool
}

func (c *fixConnection) carryRequests(from io.Reader, to io.Writer) {
	for messages := scanMessages(from); messages.Scan(); {
		c.watchFirm(messages.Bytes())
		if _, err := to.Write(messages.Bytes()); err != nil {
			return
		}
	}
}

func (c *fixConnection) watchFirm(m message) {
	switch m.field("35") {
	case "A":
		c.resetting.Store(m.field("141") == "Y")
	case "2":
		if c.loggedOn.Load() {
			c.examiner.resendRequested(m.number("7"), m.number("16"))
		}
	case "4":
		if c.loggedOn.Load() && m.field("123") != "Y" {
			c.examiner.reset()
		}
	case "AE":
		requests, _ := fix.Read(m) // The house says what is wrong.
		for _, request := range requests {
			c.examiner.presented(request, m.field("43") == "Y")
		}
	}
}

func (c *fixConnection) carryAnswers(from io.Reader, to io.Writer) {
	for messages := scanMessages(from); messages.Scan(); {
		m := message(messages.Bytes())
		c.watchSession(m)
		notice, isStatus := m.status(c.Protocol)
		if isStatus {
			switch c.examiner.screen(notice, m.number("34")) {
			case withhold:
				continue
			case withholdAndCrash:
				c.house.crash()
				return
			case deliver:
			}
		}
		if _, err := to.Write(m); err != nil {
			return
		}
		if isStatus {
			c.delivered(notice)
		}
		c.examiner.review()
	}
}

func (c *fixConnection) watchSession(m message) {
	switch text := m.field("58"); m.field("35") {
	case "A":
		c.loggedOn.Store(true)
		c.examiner.admitted()
		if c.resetting.Load() {
			c.examiner.reset()
		}
	case "5":
		if !c.loggedOn.Load() {
			c.examiner.remark(logon, "the logon was refused: %s", text)
		}
	case "3", "j":
		c.examiner.remark("", "your message %s was rejected unread: %s", m.field("45"), text)
	}
}

// message is a FIX message as it is on the wire.
type message []byte

var trailer = regexp.MustCompile("\x0110=[^\x01]*\x01")

// scanMessages cuts a stream after each CheckSum. It gives up on a message far longer than the house takes.
func scanMessages(stream io.Reader) *bufio.Scanner {
	const longest = 1 << 20
	scanner := bufio.NewScanner(stream)
	scanner.Buffer(nil, longest)
	scanner.Split(func(data []byte, _ bool) (int, []byte, error) {
		if at := trailer.FindIndex(data); at != nil {
			return at[1], data[:at[1]], nil
		}
		return 0, nil, nil
	})
	return scanner
}

// field returns a tag's first value, or nothing.
func (m message) field(tag string) string {
	_, rest, _ := bytes.Cut(m, []byte("\x01"+tag+"="))
	value, _, _ := bytes.Cut(rest, []byte("\x01"))
	return string(value)
}

// number returns zero for a field that is missing or is no number.
func (m message) number(tag string) int {
	number, _ := strconv.Atoi(m.field(tag))
	return number
}

// status reads the house's AR or AE, unless it is the result of a query.
func (m message) status(version spec.Protocol) (notice spec.Notice, isStatus bool) {
	switch msgType := m.field("35"); {
	case msgType == "AR":
		notice.Answers = &spec.Origin{MessageID: m.field("571")}
	case msgType != "AE" || m.field("568") != "":
		return notice, false
	}
	notice.TradeID, notice.ClearingID = m.field("17"), spec.ClearingID(m.field(clearingIDTag(version)))
	heading, text, refused := strings.Cut(m.field("58"), ": ")
	if space := strings.LastIndexByte(heading, ' '); refused && space > 0 {
		heading, notice.Reason = heading[:space], &spec.Reason{Code: spec.Code(heading[space+1:]), Text: text}
	}
	notice.Status = spec.Status(heading)
	return notice, true
}

func clearingIDTag(version spec.Protocol) string {
	if version == spec.FIX44 {
		return "818"
	}
	return "1003"
}
