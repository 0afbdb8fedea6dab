package api

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/novate-fx/novate/fix"
	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/novation"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/sheet"
)

// The routes of a trade's history.
var (
	GetChecks = declare(http.MethodGet, "/v1/trades/{clearing_id}/checks", anyParty.on(namedTrade).with(people.View),
		"Show the result of each check of a trade", getChecks)
	GetTradeMessages = declare(http.MethodGet, "/v1/trades/{clearing_id}/messages", anyParty.on(namedTrade).with(people.View),
		"Show the caller's own messages about a trade", getTradeMessages)
)

// Checks are the stages of a trade's registration, in order.
type Checks struct {
	Checks []novation.Check `json:"checks"`
}

func getChecks(c *call, _ ByTrade) (Checks, error) {
	return Checks{novation.Explain(c.named.trade)}, nil
}

// TradeMessages are what was sent and told at each step of a trade's timeline, oldest first.
type TradeMessages struct {
	Messages []RawMessage `json:"messages"`
}

// RawMessage is a message in its own protocol, with | for FIX's SOH.
type RawMessage struct {
	At time.Time `json:"at"`
	// Direction is "in" to the house or "out" to the party.
	Direction string         `json:"direction"`
	Party     spec.PartyCode `json:"party"`
	Protocol  spec.Protocol  `json:"protocol"`
	Text      string         `json:"text"`
}

func getTradeMessages(c *call, _ ByTrade) (TradeMessages, error) {
	trade, err := getTrade(c, ByTrade{})
	if err != nil {
		return TradeMessages{}, err
	}
	all := TradeMessages{Messages: []RawMessage{}}
	for i, step := range trade.Timeline {
		if step.Record == 0 || i > 0 && step.Record == trade.Timeline[i-1].Record {
			continue
		}
		record, err := book.ReadRecord(c.ctx, c.house.Archives(), step.Record)
		if err != nil {
			return TradeMessages{}, err
		}
		if len(record.Cause.Message) > 0 && c.scope.has(record.Cause.By) {
			all.Messages = append(all.Messages, inbound(record))
		}
		told, err := c.outbound(record, trade.ClearingID)
		if err != nil {
			return TradeMessages{}, err
		}
		all.Messages = append(all.Messages, told...)
	}
	return all, nil
}

func inbound(record journal.Record) RawMessage {
	raw := record.Cause.Message
	message := RawMessage{record.At(), "in", record.Cause.By, spec.FpML, withBars(raw)}
	for _, version := range []spec.Protocol{spec.FIX44, spec.FIX50} {
		if bytes.HasPrefix(raw, []byte("8="+version)) {
			message.Protocol = version
			return message
		}
	}
	// A document may have come in UTF-16.
	if text, err := sheet.Text(raw); err == nil {
		message.Text = text
	}
	return message
}

func withBars(message []byte) string { return strings.ReplaceAll(string(message), "\x01", "|") }

// outbound returns what a record told of a trade, to those whose messages the caller may read.
func (c *call) outbound(record journal.Record, id spec.ClearingID) (messages []RawMessage, _ error) {
	notices, err := book.NoticesIn(record)
	if err != nil {
		return nil, err
	}
	for i, notice := range notices {
		notices[i] = c.view.AsSent(notice)
	}
	for _, notice := range notices {
		if notice.ClearingID != id || !c.scope.has(notice.Party) {
			continue
		}
		protocol, text, err := c.render(notice, notices)
		if err != nil {
			return nil, err
		}
		messages = append(messages, RawMessage{notice.At, "out", notice.Party, protocol, withBars(text)})
	}
	return messages, nil
}

// render writes an answer in its request's protocol, and any other notice in its party's.
func (c *call) render(notice spec.Notice, sameRecord []spec.Notice) (spec.Protocol, []byte, error) {
	party := c.view.Party(notice.Party)
	protocol := cmp.Or(party.FIX, spec.FpML)
	if notice.Answers != nil {
		protocol = notice.Answers.Protocol
	}
	switch {
	case protocol == spec.FpML:
		text, err := fpml.WriteAnswer(oneDocument(notice, sameRecord), c.house.Identity())
		return protocol, text, err
	case protocol.IsFIX():
		if text, err := fix.WriteNotice(notice, protocol, party.ExtendedFIX, c.house.Identity()); !errors.Is(err, fix.ErrUnsupported) {
			return protocol, text, err
		}
	}
	text, err := json.Marshal(messageOf(notice))
	return spec.API, text, err
}

// oneDocument returns the notices that FpML states together: all that answer one request.
func oneDocument(notice spec.Notice, sameRecord []spec.Notice) (together []spec.Notice) {
	if notice.Answers == nil {
		return []spec.Notice{notice}
	}
	for _, other := range sameRecord {
		if other.Answers != nil && *other.Answers == *notice.Answers {
			together = append(together, other)
		}
	}
	return together
}
