package scenario

import (
	"crypto/rand"
	"fmt"
	"regexp"
	"strings"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/spec"
)

// route says who sends a request, and whether in the run's protocol.
type route struct {
	sender        string
	otherProtocol bool
}

func init() {
	say(`<party> cancels <label>( over another protocol)?`, func(r *run, words []string) error {
		_, err := r.ask(route{words[0], words[2] != ""}, spec.Cancellation{ClearingID: r.clearingID(words[1])})
		return err
	})
	say(`<party> (grants|refuses) consent to <label>(?: for the (buyer|seller))?`, func(r *run, words []string) error {
		_, err := r.ask(route{sender: words[0]}, spec.ConsentAnswer{ClearingID: r.clearingID(words[2]), Side: sides[words[3]], Grant: words[1] == "grants"})
		return err
	})
	say(`<label>: <party> sends this message:`, (*run).sendAsWritten)
}

var sides = map[string]spec.Side{"buyer": spec.Buy, "seller": spec.Sell}

// ask sends a request in the sender's protocol, and makes its answers the subject.
func (r *run) ask(by route, body spec.Body) ([]notice, error) {
	p, err := r.party(by.sender)
	if err != nil {
		return nil, err
	}
	origin := spec.Origin{Party: p.code, Protocol: r.protocolOf(p, by.otherProtocol), MessageID: rand.Text()}
	answers, err := r.send(p, spec.Request{Origin: origin, Body: body})
	if err != nil {
		return nil, err
	}
	count := 1
	if presentation, presents := body.(spec.Presentation); presents {
		count = len(presentation.Parts)
	}
	return r.takeAnswers(p, origin, count, answers)
}

// send returns the answers that come back at once, which over FIX is none.
func (r *run) send(p *party, request spec.Request) ([]client.Message, error) {
	if request.Protocol.IsFIX() {
		if err := r.logOn(p); err != nil {
			return nil, err
		}
		return nil, p.session.Send(request)
	}
	document, err := fpml.WriteRequest(request, spec.House{Code: rig.Code}, r.house.Clock)
	if err != nil {
		return nil, err
	}
	return r.postFpML(p, standIn.ReplaceAll(document, nil))
}

// standIn is what the FpML writer puts for a party with no name, to satisfy the
// schema. A trade with "nobody" on one side must go without it.
var standIn = regexp.MustCompile(`<partyId[^>]*>UNKNOWN</partyId>`)

func (r *run) postFpML(p *party, document []byte) (answers []client.Message, err error) {
	reply, err := r.house.PostFpML(r.ctx, p.code, document)
	if err != nil {
		return nil, err
	}
	notices, err := fpml.ReadAnswer(reply.Body)
	if err != nil {
		return nil, fmt.Errorf("HTTP %d: %w\n%s", reply.Status, err, reply.Body)
	}
	for _, n := range notices {
		answers = append(answers, client.Message{Notice: n, Raw: reply.Body})
	}
	return answers, nil
}

// takeAnswers waits for a request's answers, and holds them against the outbox.
func (r *run) takeAnswers(p *party, origin spec.Origin, count int, messages []client.Message) (answers []notice, err error) {
	// Over FIX each part of a package has the message's ID and a number.
	answersIt := func(n spec.Notice) bool {
		return n.Answers != nil && strings.HasPrefix(n.Answers.MessageID, origin.MessageID)
	}
	for origin.Protocol.IsFIX() && len(messages) < count {
		message, err := r.receive(p, func(m client.Message) bool { return answersIt(m.Notice) })
		if err != nil {
			return nil, err
		}
		messages = append(messages, message)
	}
	if len(messages) != count {
		return nil, fmt.Errorf("%d trades got %d answers", count, len(messages))
	}
	if err := r.fetch(p); err != nil {
		return nil, err
	}
	for _, message := range messages {
		answer, found := takeFirst(&p.unheard, func(n notice) bool { return answersIt(n.Notice) && (count == 1 || n.TradeID == message.TradeID) })
		if !found {
			return nil, fmt.Errorf("%s's outbox lacks the answer %q", p.code, message.Text())
		}
		r.consider(answer, message)
		answers = append(answers, answer)
	}
	r.subject.outcomes = outcomesOf(answers)
	if last := answers[count-1]; last.Reason != nil {
		r.refusal = r.locate(fmt.Errorf("the answer is %s, and the next sentence does not expect that", last.Text()))
	}
	return answers, nil
}

// sendUnanswered sends a part of a package, which over FIX has no answer until
// the package is decided. Its sender hears the outcome as any other party does.
func (r *run) sendUnanswered(by route, body spec.Body) error {
	p, err := r.party(by.sender)
	if err != nil {
		return err
	}
	origin := spec.Origin{Party: p.code, Protocol: r.protocolOf(p, by.otherProtocol), MessageID: rand.Text()}
	if _, err = r.send(p, spec.Request{Origin: origin, Body: body}); err == nil && origin.Protocol.IsFIX() {
		// A session's messages are decided in order, so any later answer shows that the part is in.
		_, err = r.ask(by, spec.Cancellation{ClearingID: "NONE"})
	}
	r.subject, r.refusal = nil, nil
	return err
}

// sendAsWritten is for what no well-behaved client would write. The label is
// the trade's ID, and MESSAGE-ID stands for the message's.
func (r *run) sendAsWritten(words []string) error {
	p, err := r.party(words[1])
	if err != nil {
		return err
	}
	origin := spec.Origin{Party: p.code, Protocol: spec.FpML, MessageID: rand.Text()}
	text := strings.ReplaceAll(r.step.Body, "MESSAGE-ID", origin.MessageID)
	var messages []client.Message
	if strings.HasPrefix(text, "<") {
		messages, err = r.postFpML(p, []byte(text))
	} else if origin.Protocol, err = p.fix, r.logOn(p); err == nil {
		err = p.session.SendRaw([]byte(strings.ReplaceAll(text, "\n", "")))
	}
	if err != nil {
		return err
	}
	answers, err := r.takeAnswers(p, origin, 1, messages)
	if err == nil {
		r.trades[words[0]] = &trade{ticket: ticket{tradeID: words[0]}, id: answers[0].ClearingID}
	}
	return err
}
