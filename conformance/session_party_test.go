package conformance_test

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
)

// sessionParty is a FIX engine in little, on a bare socket. It keeps its numbers
// from one connection to the next, and asks for and answers resends. It fails
// the test if a number goes back or a status is repeated with no flag.
type sessionParty struct {
	*stranger
	house           *rig.House
	nextIn, nextOut int
	// sent are its trades by number, and early the messages beyond a gap.
	sent, early map[int]wire
	// answers are by TradeReportID, and statuses by clearing ID.
	answers, statuses map[string]wire
	// deaf leaves a ResendRequest for the test to answer.
	deaf bool
	// mayBeCut is for a party that the house may drop for not reading.
	mayBeCut bool
	// leaving is set once it has sent its Logout, after which it answers nothing.
	leaving bool
}

func newSessionParty(t *testing.T, house *rig.House, source rig.Source) *sessionParty {
	p := &sessionParty{
		stranger: &stranger{t: t, source: source}, house: house, nextIn: 1, nextOut: 1,
		sent: map[int]wire{}, answers: map[string]wire{}, statuses: map[string]wire{},
	}
	p.connect("141=Y|")
	return p
}

func sessionNumber(message wire, tag int) int {
	number, _ := strconv.Atoi(message.field(tag)) // A missing number is 0, which no test expects.
	return number
}

func sessionFlagged(message wire) bool { return message.field(43) == "Y" || message.field(97) == "Y" }

func (p *sessionParty) take() int {
	p.nextOut++
	return p.nextOut - 1
}

// connect drops any connection that there is, logs on, and returns the house's Logon.
func (p *sessionParty) connect(fields string) wire {
	p.t.Helper()
	if p.conn != nil {
		p.conn.Close()
	}
	p.stranger, p.early = dial(p.t, p.house, p.source), map[int]wire{}
	p.sendLogon(p.take(), fields+"554="+p.house.Secrets[p.source.Party]+"|")
	logon := p.expect("A")
	p.sequence(logon)
	return logon
}

// number gives a trade the next number, and does not send it.
func (p *sessionParty) number(trade wire) wire {
	number := p.take()
	p.sent[number] = trade.with(34, strconv.Itoa(number)).stamped()
	return p.sent[number]
}

func (p *sessionParty) read() wire {
	p.t.Helper()
	message, err := sessionRead(p.reader)
	if err != nil && message == "" && p.mayBeCut {
		p.mayBeCut = false
		return p.connect("")
	} else if err != nil {
		p.t.Fatalf("%s expected number %d, with %d answers and %d statuses: %v", p.source.Party, p.nextIn, len(p.answers), len(p.statuses), err)
	}
	return message
}

// until reads and acts until a message, or the state that it leaves, is as wanted.
func (p *sessionParty) until(done func(wire) bool) wire {
	p.t.Helper()
	for {
		message := p.read()
		if message.field(35) != "A" {
			p.sequence(message)
		}
		if done(message) {
			return message
		}
	}
}

func (p *sessionParty) await(msgType string) wire {
	p.t.Helper()
	return p.until(func(message wire) bool { return message.field(35) == msgType })
}

// miss reads messages of a type as if the network had lost them.
func (p *sessionParty) miss(count int, msgType string) {
	for count > 0 {
		if p.read().field(35) == msgType {
			count--
		}
	}
}

func (p *sessionParty) sequence(message wire) {
	number := sessionNumber(message, 34)
	if number < p.nextIn {
		if message.field(43) != "Y" {
			p.t.Fatalf("%s expected number %d and got %s", p.source.Party, p.nextIn, message)
		}
		p.nextIn = max(p.nextIn, sessionNumber(message, 36))
	} else {
		if number > p.nextIn && len(p.early) == 0 {
			p.sendAdmin("2", p.take(), fmt.Sprintf("7=%d|16=0|", p.nextIn))
		}
		p.early[number] = message
	}
	if message.field(35) == "2" && !p.deaf {
		p.resend(sessionNumber(message, 7), p.nextOut)
	}
	for next, ok := p.early[p.nextIn]; ok; next, ok = p.early[p.nextIn] {
		p.nextIn++
		p.act(next)
	}
	maps.DeleteFunc(p.early, func(number int, _ wire) bool { return number < p.nextIn })
}

func (p *sessionParty) act(message wire) {
	switch message.field(35) {
	case "1":
		if p.leaving {
			return
		}
		// The house may have cut the line, and the next read will say so.
		_, _ = p.conn.Write(sessionSeal(wire(fmt.Sprintf("8=%s|35=0|34=%d|49=%s|52=%s|56=NOVATE|112=%s|",
			p.source.Protocol, p.take(), p.source.Party, time.Now().UTC().Format(sessionStamp), message.field(112)))).bytes())
	case "4":
		p.nextIn = sessionNumber(message, 36)
	case "AR":
		p.note(p.answers, message.field(571), message)
	case "AE":
		p.note(p.statuses, string(message.clearingID()), message)
	}
}

