package scenario

import (
	"fmt"
	"slices"

	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/spec"
)

func init() {
	say(`<parties> hears? <labels> <outcome>`, func(r *run, words []string) error {
		return r.eachHearing(words[0], words[1], func(notice) { r.judge(words[2], words[3]) })
	})
	say(`<party> is asked to consent to <labels> for the (buyer|seller)`, func(r *run, words []string) error {
		return r.eachHearing(words[0], words[1], func(n notice) {
			if n.Kind != spec.ConsentRequest || n.Side != sides[words[2]] {
				r.differs("a request for consent for the "+words[2], n.describe())
			}
		})
	})
	say(`<parties> hears? nothing(?: more)?(?: about <labels>)?`, (*run).hearNothing)
	say(`<party> reads the next notice(?: about <label>| of the kind <word>)?`, (*run).readNext)
	say(`<parties> skips? all notices so far`, func(r *run, words []string) error {
		return r.eachParty(words[0], func(p *party) error {
			p.unheard = nil
			return nil
		})
	})
}

// eachParty visits the parties in a list, each with its outbox read to the end.
func (r *run) eachParty(list string, visit func(*party) error) error {
	for _, name := range names(list) {
		p, err := r.party(name)
		if err != nil {
			return err
		}
		if err := r.fetch(p); err != nil {
			return err
		}
		if err := visit(p); err != nil {
			return err
		}
	}
	return nil
}

// eachHearing takes each party's next notice about each trade, and makes it the subject.
func (r *run) eachHearing(parties, labels string, check func(notice)) error {
	return r.eachParty(parties, func(p *party) error {
		for _, label := range names(labels) {
			t, err := r.trade(label)
			if err != nil {
				return err
			}
			n, found := takeFirst(&p.unheard, t.isSubjectOf)
			if !found {
				r.differs("a notice", fmt.Sprintf("%s has heard nothing more about %s", p.code, label))
				continue
			}
			message, err := r.delivered(p, n)
			if err != nil {
				return err
			}
			r.consider(n, message)
			check(n)
		}
		return nil
	})
}

// consider makes a notice the subject, and checks that its protocol carried it faithfully.
func (r *run) consider(n notice, message client.Message) {
	// The answer to an instruction names the message, and not the trade.
	sameTrade := n.ClearingID == message.ClearingID || n.Kind == spec.InstructionNotice
	if outcomeOf(n.Notice) != outcomeOf(message.Notice) || !sameTrade || n.Kind != message.Kind {
		r.differs("as in the outbox, "+n.describe(), notice{Notice: message.Notice}.describe())
	}
	r.subject = noticeSubject(n, message.Raw)
}

func (r *run) hearNothing(words []string) error {
	var trades []*trade
	for _, label := range names(words[1]) {
		if t, err := r.trade(label); err == nil {
			trades = append(trades, t)
		} else if label != "" {
			return err
		}
	}
	return r.eachParty(words[0], func(p *party) error {
		for _, n := range p.unheard {
			if len(trades) == 0 || slices.ContainsFunc(trades, func(t *trade) bool { return t.isSubjectOf(n) }) {
				r.differs("nothing", string(p.code)+" has "+n.describe())
			}
		}
		return nil
	})
}

// readNext reads the outbox alone, so it serves for any kind of notice.
func (r *run) readNext(words []string) error {
	wanted := func(n notice) bool { return words[2] == "" || string(n.Kind) == words[2] }
	if words[1] != "" {
		t, err := r.trade(words[1])
		if err != nil {
			return err
		}
		wanted = t.isSubjectOf
	}
	return r.eachParty(words[0], func(p *party) error {
		n, found := takeFirst(&p.unheard, wanted)
		if !found {
			return fmt.Errorf("%s has no such notice", p.code)
		}
		r.subject = noticeSubject(n, nil)
		return nil
	})
}

func (n notice) describe() string {
	return fmt.Sprintf("a %s notice about %s (%s %s): %s", n.Kind, n.TradeID, n.ClearingID, n.Side, n.Text())
}

func outcomeOf(n spec.Notice) string {
	if n.Reason == nil {
		return string(n.Status)
	}
	return string(n.Status) + " " + string(n.Reason.Code)
}

func outcomesOf(notices []notice) (outcomes []string) {
	for _, n := range notices {
		outcomes = append(outcomes, outcomeOf(n.Notice))
	}
	return outcomes
}
