package api

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/novate-fx/novate/gateway/internal/people"
	"github.com/novate-fx/novate/spec"
)

const messagesPath = "/v1/messages"

// GetMessages is the route of the outbox.
var GetMessages = declare(http.MethodGet, messagesPath, anyParty.on(caller).with(people.View),
	"Read the caller's outbox, as JSON, FpML or an event stream", getMessages, atOnce)

// Message is one entry in a party's outbox.
type Message struct {
	Notice
	// Text is the status line, as FIX carries it, or an event's name and text. An event
	// in a contract's life has the contract's status before them.
	Text  string `json:"text"`
	Trade *Trade `json:"trade,omitempty"`
}

func messageOf(notice spec.Notice) Message {
	message := Message{Notice: Notice(notice), Text: notice.Text()}
	if notice.Kind == spec.ContractNotice {
		// The trade is left out, since after a transfer it is another member's.
		message.Text = string(notice.Status) + "; " + message.Text
	} else if notice.Trade != nil {
		message.Trade = new(tradeOf(notice.Trade))
	}
	return message
}

// Messages is a run of an outbox.
type Messages struct {
	Messages []Message `json:"messages"`
	// Next is the value of after with which to read on.
	Next uint64 `json:"next"`

	// other answers instead, where the caller asked for another format than JSON.
	other responder
}

func (m Messages) respond(w http.ResponseWriter) error {
	if m.other != nil {
		return m.other.respond(w)
	}
	return writeJSON(w, http.StatusOK, m)
}

// MessagesRequest selects a run of the outbox, and its form.
type MessagesRequest struct {
	After       uint64    `query:"after"`
	From        spec.Date `query:"from" help:"start at the first message of this business DATE or later"`
	Limit       int       `query:"limit" default:"100" min:"1" max:"1000"`
	WaitSeconds int       `query:"wait" default:"5" max:"60"`
	Format      string    `query:"format" oneof:"json,fpml,events"`
	Accept      string    `header:"Accept"`
	LastEventID uint64    `header:"Last-Event-ID"`
}

func (r MessagesRequest) format() string {
	// The first type listed decides, as browsers list XML among what they merely tolerate.
	preferred, _, _ := strings.Cut(r.Accept, ",")
	switch {
	case r.Format != "":
		return r.Format
	case strings.Contains(preferred, "text/event-stream"):
		return "events"
	case strings.Contains(preferred, "xml"):
		return "fpml"
	default:
		return "json"
	}
}

func getMessages(c *call, in MessagesRequest) (Messages, error) {
	after, wait := max(in.After, in.LastEventID), time.Duration(in.WaitSeconds)*time.Second
	if in.From != 0 {
		first, err := firstAfter(in.From.AddDays(-1), c.view.LastNotice(c.party.Code), c.messageDate)
		if err != nil {
			return Messages{}, err
		}
		after = max(after, first-1)
	}
	switch format := in.format(); {
	case c.exported != "":
		wait = 0
	case format == "events":
		return Messages{other: eventStream{c, after, in.Limit}}, nil
	case format == "fpml":
		return Messages{other: nextInFpML{c, after, wait}}, nil
	}
	notices, err := c.awaitNotices(after, in.Limit, wait)
	page := Messages{Messages: []Message{}, Next: after}
	for _, notice := range notices {
		page.Messages, page.Next = append(page.Messages, messageOf(notice)), notice.Number
	}
	return page, err
}

// awaitNotices returns nothing if no notice comes in time. A caller that is shut out meanwhile gets none that came later.
func (c *call) awaitNotices(after uint64, limit int, wait time.Duration) ([]spec.Notice, error) {
	notices, err := c.nextNotices(after, limit, wait)
	if !c.isAdmitted(c.house.View()) {
		return nil, errLapsed
	}
	return notices, err
}

func (c *call) nextNotices(after uint64, limit int, wait time.Duration) ([]spec.Notice, error) {
	party := c.party.Code
	if c.house.View().LastNotice(party) > after {
		return c.house.Notices(c.ctx, party, after, limit)
	}
	patience, stop := context.WithTimeout(c.ctx, wait)
	defer stop()
	defer context.AfterFunc(c.waiting, stop)()
	go c.untilLapse(patience, stop)
	notices, err := c.house.Notices(patience, party, after, limit)
	if patience.Err() != nil {
		return nil, nil // A wait that runs out is an empty answer.
	}
	return notices, err
}

// nextInFpML answers with one message, because an FpML document holds one.
type nextInFpML struct {
	*call
	after uint64
	wait  time.Duration
}

func (n nextInFpML) respond(w http.ResponseWriter) error {
	notices, err := n.awaitNotices(n.after, 1, n.wait)
	if err != nil {
		return err
	}
	if len(notices) == 0 {
		w.WriteHeader(http.StatusNoContent)
		return nil
	}
	answer, err := n.inFpML(notices)
	if err != nil {
		return err
	}
	if notices[0].Kind == spec.EventNotice {
		answer.notices = nil // An event has no status for the headers.
	}
	w.Header().Set("Novate-Message-Number", strconv.FormatUint(notices[0].Number, 10))
	return answer.respond(w)
}

// eventStream sends messages as server-sent events until the client or the house goes, or the caller lapses.
type eventStream struct {
	*call
	after uint64
	limit int
}

func (s eventStream) respond(w http.ResponseWriter) error {
	w.Header().Set("Content-Type", "text/event-stream")
	if err := s.run(w); err != nil {
		s.house.Log.Debug().Err(err).Str("party", string(s.party.Code)).Msg("an event stream ended")
	}
	return nil
}

func (s eventStream) run(w http.ResponseWriter) error {
	const keepAlive = 15 * time.Second
	var notices []spec.Notice
	for s.ctx.Err() == nil && s.waiting.Err() == nil && !s.hasLapsed() {
		if err := sendEvents(w, notices); err != nil {
			return err
		}
		var err error
		if notices, err = s.awaitNotices(s.after, s.limit, keepAlive); err != nil {
			return err
		}
		if len(notices) > 0 {
			s.after = notices[len(notices)-1].Number
		}
	}
	return nil
}

// sendEvents sends a comment if there is no notice, to keep the connection open.
func sendEvents(w http.ResponseWriter, notices []spec.Notice) error {
	var events []byte
	if len(notices) == 0 {
		events = []byte(": waiting\n\n")
	}
	for _, notice := range notices {
		data, err := json.Marshal(messageOf(notice))
		if err != nil {
			return err
		}
		events = fmt.Appendf(events, "id: %d\ndata: %s\n\n", notice.Number, data)
	}
	if err := send(w, events); err != nil {
		return err
	}
	return http.NewResponseController(w).Flush()
}
