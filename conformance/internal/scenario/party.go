package scenario

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/spec"
)

// party is one party's connection to the house, and its place in its outbox.
type party struct {
	code spec.PartyCode
	// fix is the version of its session, or empty if the house gives it none.
	fix     spec.Protocol
	session *rig.Session
	// arrived came over FIX, and no sentence has asked for them yet.
	arrived []client.Message
	// fetched is the number of the last notice read from the outbox, and unheard
	// are those of them that no sentence has asked for yet.
	fetched uint64
	unheard []notice
}

// notice is an entry in an outbox, with the JSON that the API gave for it.
type notice struct {
	spec.Notice
	json []byte
}

func (r *run) party(name string) (*party, error) {
	code := spec.PartyCode(name)
	if p := r.parties[code]; p != nil {
		return p, nil
	}
	me, err := rig.Get[struct{ Party spec.Party }](r.ctx, r.house, code, "/v1/me")
	if err != nil {
		return nil, err
	}
	r.parties[code] = &party{code: code, fix: me.Party.FIX}
	return r.parties[code], nil
}

// protocolOf returns what the party speaks in this run, or else the other thing that it can speak.
func (r *run) protocolOf(p *party, other bool) spec.Protocol {
	if p.fix != "" && r.Protocol.IsFIX() != other {
		return p.fix
	}
	return spec.FpML
}

func (r *run) logOn(p *party) (err error) {
	if p.session == nil {
		p.session, err = r.house.LogOn(r.ctx, client.Options{Party: p.code, Version: p.fix, Reset: true})
	}
	return err
}

// hangUp keeps what each session had received, which the house need not send again.
func (r *run) hangUp() {
	for _, p := range r.parties {
		if p.session == nil {
			continue
		}
		p.session.Close()
		for message, err := p.session.Receive(r.ctx); err == nil; message, err = p.session.Receive(r.ctx) {
			p.arrived = append(p.arrived, message)
		}
		p.session = nil
	}
}

// receive returns the party's first FIX message that matches.
func (r *run) receive(p *party, matches func(client.Message) bool) (client.Message, error) {
	for {
		if message, found := takeFirst(&p.arrived, matches); found {
			return message, nil
		}
		if err := r.logOn(p); err != nil {
			return client.Message{}, err
		}
		message, err := p.session.Receive(r.ctx)
		if err != nil {
			return message, fmt.Errorf("%s waited for a FIX message: %w", p.code, err)
		}
		p.arrived = append(p.arrived, message)
	}
}

func takeFirst[T any](list *[]T, matches func(T) bool) (found T, ok bool) {
	at := slices.IndexFunc(*list, matches)
	if at < 0 {
		return found, false
	}
	found = (*list)[at]
	*list = slices.Delete(*list, at, at+1)
	return found, true
}

// fetch reads the rest of the party's outbox. It need not wait: a command's
// notices are all durable before any of them is sent.
func (r *run) fetch(p *party) error {
	for {
		path := fmt.Sprintf("/v1/messages?wait=0&after=%d", p.fetched)
		page, err := rig.Get[struct{ Messages []json.RawMessage }](r.ctx, r.house, p.code, path)
		if err != nil || len(page.Messages) == 0 {
			return err
		}
		for _, message := range page.Messages {
			n := notice{json: message}
			if err := json.Unmarshal(message, &n.Notice); err != nil {
				return err
			}
			p.fetched = n.Number
			// Only FpML is told that a part waits, because a caller over HTTP must have an answer.
			if n.Status != spec.PendingPackage {
				p.unheard = append(p.unheard, n)
			}
		}
	}
}

// delivered returns a notice as it reached the party in the run's protocol.
func (r *run) delivered(p *party, n notice) (client.Message, error) {
	if protocol := r.protocolOf(p, false); protocol.IsFIX() && (n.Answers == nil || n.Answers.Protocol == protocol) {
		return r.receive(p, n.isCarriedBy)
	}
	reply, err := r.call(p.code, http.MethodGet, fmt.Sprintf("/v1/messages?format=fpml&wait=0&after=%d", n.Number-1), "")
	if err != nil {
		return client.Message{}, err
	}
	read, err := fpml.ReadAnswer(reply.Body)
	if err != nil {
		return client.Message{}, fmt.Errorf("%s's notice %d in FpML: %w", p.code, n.Number, err)
	}
	return client.Message{Notice: read[0], Raw: reply.Body}, nil
}

func (n notice) isCarriedBy(m client.Message) bool {
	switch {
	case n.Answers != nil:
		return m.Answers != nil && m.Answers.MessageID == n.Answers.MessageID
	case n.Kind == spec.ConsentRequest:
		return m.Kind == n.Kind && m.ClearingID == n.ClearingID && m.Side == n.Side
	default:
		return m.Number == n.Number
	}
}
