package rig

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"

	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/spec"
)

// Line is a party's way of putting requests to the house, in one protocol.
type Line interface {
	// Ask sends a request about one trade, and returns the house's answer to it.
	Ask(ctx context.Context, body spec.Body) (spec.Notice, error)
}

// Line opens a line in any protocol. A FIX line ends with the house's process.
func (h *House) Line(ctx context.Context, party spec.PartyCode, protocol spec.Protocol) (Line, error) {
	if protocol == spec.FpML {
		return fpmlLine{h, party}, nil
	}
	return h.LogOn(ctx, client.Options{Party: party, Version: protocol, Reset: true})
}

// Session is a party's FIX session, for one goroutine.
type Session struct {
	*client.Client
	party spec.PartyCode
	// unread came while the party waited for something else.
	unread []client.Message
}

// LogOn starts a FIX session. The party's own password is the default.
func (h *House) LogOn(ctx context.Context, options client.Options) (*Session, error) {
	options.House = Code
	if options.Password == "" {
		options.Password = h.Secrets[options.Party]
	}
	connected, err := client.Dial(ctx, h.FIX, options)
	if err != nil {
		return nil, fmt.Errorf("%s could not log on: %w", options.Party, err)
	}
	return &Session{Client: connected, party: options.Party}, nil
}

// Ask implements Line.
func (s *Session) Ask(ctx context.Context, body spec.Body) (spec.Notice, error) {
	id := rand.Text()
	if err := s.Send(spec.Request{Origin: spec.Origin{MessageID: id}, Body: body}); err != nil {
		return spec.Notice{}, err
	}
	answer, err := s.Await(ctx, func(m client.Message) bool { return m.Answers != nil && m.Answers.MessageID == id })
	return answer.Notice, err
}

// Hear returns the next report about a trade, other than an answer.
func (s *Session) Hear(ctx context.Context, id spec.ClearingID) (client.Message, error) {
	return s.Await(ctx, func(m client.Message) bool { return m.Answers == nil && m.ClearingID == id })
}

// Forget drops the messages that were kept for later.
func (s *Session) Forget() { s.unread = nil }

// Await returns the first message that matches, and keeps the others for later.
func (s *Session) Await(ctx context.Context, matches func(client.Message) bool) (client.Message, error) {
	if at := slices.IndexFunc(s.unread, matches); at >= 0 {
		message := s.unread[at]
		s.unread = slices.Delete(s.unread, at, at+1)
		return message, nil
	}
	for {
		message, err := s.Receive(ctx)
		if err != nil {
			return message, fmt.Errorf("%s waited for a FIX message: %w", s.party, err)
		}
		if matches(message) {
			return message, nil
		}
		s.unread = append(s.unread, message)
	}
}
