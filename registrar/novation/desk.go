package novation

import (
	"context"
	"fmt"

	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// Desk decides requests about trades. It holds no state of its own.
type Desk struct {
	Risk Risk
	// OnFault, if set, hears of a fault that kept a request from being decided.
	OnFault func(error)
}

// Command returns the command that decides a request. A refusal is an outcome
// like any other: it goes to the sender's outbox, and the command succeeds.
func (d Desk) Command(request spec.Request) registrar.Command {
	command := registrar.Command{Cause: journal.Cause{By: request.Party, Action: "session", Message: request.Raw}}
	var decide func(*book.Tx)
	switch body := request.Body.(type) {
	case nil:
		decide = func(*book.Tx) {}
	case spec.Presentation:
		command.Action = "present"
		for _, part := range body.Parts {
			command.Recall = append(command.Recall, book.TradeIDs.Key(book.TradeKey(request.Party, part.TradeID)))
		}
		decide = func(tx *book.Tx) { d.present(tx, request.Origin, body) }
	case spec.Cancellation:
		command.Action = "cancel"
		decide = func(tx *book.Tx) { d.cancel(tx, request.Origin, body) }
	case spec.ConsentAnswer:
		command.Action = "consent"
		decide = func(tx *book.Tx) { d.consent(tx, request.Origin, body) }
	default:
		decide = func(*book.Tx) { panic(fmt.Sprintf("the desk does not take a %T", body)) }
	}
	command.Decide = func(tx *book.Tx) error {
		if request.Session != nil {
			book.Sessions.Put(tx, string(request.Party), *request.Session)
		}
		fault := tx.Try(func(tx *book.Tx) error {
			decide(tx)
			return nil
		})
		if fault != nil {
			d.apologise(tx, request, fault)
		}
		return nil
	}
	return command
}

// apologise answers a request that could not be decided: a sender that got no
// answer at all would wait for ever.
func (d Desk) apologise(tx *book.Tx, request spec.Request, fault error) {
	if d.OnFault != nil {
		tx.Then(func() { d.OnFault(fault) })
	}
	notice := spec.Notice{
		Party: request.Party, Kind: spec.StatusNotice, Status: spec.Rejected, Answers: &request.Origin,
		Reason: spec.HouseFault.Because("a fault in the house kept it from deciding this message; nothing has changed, so tell its operators and send it again"),
	}
	switch body := request.Body.(type) {
	case spec.Presentation:
		for _, part := range body.Parts {
			notice.TradeID = part.TradeID
			tx.Notify(notice)
		}
		return
	case spec.Cancellation:
		notice.Status = spec.CancelRejected
	}
	tx.Notify(notice)
}

// Ask decides a request and returns the notices that answer it, once they are
// durable, as the sender may see them.
func (d Desk) Ask(ctx context.Context, house *registrar.Registrar, request spec.Request) ([]spec.Notice, error) {
	command := d.Command(request)
	decide := command.Decide
	var notices []spec.Notice
	command.Decide = func(tx *book.Tx) error {
		err := decide(tx)
		notices = tx.Notices()
		return err
	}
	if err := house.Do(ctx, command); err != nil {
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
