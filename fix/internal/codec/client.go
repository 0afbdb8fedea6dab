package codec

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/novate-fx/novate/fix/internal/dictionary/tag"
	"github.com/novate-fx/novate/spec"
)

// EncodeRequest writes a request as a client sends it: one AE for each part.
// With several parts, their TradeReportIDs are the message ID with -1, -2 and
// so on. It always writes the later tags, which the house reads in both versions.
func EncodeRequest(r spec.Request, p Profile) ([]Message, error) {
	if !p.Version.IsFIX() {
		return nil, fmt.Errorf("%q is not a version of FIX", p.Version)
	}
	p.Extended = true
	w := writer{Profile: p}
	switch body := r.Body.(type) {
	case spec.Presentation:
		return encodeParts(r.MessageID, body.Parts, p)
	case spec.Contribution:
		return encodeQuotes(body, p)
	case spec.Instruction:
		if body.Fault != nil {
			return nil, body.Fault
		}
		w.instruction(r.MessageID, body)
		return []Message{{InstructionType, w.body}}, nil
	case spec.Cancellation:
		if err := checkNamesTrade(body.ClearingID, body.Fault); err != nil {
			return nil, err
		}
		w.requestHeading(cmp.Or(r.MessageID, "CANCEL-"+string(body.ClearingID)), transCancel, reportSubmit)
		w.text(clearingIDTag(p.Version), string(body.ClearingID))
	case spec.ConsentAnswer:
		if err := checkNamesTrade(body.ClearingID, body.Fault); err != nil {
			return nil, err
		}
		request, kind := consentID(body.ClearingID, body.Side), reportDecline
		if body.Grant {
			kind = reportAccept
		}
		w.requestHeading(cmp.Or(r.MessageID, "RE-"+request), transNew, kind)
		w.text(tag.TradeReportRefID, request)
	default:
		return nil, fmt.Errorf("%w: FIX has no message for %T", ErrUnsupported, r.Body)
	}
	return []Message{{tradeCaptureReport, w.body}}, nil
}

func checkNamesTrade(id spec.ClearingID, fault *spec.Reason) error {
	switch {
	case fault != nil:
		return fault
	case id == "":
		return fmt.Errorf("%w: over FIX the request must name the clearing ID", ErrUnsupported)
	}
	return nil
}

func (w *writer) requestHeading(id, action, kind string) {
	w.reportHeading(id, action, kind)
	w.timestamp(tag.TransactTime, time.Now())
}

func encodeParts(messageID string, parts []spec.Part, p Profile) ([]Message, error) {
	messages := make([]Message, len(parts))
	for i, part := range parts {
		if err := checkWritable(part); err != nil {
			return nil, err
		}
		id := cmp.Or(messageID, part.TradeID)
		if messageID != "" && len(parts) > 1 {
			id += "-" + strconv.Itoa(i+1)
		}
		w := writer{p, make([]byte, 0, reportSize)}
		w.submission(id, part.Submission)
		messages[i] = Message{tradeCaptureReport, w.body}
	}
	return messages, nil
}

// checkWritable refuses a part that would arrive as some other trade.
func checkWritable(part spec.Part) error {
	switch terms := part.Terms; {
	case part.Fault != nil:
		return part.Fault
	case !isWhole(terms):
		return spec.InconsistentTerms.Because("the trade %+.40q has an amount that is not above zero", part.TradeID)
	case !isPlain(part.TradeID):
		return spec.Malformed.Because("the trade ID is %+.40q; over FIX it must be printable ASCII", part.TradeID)
	case terms.Option != nil && terms.Option.Cut != "" && !hasClearedCut(terms):
		return spec.ProductNotCleared.Because("the expiry cut is %s; it must be 10:00 New York or 15:00 Tokyo", terms.Option.Cut)
	}
	return nil
}

func (w *writer) submission(messageID string, s spec.Submission) {
	w.requestHeading(messageID, transNew, reportSubmit)
	if w.Version == spec.FIX44 {
		w.text(tag.ExecID, s.TradeID)
	} else {
		w.text(tag.TradeID, s.TradeID)
	}
	w.packageOf(s.Package)
	w.terms(s.Terms)
	w.legs(s.Terms, spec.Buy)
	w.parties(rootParties, role{roleVenue, s.Venue}, role{roleRepository, oneID(s.Repository)})
	if s.PriorUTI != "" {
		w.count(tag.NoRegulatoryTradeIDs, 1)
		w.text(tag.RegulatoryTradeID, s.PriorUTI)
		w.text(tag.RegulatoryTradeIDType, utiCurrent)
	}
	w.count(tag.NoSides, 2)
	for _, side := range spec.Sides() {
		named := s.Party(side)
		w.side(s.Terms, side, named.Reference, "", role{roleExecuting, named.IDs}, role{roleClearing, named.ClearingFirm})
	}
}

