package spec

import (
	"cmp"
	"fmt"
	"iter"
	"strings"
	"time"
)

// Origin says who sent a request and how.
type Origin struct {
	// Party is the authenticated sender, never a name taken from the message.
	Party    PartyCode `json:"party"`
	Protocol Protocol  `json:"protocol"`
	// MessageID and Correlation are the sender's, echoed in the answer.
	MessageID   string `json:"message_id,omitempty"`
	Correlation string `json:"correlation,omitempty"`
}

// Request is one inbound message, decoded.
type Request struct {
	Origin
	// Raw is the message as it came, kept in the journal for audit.
	Raw []byte
	// Session is the state of the FIX session once this message is taken. It
	// becomes durable with the outcome, so that a crash keeps both or neither.
	Session *Session
	// Received is the business time at which the house took the message in. If
	// it is zero, the house stamps it before the request waits for the writer.
	Received time.Time
	// Arrival is zero if the message was not timed.
	Arrival Arrival
	// Body is nil for a request that only stores Session.
	Body Body
}

// Body is what a request asks for: one of the types below.
type Body interface{ isBody() }

// Part is one presented trade. If Fault is set it is refused, and Submission
// holds what could be read: its trade ID, its package and perhaps its terms.
type Part struct {
	Submission
	Fault *Reason
	// Warning says what the message holds that the house does not book.
	Warning *Reason
	// Placeholder is a word such as NONREF that stood where the trade ID is
	// first looked for. The first release stored the trade under it.
	Placeholder string
}

// AllocationsDropped is the code of a warning, which refuses nothing.
const AllocationsDropped Code = "ALLOCATIONS_DROPPED"

// AllocationsWarning answers a trade that came with allocations.
func AllocationsWarning() *Reason {
	return AllocationsDropped.Because("the allocations were dropped; the house books the whole trade to the two parties that it names")
}

// Presentation presents one trade, one part of a package, or a whole package.
// Each part gets one answer.
type Presentation struct{ Parts []Part }

// Cancellation ends a trade. It names the clearing ID; the source's own trade
// ID serves only where the protocol has no other way, as in a retraction.
type Cancellation struct {
	ClearingID ClearingID
	TradeID    string
	// Correlation is set if the message names nothing but a conversation. The
	// trade must then have it as both its trade ID and its correlation ID.
	Correlation string
	// Fault is set if the message could not be read.
	Fault *Reason
}

// ConsentAnswer grants or refuses consent.
type ConsentAnswer struct {
	ClearingID ClearingID
	// Side is the side answered for, or empty for every side that the sender clears.
	Side  Side
	Grant bool
	// Fault is set if the message could not be read.
	Fault *Reason
}

// Instruction exercises or abandons a deliverable option.
type Instruction struct {
	// Option is the trade's clearing ID, or the ID of the buyer's contract.
	Option  string `json:"option"`
	Abandon bool   `json:"abandon,omitempty"`
	// Amount is the part to exercise, in either currency, or nil for all.
	Amount *Money `json:"amount,omitempty"`
	// Add exercises Amount as well as any part that stands, and not in its place. FIX and FpML do not carry it.
	Add bool `json:"add,omitempty"`
	// Fault is set if the message could not be read.
	Fault *Reason `json:"-"`
}

// The answers to an instruction. No trade ever has these statuses.
const (
	InstructionAccepted Status = "INSTRUCTION ACCEPTED"
	InstructionRejected Status = "INSTRUCTION REJECTED"
)

func (Instruction) isBody()   {}
func (Presentation) isBody()  {}
func (Cancellation) isBody()  {}
func (ConsentAnswer) isBody() {}

// Session is the durable state of a party's FIX session.
type Session struct {
	// NextIn is the sequence number expected from the party.
	NextIn int `json:"next_in"`
	// NextOut is above every sequence number that the house may have used.
	NextOut int `json:"next_out"`
	// Delivered is the last notice that the party is known to have received.
	Delivered uint64 `json:"delivered"`
	// Offered is the last notice that may have been sent.
	Offered uint64 `json:"offered"`
}

// NoticeKind says what a notice is about.
type NoticeKind string

// The kinds of notice.
const (
	// StatusNotice gives a trade's status, or refuses a request about one.
	StatusNotice NoticeKind = "status"
	// ConsentRequest asks a member to consent to Side before the trade's cut-off.
	ConsentRequest NoticeKind = "consent_request"
	// InstructionNotice accepts or refuses an Instruction.
	InstructionNotice NoticeKind = "instruction"
)