func (p *sessionParty) note(heard map[string]wire, key string, message wire) {
	first, repeat := heard[key]
	if !repeat {
		heard[key] = message
	} else if !sessionFlagged(message) || first.field(571) != message.field(571) || first.clearingID() != message.clearingID() {
		p.t.Errorf("%s got\n%s\nand then\n%s", p.source.Party, first, message)
	}
}

// resend sends again the numbers from begin up to, but not including, end.
func (p *sessionParty) resend(begin, end int) {
	for number := begin; number < end; number++ {
		if trade, ok := p.sent[number]; ok {
			p.send(wire(strings.Replace(string(trade), "|56=NOVATE|", "|56=NOVATE|43=Y|122="+trade.field(52)+"|", 1)).stamped())
		} else {
			p.fill(number, number+1)
		}
	}
}

func (p *sessionParty) fill(begin, next int) {
	p.sendAdmin("4", begin, fmt.Sprintf("43=Y|122=%s|123=Y|36=%d|", time.Now().UTC().Format(sessionStamp), next))
}

// hear reads until heard has every key.
func (p *sessionParty) hear(heard map[string]wire, keys []string) {
	p.t.Helper()
	for _, key := range keys {
		if heard[key] == "" {
			p.until(func(wire) bool { return heard[key] != "" })
		}
	}
}

// leave logs out in good order, and reads all that comes first.
func (p *sessionParty) leave() {
	p.t.Helper()
	p.sendAdmin("5", p.take(), "")
	p.leaving = true
	p.await("5")
	p.leaving = false
	p.expectHangUp()
	p.conn.Close()
}

// sessionDesk is a venue and the two members whose trades it presents.
type sessionDesk struct {
	t                    *testing.T
	house                *rig.House
	venue, buyer, seller *sessionParty
	sample               wire
	// due are the trades that must novate, and before is the count of contracts at the start.
	due    []string
	before int
}

func newSessionDesk(t *testing.T, house *rig.House) *sessionDesk {
	party := func(source rig.Source) *sessionParty { return newSessionParty(t, house, source) }
	return &sessionDesk{
		t: t, house: house, sample: fixSample(t, rig.Venue).with(32, "1000"), before: openContracts(t, house, "AAA"),
		venue:  party(rig.Venue),
		buyer:  party(rig.Source{Party: "AAA", Protocol: rig.Venue.Protocol}),
		seller: party(rig.Source{Party: "BBB", Protocol: rig.Venue.Protocol}),
	}
}

func (d *sessionDesk) parties() []*sessionParty { return []*sessionParty{d.venue, d.buyer, d.seller} }

// trade returns a new trade, which must novate in the end.
func (d *sessionDesk) trade() wire {
	id := fmt.Sprintf("T-%d", d.before+len(d.due))
	d.due = append(d.due, id)
	return d.sample.with(571, id).with(1003, id)
}

func (d *sessionDesk) present(count int) {
	for range count {
		d.venue.send(d.venue.number(d.trade()))
	}
}

// lose numbers trades that never reach the house.
func (d *sessionDesk) lose(count int) {
	for range count {
		d.venue.number(d.trade())
	}
}

// answered waits for every answer, and returns the clearing IDs.
func (d *sessionDesk) answered() (ids []string) {
	d.t.Helper()
	d.venue.hear(d.venue.answers, d.due)
	for _, id := range d.due {
		answer := d.venue.answers[id]
		if answer.field(58) != "NOVATED" {
			d.t.Fatalf("the venue got %s", answer)
		}
		ids = append(ids, string(answer.clearingID()))
	}
	return ids
}

// reconcile checks that each trade was booked once, and that everyone was told.
func (d *sessionDesk) reconcile() {
	d.t.Helper()
	ids := d.answered()
	d.venue.leave()
	slices.Sort(ids)
	same(d.t, "distinct clearing IDs", len(slices.Compact(slices.Clone(ids))), len(d.due))
	for _, member := range []*sessionParty{d.seller, d.buyer} {
		member.hear(member.statuses, ids)
		member.leave()
		for id, status := range member.statuses {
			_, due := slices.BinarySearch(ids, id)
			switch novated := strings.HasPrefix(status.field(58), "NOVATED"); {
			case due && !novated:
				d.t.Errorf("%s was not told of the novation: %s", member.source.Party, status)
			case !due && novated && !sessionFlagged(status):
				d.t.Errorf("%s got an earlier trade's status with no flag: %s", member.source.Party, status)
			}
		}
		same(d.t, "new contracts", openContracts(d.t, d.house, member.source.Party)-d.before, len(d.due))
	}
}
