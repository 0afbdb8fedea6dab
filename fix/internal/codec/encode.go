package codec

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/novate-fx/novate/fix/internal/dictionary/tag"
	"github.com/novate-fx/novate/fix/internal/frame"
	"github.com/novate-fx/novate/spec"
)

// Typical sizes, so that a body is allocated once.
const (
	ackSize    = 192
	reportSize = 768
)

// Encode writes a notice: News for an event that is about no contract, an AR or
// AM if it answers a FIX request, a BusinessMessageReject if the request was not decided, and otherwise an AE.
// It returns ErrUnsupported for a notice that FIX cannot carry.
func Encode(n spec.Notice, p Profile) (Message, error) { return EncodeInto(nil, n, p) }

// EncodeInto is Encode, and may write the body over a buffer.
func EncodeInto(buffer []byte, n spec.Notice, p Profile) (Message, error) {
	if !p.Version.IsFIX() {
		return Message{}, fmt.Errorf("%q is not a version of FIX", p.Version)
	}
	if n.FormerLEI != "" {
		p.House.LEI = n.FormerLEI
	}
	switch {
	case n.Kind == spec.ContractNotice && isWhole(n.Contract.Terms):
		w := writer{p, slices.Grow(buffer[:0], reportSize)}
		w.contractReport(n)
		return Message{tradeCaptureReport, w.body}, nil
	case n.Kind == spec.EventNotice && n.Answers != nil:
		return undecided(n, p), nil
	case n.Event != nil:
		return news(n, p), nil
	case n.Status == "" && n.Kind == spec.ConsentRequest:
		n.Status = spec.PendingConsent
	case n.Status == "" && n.Reason != nil:
		n.Status = spec.Rejected
	}
	if n.Answers != nil && n.Answers.Protocol.IsFIX() {
		w := writer{p, slices.Grow(buffer[:0], ackSize)}
		if n.Kind == spec.InstructionNotice {
			w.instructionReport(n)
			return Message{instructionReportType, w.body}, nil
		}
		w.ack(n)
		return Message{tradeCaptureReportAck, w.body}, nil
	}
	if !reportsOnTrade(n) {
		return Message{}, fmt.Errorf("%w: notice %d has no trade to report", ErrUnsupported, n.Number)
	}
	w := writer{p, slices.Grow(buffer[:0], reportSize)}
	w.report(n, noticeID(n))
	return Message{tradeCaptureReport, w.body}, nil
}

// undecided is no AR, whose TrdRptStatus would have to say whether the trade stands.
func undecided(n spec.Notice, p Profile) Message {
	const applicationNotAvailable = "4"
	w := writer{Profile: p}
	w.text(tag.RefMsgType, tradeCaptureReport)
	w.required(tag.BusinessRejectRefID, n.Answers.MessageID)
	w.text(tag.BusinessRejectReason, applicationNotAvailable)
	w.text(tag.Text, n.Event.Text)
	return Message{frame.BusinessReject, w.body}
}

// noticeID follows from the notice alone, so that a repeat carries the same one.
func noticeID(n spec.Notice) string { return string(n.Party) + "-" + strconv.FormatUint(n.Number, 10) }

// reportsOnTrade is false for the refusal of a request, such as a late consent
// over HTTP, which as an AE would say that a live trade had been rejected.
func reportsOnTrade(n spec.Notice) bool {
	if n.Kind != spec.StatusNotice && n.Kind != spec.ConsentRequest || !hasTerms(n.Trade) || isVoidConsent(n) {
		return false
	}
	return n.Answers == nil || n.Status != spec.Rejected || n.Trade.Status == spec.Rejected
}

// isVoidConsent is true of a refused answer that carries its trade's real status.
func isVoidConsent(n spec.Notice) bool {
	return n.Reason != nil && n.Reason.Code == spec.NoConsentAwaited
}

func hasTerms(trade *spec.Trade) bool { return trade != nil && isWhole(trade.Terms) }

// isWhole reports whether every leg has a rate.
func isWhole(t spec.Terms) bool {
	return t.BaseAmount.IsPositive() && (t.Far == nil || t.Far.BaseAmount.IsPositive())
}

func isRefusal(status spec.Status) bool {
	return status == spec.Rejected || status == spec.CancelRejected
}

func reportStatus(status spec.Status) string {
	if isRefusal(status) {
		return "1"
	}
	return "0"
}

// statusCodes returns a status's ExecType and ClearedIndicator.
func statusCodes(status spec.Status) (execType, cleared string) {
	switch {
	case status == spec.Rejected:
		return "8", "3"
	case status == spec.CancelRejected:
		return "8", ""
	case status.IsPending():
		return "A", "2"
	case status == spec.Cancelled || status == spec.SetAside:
		return "H", "0"
	default:
		return "F", "1"
	}
}

