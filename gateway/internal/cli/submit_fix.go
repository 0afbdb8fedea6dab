package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"

	"github.com/novate-fx/novate/fix"
	fixclient "github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

// fixMessage is one message of a file.
type fixMessage struct {
	file string
	spec.Request
}

func (s *submission) sendFIX(files []tradeFile) error {
	me, err := fetch(s.client, api.GetCaller, api.None{})
	if err != nil {
		return err
	}
	messages, err := s.readFIX(files, me.Party)
	if err != nil || len(messages) == 0 {
		return err
	}
	session, err := s.logOn(me)
	if err != nil {
		return err
	}
	defer session.Close()
	for _, message := range messages {
		if err := session.SendRaw(message.Raw); err != nil {
			return fmt.Errorf("%s: cannot send message %q: %w; it is safe to submit the files again", message.file, message.MessageID, err)
		}
	}
	if err := s.awaitAnswers(session, messages, me.LastMessage); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(s.ctx, patience)
	defer cancel()
	return session.Logout(ctx)
}

func (s *submission) readFIX(files []tradeFile, party api.Party) (messages []fixMessage, _ error) {
	for _, file := range files {
		requests, err := fix.Read(file.data)
		if err != nil {
			if err := s.reportUnread(file.name, spec.Malformed.Because("%v", err)); err != nil {
				return nil, err
			}
		}
		for _, request := range requests {
			// The versions give some tags other places and meanings, so one is never passed off as the other.
			if request.Protocol != party.FIX {
				return nil, fmt.Errorf("%s is in %s, and %s's FIX session is %s; use --as with a party whose session is %[2]s",
					file.name, request.Protocol, party.Code, cmp.Or(party.FIX, "not set up"))
			}
			messages = append(messages, fixMessage{file.name, request})
		}
	}
	return messages, nil
}

func (s *submission) logOn(me api.Caller) (*fixclient.Client, error) {
	password, err := s.fixPassword(me)
	if err != nil {
		return nil, err
	}
	_, port, _ := net.SplitHostPort(me.FIXAddress)
	address := cmp.Or(s.fixAddress, net.JoinHostPort(s.url.Hostname(), port))
	ctx, cancel := context.WithTimeout(s.ctx, patience)
	defer cancel()
	session, err := fixclient.Dial(ctx, address, fixclient.Options{
		Party: me.Party.Code, Password: password, House: me.House.Code, Version: me.Party.FIX, Reset: true, TLS: s.tls,
	})
	if err != nil {
		return nil, fmt.Errorf("cannot log on to FIX at %s as %s: %w; check the address, and that the party is not logged on elsewhere", address, me.Party.Code, err)
	}
	return session, nil
}

// unanswered is what a FIX session still owes.
type unanswered struct {
	left int
	// files has, for each message ID, the file of each such message in the order sent.
	files map[string][]string
	// read is the last entry of the party's outbox that has been looked at.
	read uint64
}

// awaitAnswers takes the answers from the outbox as FIX announces them. An
// acknowledgement has no number, so on FIX alone one left from an earlier
// session could pass for the answer to a message with the same ID.
func (s *submission) awaitAnswers(session *fixclient.Client, sent []fixMessage, lastBefore uint64) error {
	owed := &unanswered{left: len(sent), files: map[string][]string{}, read: lastBefore}
	for _, message := range sent {
		owed.files[message.MessageID] = append(owed.files[message.MessageID], message.file)
	}
	for owed.left > 0 {
		received, err := s.receive(session)
		switch rejected, unread := errors.AsType[*fixclient.RejectError](err); {
		case unread && rejected.Number > 0:
			owed.left--
			err = s.reportUnread(numbered(sent, rejected.Number).file, spec.Malformed.Because("%s", rejected.Text))
		case unread || err == nil && received.Answers != nil:
			err = s.collect(owed)
		}
		if err != nil {
			return fmt.Errorf("%d of %d FIX messages have no answer: %w; it is safe to submit the files again", owed.left, len(sent), err)
		}
	}
	return nil
}

// collect reports the answers that have reached the outbox.
func (s *submission) collect(owed *unanswered) error {
	return s.readOutbox(unfiltered(api.GetMessages), owed.read, false, func(m api.Message) error {
		owed.read = m.Number
		if m.Answers == nil || !m.Answers.Protocol.IsFIX() || len(owed.files[m.Answers.MessageID]) == 0 {
			return nil
		}
		files := owed.files[m.Answers.MessageID]
		owed.files[m.Answers.MessageID], owed.left = files[1:], owed.left-1
		return s.report(files[0], spec.Notice(m.Notice))
	})
}

// numbered returns the message with a sequence number, given that the logon was the first.
func numbered(sent []fixMessage, number int) fixMessage {
	return sent[min(max(number-2, 0), len(sent)-1)]
}

func (s *submission) receive(session *fixclient.Client) (fixclient.Message, error) {
	ctx, cancel := context.WithTimeout(s.ctx, patience)
	defer cancel()
	return session.Receive(ctx)
}
