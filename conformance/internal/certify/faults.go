package certify

import (
	"slices"

	"github.com/novate-fx/novate/spec"
)

// verdict is what the relay does with one of the house's answers.
type verdict int

const (
	deliver verdict = iota
	withhold
	// withholdAndCrash also kills the house and cuts the connection.
	withholdAndCrash
)

// fault is an answer that the firm was denied.
type fault struct {
	question
	clearingID spec.ClearingID
	// number is the answer's FIX sequence number, and requested says that the firm has asked for it again.
	number    int
	requested bool
}

// screen decides whether a novation, with its FIX sequence number if any, cues a fault.
func (e *examiner) screen(answer spec.Notice, number int) verdict {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	at := e.questionOf(answer)
	if at < 0 || answer.Status != spec.Novated || e.screened[answer.ClearingID] {
		return deliver
	}
	e.screened[answer.ClearingID] = true
	lost := &fault{question: e.open[at], clearingID: answer.ClearingID, number: number}
	switch aim := aimOf(lost.Deal); {
	case aim == resend && e.protocol.IsFIX() && e.gap == nil && !e.step(resend).Passed:
		e.gap = lost
		e.note(resend, "message %d, the answer to %s, was withheld; waiting for a ResendRequest", number, lost.TradeID)
		return withhold
	case aim != recovery:
	case e.crash == nil:
		e.crash = lost
		e.note(recovery, "the house was killed before %s was answered; waiting for you to recover", lost.TradeID)
		return withholdAndCrash
	case lost.Terms.Equal(e.crash.Terms):
		e.step(recovery).Passed = false
		e.note(recovery, "the trade is doubled: %s is %s, and %s is %s. Keep the trade ID when you repeat a trade. To try again, present a new one",
			e.crash.TradeID, e.crash.clearingID, lost.TradeID, lost.clearingID)
		e.crash = nil
	}
	return deliver
}

// admitted records that the house has accepted the firm's credentials.
func (e *examiner) admitted() {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.pass(logon, "%s was admitted over %s", firm, title(e.protocol))
}

// reset records that the firm gave up its sequence numbers, and with them any fault in hand.
func (e *examiner) reset() {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	const news = "you reset your sequence numbers instead of recovering %s. To try again, present a new trade"
	if e.gap != nil && !e.step(resend).Passed {
		e.note(resend, news, e.gap.TradeID)
		e.gap = nil
	}
	if e.crash != nil && !e.step(recovery).Passed {
		e.note(recovery, news, e.crash.TradeID)
		e.crash = nil
	}
}

// resendRequested records a ResendRequest. A last number of zero means no end.
func (e *examiner) resendRequested(first, last int) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	for _, lost := range []*fault{e.gap, e.crash} {
		if lost != nil && first <= lost.number && (last == 0 || last >= lost.number) {
			lost.requested = true
		}
	}
}

// review ticks the steps whose faults the firm has now made good.
func (e *examiner) review() {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if e.madeGood(e.gap) {
		e.pass(resend, "message %d was withheld, asked for and sent again", e.gap.number)
	}
	if !e.madeGood(e.crash) {
		return
	}
	if !slices.ContainsFunc(e.open, func(q question) bool { return q.serial > e.crash.serial && !e.hasHeard(q.TradeID) }) {
		e.pass(recovery, "%s was recovered after a crash, booked once as %s", e.crash.TradeID, e.crash.clearingID)
	}
}

func (e *examiner) madeGood(lost *fault) bool {
	return lost != nil && (lost.requested || !e.protocol.IsFIX()) && e.heard[lost.TradeID].ClearingID == lost.clearingID
}

// readOutbox records that the firm read a message over HTTP, having asked for those after a number.
func (e *examiner) readOutbox(after, number uint64) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if after > 0 && e.read[number] {
		e.pass(resend, "the outbox was read again after message %d", after)
	}
	e.read[number] = true
}
