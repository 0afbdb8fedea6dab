package fpml

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/novate-fx/novate/spec"
)

// WriteRequest writes a client's request: a trade, a package or one part of it,
// a cancellation by clearing ID, an answer to a request for consent, or an exercise
// instruction. With no MessageID, the message is named by its sender and its time.
func WriteRequest(r spec.Request, house spec.House, at time.Time) ([]byte, error) {
	h := heading{id: cmp.Or(r.MessageID, fmt.Sprintf("%s-%d", r.Party, at.UnixNano())), sentBy: r.Party, sendTo: house.Code, at: at}
	switch body := r.Body.(type) {
	case spec.Presentation:
		return writePresentation(body, h, r.Correlation, house)
	case spec.Cancellation:
		return writeCancellation(body, h, r.Correlation, house)
	case spec.Instruction:
		return writeExercise(body, h, r.Correlation, house), nil
	case spec.ConsentAnswer:
		return writeConsent(body, h, house)
	}
	return nil, fmt.Errorf("a request of type %T has no FpML form", r.Body)
}

func writePresentation(p spec.Presentation, h heading, correlation string, house spec.House) ([]byte, error) {
	if len(p.Parts) == 0 {
		return nil, errors.New("a presentation needs at least one trade")
	}
	trades := make([]submitted, len(p.Parts))
	for i, part := range p.Parts {
		if part.TradeID == "" || !isComplete(part.Terms) {
			return nil, fmt.Errorf("trade %d (%.60q) cannot be written: it needs a trade ID, a product, its dates and amounts above zero", i+1, part.TradeID)
		}
		trades[i] = submitted{Submission: part.Submission, product: newProduct(part.Terms), source: h.sentBy}
	}
	w := newWriter("requestClearing", house)
	w.openRequest(h, correlation)
	w.submittedTrades(trades)
	w.partiesAndAccounts()
	return w.Finish(), nil
}

func writeCancellation(c spec.Cancellation, h heading, correlation string, house spec.House) ([]byte, error) {
	if c.ClearingID == "" {
		return nil, errors.New("a cancellation needs the clearing ID")
	}
	w := newWriter("requestClearing", house)
	w.openRequest(h, correlation)
	w.openDeClear(c.ClearingID, h.sentBy, c.TradeID, h.at)
	w.Close()
	w.partiesAndAccounts()
	return w.Finish(), nil
}

func writeConsent(answer spec.ConsentAnswer, h heading, house spec.House) ([]byte, error) {
	if answer.ClearingID == "" {
		return nil, errors.New("an answer to a request for consent needs the clearing ID")
	}
	message := "consentRefused"
	if answer.Grant {
		message = "consentGranted"
	}
	h.inReplyTo = consentID(answer.ClearingID, answer.Side)
	w := newWriter(message, house)
	w.header(h)
	w.correlation(h.inReplyTo)
	return w.Finish(), nil
}
