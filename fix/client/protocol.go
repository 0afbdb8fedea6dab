package client

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/novate-fx/novate/fix/internal/frame"
)

// send numbers and writes one message. Nothing follows a Logout.
func (c *Client) send(msgType string, body frame.Fields) error {
	c.writing.Lock()
	defer c.writing.Unlock()
	if c.leaving {
		return &LogoutError{}
	}
	message := append(c.header(msgType, c.nextOut), body...).Seal(string(c.options.Version))
	c.nextOut++
	c.leaving = msgType == frame.Logout
	if !c.options.Reset && !frame.IsAdmin(msgType) {
		c.sent = append(c.sent, message)
	}
	_, err := c.conn.Write(message)
	return err
}

func (c *Client) header(msgType string, number int) frame.Fields {
	return frame.Header(msgType, string(c.options.Party), string(c.options.House), number)
}

// resend repeats this connection's requests from a number on, and fills over the rest.
func (c *Client) resend(from int) {
	c.writing.Lock()
	defer c.writing.Unlock()
	repeat := func(msgType string, number int, firstSent string, body frame.Fields) {
		header := c.header(msgType, number).With(frame.PossDupFlag, "Y").With(frame.OrigSendingTime, firstSent)
		// A failed write shows itself to the reader.
		_, _ = c.conn.Write(append(header, body...).Seal(string(c.options.Version)))
	}
	fillTo := func(next int) {
		if from < next {
			repeat(frame.SequenceReset, from, frame.Now(), frame.Fields{}.With(frame.GapFillFlag, "Y").WithInt(frame.NewSeqNo, next))
		}
	}
	for _, message := range c.sent {
		if number := message.Number(); number >= from {
			fillTo(number)
			repeat(message.Type(), number, message.Get(frame.SendingTime), message.Body())
			from = number + 1
		}
	}
	fillTo(c.nextOut)
}

func (c *Client) keepAlive() {
	ticker := time.NewTicker(heartbeat)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			c.reply(frame.Heartbeat, nil)
		case <-c.ended:
			return
		}
	}
}

// reply sends a session message. A failed write shows itself to the reader.
func (c *Client) reply(msgType string, body frame.Fields) { _ = c.send(msgType, body) }

func (c *Client) listen() {
	defer close(c.ended)
	defer c.conn.Close()
	frames := frame.NewReader(c.conn, maxMessageBytes)
	early := map[int]frame.Frame{}
	for c.cause == nil {
		// The house sends heartbeats, so a long silence is a dead connection.
		_ = c.conn.SetReadDeadline(time.Now().Add(3 * heartbeat))
		if received, err := frames.Next(); err == nil {
			c.cause = c.sequence(slices.Clone(received), early)
		} else if !errors.Is(err, frame.ErrGarbled) {
			c.cause = fmt.Errorf("the FIX connection was lost: %w", err)
		}
	}
}

// sequence handles messages in the order of their numbers, keeping in early
// those that wait behind a gap. An error ends the session.
func (c *Client) sequence(received frame.Frame, early map[int]frame.Frame) error {
	number := received.Number()
	if received.Type() == frame.Logout {
		return c.loggedOut(received)
	}
	if number < c.nextIn {
		if received.Get(frame.PossDupFlag) == "Y" {
			return nil
		}
		err := fmt.Errorf("MsgSeqNum (34) is %d, but %d was expected; log on with a reset", number, c.nextIn)
		c.reply(frame.Logout, frame.Fields{}.With(frame.Text, err.Error()))
		return err
	}
	if number > c.nextIn && len(early) == 0 {
		c.reply(frame.ResendRequest, frame.Fields{}.WithInt(frame.BeginSeqNo, c.nextIn).WithInt(frame.EndSeqNo, 0))
	}
	// These two cannot wait for a gap to be filled, or both sides might wait for ever.
	switch received.Type() {
	case frame.Logon:
		select {
		case <-c.loggedOn:
		default:
			close(c.loggedOn)
		}
	case frame.ResendRequest:
		from, _ := received.Int(frame.BeginSeqNo)
		c.resend(from)
	}
	early[number] = received
	for next := early[c.nextIn]; next != nil; next = early[c.nextIn] {
		delete(early, c.nextIn)
		c.handle(next)
		if next.Type() == frame.SequenceReset {
			maps.DeleteFunc(early, func(number int, _ frame.Frame) bool { return number < c.nextIn })
		}
	}
	return nil
}

func (c *Client) loggedOut(logout frame.Frame) error {
	select {
	case <-c.loggedOn:
		if logout.Number() == c.nextIn {
			c.handle(logout)
		}
		c.reply(frame.Logout, nil)
	default:
	}
	return &LogoutError{Text: logout.Get(frame.Text)}
}

// handle takes the message whose turn it is.
func (c *Client) handle(received frame.Frame) {
	msgType := received.Type()
	if msgType == frame.TestRequest {
		c.reply(frame.Heartbeat, frame.Fields{}.With(frame.TestReqID, received.Get(frame.TestReqID)))
	}
	c.reading.Lock()
	defer c.reading.Unlock()
	c.nextIn++
	switch {
	case msgType == frame.SequenceReset:
		next, _ := received.Int(frame.NewSeqNo)
		c.nextIn = max(c.nextIn, next)
	case msgType == frame.Reject || !frame.IsAdmin(msgType):
		c.inbox = append(c.inbox, received)
		c.announce()
	}
}

func (c *Client) take() frame.Frame {
	c.reading.Lock()
	defer c.reading.Unlock()
	if len(c.inbox) == 0 {
		return nil
	}
	first := c.inbox[0]
	if c.inbox = c.inbox[1:]; len(c.inbox) > 0 {
		c.announce()
	}
	return first
}

func (c *Client) announce() {
	select {
	case c.arrived <- struct{}{}:
	default:
	}
}
