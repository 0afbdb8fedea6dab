package fpml

import (
	"cmp"

	"github.com/novate-fx/novate/spec"
)

// readExercise never takes silence for a full exercise: the message must say which it is.
func (e envelope) readExercise(event node) spec.Instruction {
	holder := event
	if original := event.child("originalTrade"); original.exists() {
		holder = original.need("tradeHeader")
	}
	instruction := spec.Instruction{Option: string(e.namedBy(holder))}
	abandon, full := isTrue(event.child("expiry")), isTrue(event.child("fullExercise"))
	if action := event.child("exerciseAction"); action.exists() {
		exercises := action.either("Exercise", "Abandon")
		abandon, full = abandon || !exercises, full || exercises
	}
	if part := event.child("exerciseInNotionalAmount"); part.exists() {
		amount := part.money()
		instruction.Amount = &amount
	}
	if partial := instruction.Amount != nil; abandon && full || (abandon || full) == partial {
		event.fail(spec.Malformed, "must have exactly one of exerciseAction, expiry true, fullExercise true and exerciseInNotionalAmount")
	}
	instruction.Abandon, instruction.Fault = abandon, event.fault()
	return instruction
}

func isTrue(flag node) bool {
	text := flag.text()
	return text == "1" || flag.exists() && text != "0" && flag.either("true", "false")
}

func answerExercise(n spec.Notice, house spec.House) []byte {
	if n.Reason != nil {
		w := newAnswer("executionException", n, house)
		w.reason(n.Reason)
		return w.Finish()
	}
	w := newWriter("executionAcknowledgement", house)
	h, correlation := answering(n, house)
	h.inReplyTo = cmp.Or(h.inReplyTo, unknown) // An instruction given by API has no message ID.
	w.header(h)
	w.correlation(correlation)
	return w.Finish()
}

func readExerciseAnswer(message node) []spec.Notice {
	answer := spec.Notice{Kind: spec.InstructionNotice, Status: spec.InstructionAccepted}
	if message.name() == "executionException" {
		stated := message.need("reason")
		answer.Status, answer.Reason = spec.InstructionRejected, spec.Code(stated.need("reasonCode").text()).Because("%s", stated.child("description").text())
	}
	return []spec.Notice{answer}
}

// writeExercise leaves out of a part the outstandingNotionalAmount that the
// schema asks for: an instruction does not know it, and the house does not read it.
func writeExercise(i spec.Instruction, h heading, correlation string, house spec.House) []byte {
	w := newWriter("requestExecution", house)
	w.openRequest(h, correlation)
	w.Open("optionExercise")
	w.identifier("tradeIdentifier", w.houseParty(), clearingIDScheme, i.Option)
	if i.Amount != nil {
		w.money("exerciseInNotionalAmount", i.Amount.Currency, i.Amount.Amount)
	}
	if i.Abandon {
		w.Leaf("expiry", "true")
	} else if i.Amount == nil {
		w.Leaf("fullExercise", "true")
	}
	w.Close()
	w.partiesAndAccounts()
	return w.Finish()
}