func rejectReason(reason *spec.Reason) string {
	if reason != nil {
		switch reason.Code {
		case spec.UnknownParty, spec.ClearingFirmRequired, spec.MemberNotApproved, spec.MemberInDefault:
			return "1"
		case spec.ProductNotCleared:
			return "2"
		case spec.SourceNotApproved, spec.VenueNotApproved, spec.VenueNotAccepted, spec.Forbidden:
			return "3"
		}
	}
	return "99"
}

// ack writes an AR with stock fields only, so that any engine takes it.
func (w *writer) ack(n spec.Notice) {
	execType, _ := statusCodes(n.Status)
	w.required(tag.TradeReportID, n.Answers.MessageID)
	w.text(tag.ExecType, execType)
	outcome := n.Status
	if isVoidConsent(n) {
		outcome = spec.Rejected
	}
	w.text(tag.TrdRptStatus, reportStatus(outcome))
	if isRefusal(outcome) {
		w.text(tag.TradeReportRejectReason, rejectReason(n.Reason))
	}
	w.identifiers(n)
	if hasTerms(n.Trade) {
		w.pair(tag.Symbol, n.Trade.Terms.Pair)
	} else {
		w.text(tag.Symbol, "[N/A]")
	}
	w.text(tag.Text, n.Text())
}

func (w *writer) identifiers(n spec.Notice) {
	w.text(clearingIDTag(w.Version), string(n.ClearingID))
	w.text(tag.ExecID, n.TradeID)
	w.timestamp(tag.TransactTime, n.At)
}

// reportHeading starts an AE.
func (w *writer) reportHeading(id, action, kind string) {
	w.required(tag.TradeReportID, id)
	w.text(tag.TradeReportTransType, action)
	w.text(tag.TradeReportType, kind)
	w.text(tag.PreviouslyReported, "N")
}

func (w *writer) report(n spec.Notice, id string) {
	trade := n.Trade
	n.ClearingID, n.TradeID = cmp.Or(n.ClearingID, trade.ID), cmp.Or(n.TradeID, trade.TradeID)
	action, kind := transNew, reportSubmit
	switch {
	case n.Kind == spec.ConsentRequest:
		id, kind = consentID(n.ClearingID, n.Side), reportAlleged
	case n.Status == spec.Cancelled || n.Status == spec.CancelRejected || n.Status == spec.SetAside:
		action = transCancel
	}
	sides := []spec.Side{spec.Buy, spec.Sell}
	if n.Side != "" {
		sides = []spec.Side{n.Side}
	}
	execType, cleared := statusCodes(n.Status)
	w.reportHeading(id, action, kind)
	w.text(tag.ExecType, execType)
	w.identifiers(n)
	if w.laterTags() {
		w.text(tag.TrdRptStatus, reportStatus(n.Status))
		w.text(tag.ClearedIndicator, cleared)
	}
	w.packageOf(trade.Package)
	w.terms(trade.Terms)
	w.legs(trade.Terms, sides[0])
	if w.laterTags() {
		w.parties(rootParties, role{roleVenue, oneID(trade.ExecutedOn)})
		w.utis(n, sides)
	}
	w.count(tag.NoSides, len(sides))
	for _, side := range sides {
		w.reportSide(n, side)
	}
}

// utis writes the contracts' UTIs in the order of the sides, and then the prior one.
func (w *writer) utis(n spec.Notice, sides []spec.Side) {
	utis := make([]string, 0, 2)
	for _, side := range sides {
		// The trade may have novated since; a repeat must say what the first said.
		if uti := n.Trade.Clearing(side).UTI; uti != "" && !n.Status.IsPending() {
			utis = append(utis, uti)
		}
	}
	w.count(tag.NoRegulatoryTradeIDs, len(utis)+len(oneID(n.Trade.PriorUTI)))
	for _, uti := range utis {
		w.contractUTI(uti)
	}
	if n.Trade.PriorUTI != "" {
		w.text(tag.RegulatoryTradeID, n.Trade.PriorUTI)
		w.text(tag.RegulatoryTradeIDType, utiPrevious)
	}
}

func (w *writer) contractUTI(uti string) {
	const bornOfClearing = "2"
	w.text(tag.RegulatoryTradeID, uti)
	if strings.HasPrefix(uti, w.House.LEI) {
		w.text(tag.RegulatoryTradeIDSource, w.House.LEI)
	}
	w.text(tag.RegulatoryTradeIDEvent, bornOfClearing)
	w.text(tag.RegulatoryTradeIDType, utiCurrent)
}

func (w *writer) reportSide(n spec.Notice, side spec.Side) {
	named, account := n.Trade.Party(side), n.Trade.Clearing(side).Account
	clearer := named.ClearingFirm
	if account.Member != "" {
		clearer = []string{string(account.Member)}
	}
	var contra []string
	if n.Side != "" {
		contra = n.Trade.Party(side.Opposite()).IDs
	}
	w.side(n.Trade.Terms, side, "", account.Name,
		role{roleExecuting, named.IDs}, role{roleClearing, clearer}, role{roleContra, contra}, role{roleHouse, oneID(w.House.Code)})
	w.text(tag.Text, n.Text())
}
