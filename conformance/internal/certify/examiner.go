package certify

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/novate-fx/novate/spec"
)

// examiner keeps the checklist. It knows only what has passed through the relay.
// It is safe for concurrent use.
type examiner struct {
	protocol spec.Protocol
	// changed is signalled when the checklist has news.
	changed chan struct{}

	mutex sync.Mutex
	steps []step
	// stray is the latest refusal that belongs to no step.
	stray string
	// open are the trades presented and not yet answered, oldest first; asked counts all.
	open  []question
	asked int
	// heard is the last status that the firm was given for each trade, by its own trade ID.
	heard map[string]spec.Notice
	// gap and crash are the faults last provoked, or nil.
	gap, crash *fault
	// screened are the trades that have had their one chance to cue a fault.
	screened map[spec.ClearingID]bool
	// read are the outbox's numbers that the firm has read over HTTP.
	read map[uint64]bool
}

// question is one presentation of a trade.
type question struct {
	spec.Submission
	messageID string
	serial    int
}

func newExaminer(protocol spec.Protocol) *examiner {
	return &examiner{
		protocol: protocol, changed: make(chan struct{}, 1), steps: checklist(),
		heard: map[string]spec.Notice{}, screened: map[spec.ClearingID]bool{}, read: map[uint64]bool{},
	}
}

func (e *examiner) standing() (steps []step, stray string) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	return slices.Clone(e.steps), e.stray
}

// presented records the firm's request. One that a FIX engine resends is not a second request.
func (e *examiner) presented(request spec.Request, resent bool) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	presentation, _ := request.Body.(spec.Presentation)
	for _, part := range presentation.Parts {
		if resent && (e.hasHeard(part.TradeID) || e.find(request.MessageID, part.TradeID) >= 0) {
			continue
		}
		e.asked++
		e.open = append(e.open, question{part.Submission, request.MessageID, e.asked})
	}
}

func (e *examiner) hasHeard(tradeID string) bool {
	_, found := e.heard[tradeID]
	return found
}

func (e *examiner) find(messageID, tradeID string) int {
	return slices.IndexFunc(e.open, func(q question) bool { return q.messageID == messageID && q.TradeID == tradeID })
}

// questionOf returns the place in open of what a notice answers, or -1.
func (e *examiner) questionOf(notice spec.Notice) int {
	if notice.Answers == nil {
		return -1
	}
	return e.find(notice.Answers.MessageID, notice.TradeID)
}

// delivered records a status that the firm was given, and reports whether the trade has begun to wait for consent.
func (e *examiner) delivered(notice spec.Notice) (awaitsConsent bool) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	before := e.heard[notice.TradeID]
	switch at := e.questionOf(notice); {
	case at >= 0:
		asked := e.open[at]
		e.open = slices.Delete(e.open, at, at+1)
		e.answered(asked, notice, before)
	case notice.Answers == nil:
		if before.Status != spec.PendingConsent || notice.Status.IsPending() {
			return false
		}
		e.consentDecided(notice)
	case notice.Status == spec.Cancelled:
		e.pass(cancel, "%s", summary(notice))
	case notice.Status == spec.CancelRejected:
		e.note(cancel, "%s", notice.Text())
		return false
	default:
		if notice.Reason != nil && !e.hasHeard(notice.TradeID) {
			e.note("", "%s", summary(notice))
		}
		return false
	}
	// A refusal with no clearing ID, such as that of a reused trade ID, leaves the trade as it was.
	if notice.ClearingID != "" && (before.ClearingID == "" || notice.Status != spec.Rejected) {
		e.heard[notice.TradeID] = notice
	}
	return notice.Status == spec.PendingConsent && before.Status == ""
}

func (e *examiner) answered(asked question, answer, before spec.Notice) {
	switch {
	case answer.Reason != nil:
		e.refused(asked, answer)
	case before.Status == spec.Novated && answer.Status == spec.Novated && answer.ClearingID == before.ClearingID:
		e.pass(duplicate, "%s was sent again, and is still %s", answer.TradeID, answer.ClearingID)
	case answer.Status == spec.Novated:
		e.pass(productStep(asked.Terms), "%s", summary(answer))
	case answer.Status == spec.PendingConsent && !e.step(consent).Passed:
		e.note(consent, "%s; NOVATED will follow", summary(answer))
	}
}

func (e *examiner) refused(asked question, answer spec.Notice) {
	switch aim := aimOf(asked.Deal); {
	case answer.Reason.Code == spec.DuplicateID:
		e.note(duplicate, "%s", summary(answer))
	case aim == rejection && answer.Reason.Code == spec.NotABusinessDay:
		e.pass(rejection, "%s %s %s", answer.TradeID, answer.Status, answer.Reason.Code)
	default:
		e.note(aim, "%s", summary(answer))
	}
}

func (e *examiner) consentDecided(notice spec.Notice) {
	if notice.Status == spec.Novated {
		e.pass(consent, "%s PENDING CONSENT, then NOVATED as %s", notice.TradeID, notice.ClearingID)
	} else {
		e.note(consent, "%s", summary(notice))
	}
}

func summary(notice spec.Notice) string {
	text := strings.TrimSpace(notice.TradeID + " " + notice.Text())
	if notice.Reason == nil {
		text += " as " + string(notice.ClearingID)
	}
	return text
}

// remark is note, for a caller outside the examiner.
func (e *examiner) remark(name stepName, format string, args ...any) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.note(name, format, args...)
}

func (e *examiner) step(name stepName) *step {
	if at := slices.IndexFunc(e.steps, func(s step) bool { return s.Name == name }); at >= 0 {
		return &e.steps[at]
	}
	return nil
}

// pass ticks a step, and keeps its first evidence.
func (e *examiner) pass(name stepName, format string, args ...any) {
	if s := e.step(name); s != nil && !s.Passed {
		e.note(name, format, args...)
		s.Passed = true
	}
}

// note puts news beside a step, or below the list if the step has passed or there is none.
func (e *examiner) note(name stepName, format string, args ...any) {
	// The firm's own words must not steer the terminal.
	text := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, fmt.Sprintf(format, args...))
	if s := e.step(name); s != nil && !s.Passed {
		s.Detail = text
	} else {
		e.stray = text
	}
	select {
	case e.changed <- struct{}{}:
	default:
	}
}
