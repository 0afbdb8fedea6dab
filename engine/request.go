package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/novate-fx/novate/engine/letters"
	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/engine/settlement"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
	"github.com/novate-fx/novate/spec"
)

// route returns the journal's word for a request, and the rule that decides it.
func (e *Engine) route(request spec.Request) (action string, decide func(*book.Tx)) {
	switch body := request.Body.(type) {
	case nil:
		return "session", func(*book.Tx) {}
	case spec.Presentation:
		return "present", func(tx *book.Tx) {
			e.Desk.Present(tx, request.Origin, body)
			letters.OnCalls(tx)
		}
	case spec.Cancellation:
		return "cancel", func(tx *book.Tx) { e.Desk.Cancel(tx, request.Origin, body) }
	case spec.ConsentAnswer:
		return "consent", func(tx *book.Tx) {
			e.Desk.Consent(tx, request.Origin, body)
			letters.OnCalls(tx)
		}
	case spec.Contribution:
		return "quote", market.Screen(e.View(), e.Now(), request.Party, body).Hear
	case spec.Instruction:
		return "instruct", func(tx *book.Tx) { settlement.Instruct(tx, request.Origin, body, request.Received) }
	default:
		return "unknown", func(*book.Tx) { panic(fmt.Sprintf("no rule decides a %T", body)) }
	}
}

// Take queues a request for the writer, as Submit does a command. A FIX session's request that must
// wait for bulk work is stored instead, and done is called once that is durable. Its answer follows later.
func (e *Engine) Take(ctx context.Context, request spec.Request, done func(error)) error {
	if _, instructs := request.Body.(spec.Instruction); !instructs {
		return e.Submit(ctx, e.Command(request), done)
	}
	release := e.admit(request)
	err := e.Submit(ctx, e.Command(request), func(err error) {
		if release(); done != nil {
			done(err)
		}
	})
	if err != nil {
		release()
	}
	return err
}

// admit holds up expiry from before an instruction is stamped until it is decided.
func (e *Engine) admit(request spec.Request) (release func()) {
	if _, instructs := request.Body.(spec.Instruction); !instructs {
		return func() {}
	}
	e.instructing.RLock()
	return e.instructing.RUnlock
}

// awaitInstructions returns once every instruction stamped so far is decided and durable.
func (e *Engine) awaitInstructions(ctx context.Context) error {
	e.instructing.Lock()
	defer e.instructing.Unlock()
	return e.Do(ctx, registrar.Command{Decide: func(*book.Tx) error { return nil }})
}

// Command returns the command that decides a request. A refusal is an outcome
// like any other: it goes to the sender's outbox, and the command succeeds.
// Only a request that is not FIX's can fail, with store.ErrArchiveAway.
// An instruction must go through Take or Ask, or expiry would not wait for it.
func (e *Engine) Command(request spec.Request) registrar.Command {
	if _, instructs := request.Body.(spec.Instruction); instructs && request.Received.IsZero() {
		request.Received = e.Now()
	}
	action, decide := e.route(request)
	command := registrar.Command{Cause: journal.Cause{By: request.Party, Action: action, Message: request.Raw}}
	command.Alongside = e.deferrals.goesAlongside(&request)
	if presentation, presents := request.Body.(spec.Presentation); presents {
		command.Arrival = request.Arrival
		for _, part := range presentation.Parts {
			command.Recall = append(command.Recall, book.TradeIDs.Key(book.TradeKey(request.Party, part.TradeID)))
		}
	}
	command.Decide = func(tx *book.Tx) error {
		if request.Session != nil {
			book.Sessions.Put(tx, string(request.Party), *request.Session)
		}
		fault := tx.Try(func(tx *book.Tx) error { return e.deferrals.decideOrDefer(tx, &request, decide) })
		if errors.Is(fault, store.ErrArchiveAway) && !request.Protocol.IsFIX() {
			return fault // The caller waits for this answer, so it needs no notice.
		}
		if fault != nil {
			tx.Then(func() { e.Log.Error().Err(fault).Str("party", string(request.Party)).Msg("cannot decide a request") })
			answerFault(tx, request, fault)
		}
		return nil
	}
	return command
}

func changesOpenContracts(request spec.Request) bool {
	switch request.Body.(type) {
	case spec.Cancellation, spec.Instruction:
		return true
	default:
		return false
	}
}

// answerFault answers a request that could not be decided: a sender that got no
// answer at all would wait for ever.
func answerFault(tx *book.Tx, request spec.Request, fault error) {
	notice := spec.Notice{
		Party: request.Party, Kind: spec.StatusNotice, Status: spec.Rejected, Answers: &request.Origin,
		Reason: spec.HouseFault.Because("a fault in the house kept it from deciding this message; nothing has changed, so tell its operators and send it again"),
	}
	isOld := errors.Is(fault, store.ErrArchiveAway)
	if isOld {
		notice.Reason = spec.HouseFault.Because("this message concerns an old trade, and %v; nothing has changed, so send it again later", fault)
	}
	switch body := request.Body.(type) {
	case spec.Presentation:
		for _, part := range body.Parts {
			notice.TradeID = part.TradeID
			if isOld {
				// The trade may well have novated, so this must not look like its status.
				text := fmt.Sprintf("trade %s was presented before, and %v; nothing has changed, so send it again later for its status", part.TradeID, fault)
				notice.Kind, notice.Status, notice.Event = spec.EventNotice, "", &spec.Event{Name: "not decided", Reference: part.TradeID, Text: text}
			}
			tx.Notify(notice)
		}
		return
	case spec.Contribution:
		market.TellRefused(tx, request.Party, notice.Reason.Text)
		return
	case spec.Cancellation:
		notice.Status = spec.CancelRejected
	case spec.Instruction:
		notice.Kind, notice.Status, notice.Instruction = spec.InstructionNotice, spec.InstructionRejected, &body
	}
	tx.Notify(notice)
}

// Ask decides a request and returns the notices that answer it, once they are
// durable, as the sender may see them.
func (e *Engine) Ask(ctx context.Context, request spec.Request) ([]spec.Notice, error) {
	defer e.admit(request)()
	command := e.Command(request)
	decide := command.Decide
	var notices []spec.Notice
	command.Decide = func(tx *book.Tx) error {
		err := decide(tx)
		notices = slices.Clone(tx.Notices())
		return err
	}
	var err error
	if changesOpenContracts(request) {
		err = e.DoOn(ctx, func(tx *book.Tx) []spec.AccountID {
			_, accounts := subjectOf(tx, &request)
			return accounts
		}, command)
	} else {
		err = e.Do(ctx, command)
	}
	if err != nil {
		return nil, err
	}
	var answers []spec.Notice
	for _, notice := range notices {
		if notice.Answers == nil || *notice.Answers != request.Origin {
			continue
		}
		if notice.Trade != nil {
			notice.Trade = notice.Trade.SeenBy(notice.Party)
		}
		answers = append(answers, notice)
	}
	return answers, nil
}

// Instruct puts a party's exercise instruction to the house, as the API does,
// and returns the answer once it is durable.
func (e *Engine) Instruct(ctx context.Context, party spec.PartyCode, instruction spec.Instruction) (spec.Notice, error) {
	answers, err := e.Ask(ctx, spec.Request{Origin: spec.Origin{Party: party, Protocol: spec.API}, Body: instruction})
	if err != nil {
		return spec.Notice{}, err
	}
	return answers[0], nil
}