// DecodeNotice reads the house's AR, AM, AE or News as a client. An AR or AM gives Answers
// and no trade; an AE gives the trade or contract, with those terms that its dialect carries.
func DecodeNotice(raw []byte) (spec.Notice, error) {
	if msgType, _ := Frame(string(raw)); msgType == newsType {
		return decodeNews(raw)
	}
	r := parse(raw)
	defer r.release()
	msgType := r.get(top, tag.MsgType)
	if msgType != tradeCaptureReport && msgType != tradeCaptureReportAck && msgType != instructionReportType {
		return spec.Notice{}, fmt.Errorf("%w: %s is %+.40q; it must be AE, AR, AM or B", ErrUnsupported, tag.MsgType, msgType)
	}
	n := spec.Notice{
		Party:      spec.PartyCode(r.get(top, tag.TargetCompID)),
		Kind:       spec.StatusNotice,
		ClearingID: spec.ClearingID(r.get(top, clearingIDTag(r.version()))),
		TradeID:    r.get(top, tag.ExecID),
	}
	n.At, _ = time.Parse("20060102-15:04:05", r.get(top, tag.TransactTime)) // It is optional.
	switch {
	case msgType == tradeCaptureReportAck:
		r.answer(&n, tag.TradeReportID)
	case msgType == instructionReportType:
		n.Kind = spec.InstructionNotice
		r.answer(&n, tag.PosReqID)
	case r.get(top, tag.ExecType) == execStatus:
		r.contractNotice(&n)
	default:
		r.announcement(&n)
	}
	if r.fault != nil {
		return spec.Notice{}, r.fault
	}
	return n, nil
}

func (r *report) answer(n *spec.Notice, echo tag.Tag) {
	r.status(n)
	n.Answers = &spec.Origin{Party: n.Party, Protocol: r.version(), MessageID: r.get(top, echo)}
}

// noticeNumber returns zero for a report that is in no outbox.
func (r *report) noticeNumber() uint64 {
	id := r.get(top, tag.TradeReportID)
	number, _ := strconv.ParseUint(id[strings.LastIndexByte(id, '-')+1:], 10, 64)
	return number
}

// status reads a status line: capitals, then perhaps a code, a colon and a text.
func (r *report) status(n *spec.Notice) {
	line := r.get(top, tag.Text)
	n.ParseStatusLine(line)
	if status := string(n.Status); status == "" || status != strings.ToUpper(status) {
		r.wrong(spec.Malformed, tag.Text, line, "a status such as NOVATED")
	}
}

func (r *report) announcement(n *spec.Notice) {
	r.status(n)
	if r.get(top, tag.TradeReportType) == reportAlleged {
		n.Kind = spec.ConsentRequest
	} else {
		n.Number = r.noticeNumber()
	}
	trade := &spec.Trade{ID: n.ClearingID, Status: n.Status, Reason: n.Reason}
	trade.Submission = spec.Submission{TradeID: n.TradeID, Deal: r.deal(announced), Package: r.packageOf()}
	if venues := r.partiesAnywhere(roleVenue); len(venues) > 0 {
		trade.ExecutedOn = spec.PartyCode(venues[0])
	}
	if prior := r.utis(utiPrevious); len(prior) > 0 {
		trade.PriorUTI = prior[0]
	}
	utis := r.utis(utiCurrent)
	first, end := r.entries(top, tag.NoSides)
	for e := first; e < end; e++ {
		side := spec.Sell
		if r.buys(e, tag.Side) {
			side = spec.Buy
		}
		if len(utis) == int(end-first) {
			trade.Clearing(side).UTI = utis[e-first]
		}
		if end-first == 1 {
			n.Side = side
			trade.Clearing(side).Account = spec.AccountID{Member: n.Party, Name: r.get(top, tag.Account)}
		}
	}
	n.Trade = trade
}
