package scenario

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/spec"
)

// usualSource sends a trade whose sentence names no other. It is not a venue.
const usualSource = "AFFIRM"

// trade is what a label stands for.
type trade struct {
	ticket
	// id is empty until the house gives one, and for a message that booked nothing.
	id spec.ClearingID
}

func init() {
	const buyer = `(\S+(?: through \S+)?)`
	say(`<label>: `+buyer+` buys (?:a (call|put) on )?<currency> <number> against <currency> at <number> from `+buyer+`(?:, (.+))?`, (*run).writeTrade)
	say(`<label>: like <label>(?:, (.+))?`, func(r *run, words []string) error {
		model, err := r.trade(words[1])
		if err != nil {
			return err
		}
		t := model.ticket
		t.tradeID, t.part, t.heldFor, t.otherProtocol = words[0], nil, "", false
		return r.enter(words[0], t, words[2])
	})
	say(`<label> is sent again(?:, (.+))?`, (*run).sendAgain)
	say(`Package <label> is sent(?: again)?( over another protocol)?`, (*run).sendPackage)
	say(`<labels> (?:is|are) now <outcome>`, (*run).checkStatus)
	say(`Call the trade <word> <label>`, func(r *run, words []string) error {
		r.trades[words[1]] = &trade{id: spec.ClearingID(words[0])}
		return nil
	})
}

func (r *run) trade(label string) (*trade, error) {
	if t := r.trades[label]; t != nil {
		return t, nil
	}
	return nil, fmt.Errorf("no trade has the label %s", label)
}

// clearingID lets a label that no trade has stand for an ID that the house never gave.
func (r *run) clearingID(label string) spec.ClearingID {
	if t := r.trades[label]; t != nil && t.id != "" {
		return t.id
	}
	return spec.ClearingID(label)
}

func (t *trade) isSubjectOf(n notice) bool {
	if n.ClearingID != "" {
		return n.ClearingID == t.id
	}
	return n.TradeID != "" && n.TradeID == t.tradeID
}

func (r *run) writeTrade(words []string) error {
	return r.enter(words[0], ticket{
		route: route{sender: usualSource}, tradeID: words[0], buyer: words[1], right: spec.Right(strings.ToUpper(words[2])),
		dealt: spec.Money{Currency: spec.Currency(words[3]), Amount: number(words[4])}, against: spec.Currency(words[5]),
		rate: number(words[6]), seller: words[7],
	}, words[8])
}

// enter gives a new trade its label, and sends it unless it waits for its package.
func (r *run) enter(label string, written ticket, clauses string) error {
	if r.trades[label] != nil {
		return fmt.Errorf("the label %s is taken", label)
	}
	if err := written.amend(clauses); err != nil {
		return err
	}
	t := &trade{ticket: written}
	t.today = spec.DateOf(r.house.Clock.In(spec.London))
	if r.trades[label] = t; t.heldFor != "" {
		r.held[t.heldFor] = append(r.held[t.heldFor], t)
		return nil
	}
	return r.present(t, t.ticket)
}

func (r *run) sendAgain(words []string) error {
	t, err := r.trade(words[0])
	if err != nil {
		return err
	}
	again := t.ticket
	if err := again.amend(words[1]); err != nil {
		return err
	}
	return r.present(t, again)
}

func (r *run) present(t *trade, written ticket) error {
	parts, err := r.partsOf(written)
	if err != nil {
		return err
	}
	if written.part != nil {
		if err := r.sendUnanswered(written.route, spec.Presentation{Parts: parts}); err != nil {
			return err
		}
		return r.findClearingID(t)
	}
	answers, err := r.ask(written.route, spec.Presentation{Parts: parts})
	if err == nil {
		r.identify(t, answers[0].ClearingID)
	}
	return err
}

// identify also checks that a trade which is sent again keeps its clearing ID.
func (r *run) identify(t *trade, id spec.ClearingID) {
	if t.id == "" {
		t.id = id
	} else if id != "" && id != t.id {
		r.differs("the clearing ID "+string(t.id), string(id))
	}
}

func (r *run) findClearingID(t *trade) error {
	type listed struct {
		ClearingID spec.ClearingID `json:"clearing_id"`
	}
	newest, err := rig.Get[struct{ Trades []listed }](r.ctx, r.house, spec.PartyCode(t.sender), "/v1/trades?limit=1&trade_id="+url.QueryEscape(t.tradeID))
	if len(newest.Trades) > 0 {
		r.identify(t, newest.Trades[0].ClearingID)
	}
	return err
}

func (r *run) sendPackage(words []string) error {
	trades := r.held[words[0]]
	if len(trades) == 0 {
		return fmt.Errorf("no trade is in package %s", words[0])
	}
	tickets := make([]ticket, len(trades))
	for i, t := range trades {
		tickets[i] = t.ticket
		tickets[i].part = &spec.Package{ID: words[0], Size: len(trades)}
	}
	parts, err := r.partsOf(tickets...)
	if err != nil {
		return err
	}
	answers, err := r.ask(route{trades[0].sender, words[1] != ""}, spec.Presentation{Parts: parts})
	for _, t := range trades {
		if answer, found := takeFirst(&answers, func(n notice) bool { return n.TradeID == t.tradeID }); found {
			r.identify(t, answer.ClearingID)
		}
	}
	return err
}

// partsOf names each party by its BIC, as a real message would, if the house's files give it one.
func (r *run) partsOf(tickets ...ticket) ([]spec.Part, error) {
	bics, err := r.bics()
	if err != nil {
		return nil, err
	}
	parts := make([]spec.Part, len(tickets))
	for i, t := range tickets {
		parts[i].Submission = t.submission(bics)
	}
	return parts, nil
}

// checkStatus asks the house, as an operator, where each trade stands.
func (r *run) checkStatus(words []string) error {
	for _, label := range names(words[0]) {
		if err := r.callAPI(rig.Operator, http.MethodGet, "/v1/trades/"+string(r.clearingID(label)), ""); err != nil {
			return err
		}
		status, _ := r.subject.field("status")
		code, _ := r.subject.field("reason.code")
		r.subject.outcomes = []string{strings.TrimSpace(status + " " + code)}
		r.judge(words[1], words[2])
	}
	return nil
}