// Notice is one entry in a party's outbox.
type Notice struct {
	Party PartyCode `json:"party"`
	// Number counts the party's notices from 1, with no gap but what Skipped states.
	Number uint64 `json:"number"`
	// Skipped is how many numbers before this one were passed over, because lost records may have held them.
	Skipped uint64     `json:"skipped,omitempty"`
	At      time.Time  `json:"at"`
	Kind    NoticeKind `json:"kind"`
	// Status and Reason are as they were then; the trade may have moved on.
	Status Status  `json:"status,omitempty"`
	Reason *Reason `json:"reason,omitempty"`
	// Warning tells a source what it sent that the house did not book. It never stands beside a Reason.
	Warning *Reason `json:"warning,omitempty"`
	// ClearingID is empty if the request led to no trade, and TradeID if it named none.
	ClearingID ClearingID `json:"clearing_id,omitempty"`
	TradeID    string     `json:"trade_id,omitempty"`
	// Side is the side that a member clears. It is empty for a source or venue.
	Side Side `json:"side,omitempty"`
	// Answers is set on the one notice that answers a request, or a part of one.
	Answers *Origin `json:"answers,omitempty"`
	// Instruction is what an InstructionNotice answers.
	Instruction *Instruction `json:"instruction,omitempty"`
	// Contract is what a ContractNotice is about, as it stood then.
	Contract *Contract `json:"contract,omitempty"`
	// Event is what an EventNotice or a ContractNotice tells.
	Event *Event `json:"event,omitempty"`
	// Trade is the trade of ClearingID as it stood then, and as the party may see
	// it. It is stored once, with the trade, and attached when the notice is read.
	Trade *Trade `json:"-"`
	// FormerLEI is the LEI that the house had then, if that has changed since.
	FormerLEI string `json:"-"`
}

// Text returns the status line, as in "REJECTED NOT_A_BUSINESS_DAY: ...", or an event's name and text.
func (n Notice) Text() string {
	if n.Event != nil {
		return n.Event.Name + ": " + n.Event.Text
	}
	if remark := cmp.Or(n.Reason, n.Warning); remark != nil {
		return string(n.Status) + " " + remark.Error()
	}
	return string(n.Status)
}

// ParseStatusLine undoes Text for a status, and sets Status and any Reason or Warning.
func (n *Notice) ParseStatusLine(line string) {
	// A code has no space, and a status no colon.
	head, text, hasRemark := strings.Cut(line, ":")
	if !hasRemark {
		n.Status = Status(line)
		return
	}
	space := strings.LastIndex(head, " ")
	n.Status = Status(head[:max(space, 0)])
	remark := &Reason{Code: Code(head[space+1:]), Text: strings.TrimPrefix(text, " ")}
	if remark.Code == AllocationsDropped {
		n.Warning = remark
	} else {
		n.Reason = remark
	}
}

// Details lists all but the event's name as KEY=VALUE, for protocols that have
// only text for it. The event's own text is always there, and comes last.
func (e Event) Details() (details []string) {
	if e.Reference != "" {
		details = append(details, "reference="+e.Reference)
	}
	if e.Account != (AccountID{}) {
		details = append(details, "account="+e.Account.String())
	}
	if e.Money != nil {
		details = append(details, "currency="+string(e.Money.Currency), "amount="+e.Money.Amount.String())
	}
	if e.Date != 0 {
		details = append(details, "date="+e.Date.String())
	}
	return append(details, "text="+e.Text)
}

// ParseEvent undoes Details. It passes over a key that it does not know.
func ParseEvent(name string, details []string) (_ *Event, err error) {
	event, money := &Event{Name: name}, &Money{}
	for _, detail := range details {
		switch key, value, _ := strings.Cut(detail, "="); key {
		case "reference":
			event.Reference = value
		case "account":
			event.Account, err = ParseAccountID(value)
		case "currency":
			money.Currency, err = ParseCurrency(value)
		case "amount":
			event.Money = money
			money.Amount, err = ParseDecimal(value)
		case "date":
			event.Date, err = ParseDate(value)
		case "text":
			event.Text = value
		}
		if err != nil {
			return nil, fmt.Errorf("the event's %.60q cannot be read: %w", detail, err)
		}
	}
	return event, nil
}

// Period is a run of days, both ends included. An end that is zero is open.
type Period struct{ First, Last Date }

// Has reports whether the day is in the period.
func (p Period) Has(day Date) bool { return day >= p.First && (p.Last == 0 || day <= p.Last) }

// Query selects among a party's own trades. The zero value selects them all.
type Query struct {
	ClearingID        ClearingID
	Traded, Submitted Period
}

// Findings answer a Query. They are in no outbox, and so have no numbers.
type Findings struct {
	// Count is how many notices Reports yields, unless it ends with an error.
	Count   int
	Reports iter.Seq2[Notice, error]
}
