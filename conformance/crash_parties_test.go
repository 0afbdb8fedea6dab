package conformance_test

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/fix/fixtest"
	"github.com/novate-fx/novate/spec"
)

// Each trade of the crash tests is small, and stays open however far the clock is moved.
const crashTerms = "55=USD/INR|167=FXNDF|32=10000|31=96|541=20271215|64=20271217|"

func crashTrade(id string) spec.Body {
	trade := rupees(id)
	trade.Amount, trade.Valuation = 10_000, spec.NewDate(2027, time.December, 15)
	return trade.Presentation()
}

// crashParty is a stock engine that outlives the house's processes, and all that it has heard.
type crashParty struct {
	quickFIX
	code             spec.PartyCode
	logons           int
	sent, repeats    int
	heard            map[string]spec.ClearingID // by the message's ID
	novated          map[spec.ClearingID]string // the ID of the message that said so
	answeredTradeIDs map[string]spec.ClearingID
}

func startCrashParty(t *testing.T, house *rig.House, code spec.PartyCode, version spec.Protocol) *crashParty {
	engine := fixtest.Start(t, fixtest.Options{Address: house.FIX, Party: code, House: rig.Code, Password: house.Secrets[code], Version: version})
	return &crashParty{
		quickFIX: quickFIX{engine, t, version}, code: code,
		heard: map[string]spec.ClearingID{}, novated: map[spec.ClearingID]string{}, answeredTradeIDs: map[string]spec.ClearingID{},
	}
}

// presentNext sends a trade once. If a crash loses it, only the session protocol can bring it back.
func (p *crashParty) presentNext() {
	p.sent++
	p.tell("AE", tradeReport(fmt.Sprint(p.code, "-", p.sent), crashTerms, rig.AAA, rig.BBB))
}

func (p *crashParty) unanswered() int { return p.sent - len(p.answeredTradeIDs) }

func (p *crashParty) listen() {
	for _, event := range p.Arrived() {
		switch {
		case event.Kind == fixtest.LoggedOn:
			p.logons++
		case event.Kind == fixtest.App:
			p.take(wire(event.Text))
		case event.Field(141) == "Y", event.Field(35) == "4" && event.Field(123) != "Y":
			p.t.Fatalf("%s's session was reset: %s", p.code, event.Text)
		case event.Field(35) == "5":
			p.t.Fatalf("%s's session was logged out: %s\n%s", p.code, event.Text, p.History())
		}
	}
}

func (p *crashParty) take(message wire) {
	id, trade := message.field(571), message.clearingID()
	if id == "" { // News is known by its words.
		_, id, _ = strings.Cut(string(message[:len(message)-len("10=000|")]), "|33=")
	}
	if first, isRepeat := p.heard[id]; isRepeat {
		p.repeats++
		if first != trade || message.field(43) != "Y" && message.field(97) != "Y" {
			p.t.Fatalf("%s had %s before, about %q, and now has it with no flag or about another trade: %s", p.code, id, first, message)
		}
		return
	}
	p.heard[id] = trade
	kind := message.field(35)
	if kind != "AE" && kind != "AR" {
		return
	}
	if !strings.HasPrefix(message.field(58), string(spec.Novated)) || p.novated[trade] != "" {
		p.t.Fatalf("%s wants one NOVATED for each trade, had %q for this one, and now has %s", p.code, p.novated[trade], message)
	}
	if p.novated[trade] = id; kind == "AR" {
		p.answeredTradeIDs[id] = trade
	}
}

// crashMatcher presents trades in FpML, one at a time, and repeats one only if it had no answer.
type crashMatcher struct {
	line     rig.Line
	answered map[string]spec.ClearingID
	// refusal is the first answer other than NOVATED.
	refusal error
}

func newCrashMatcher(t *testing.T, house *rig.House) *crashMatcher {
	return &crashMatcher{line: line(t, house, rig.Matcher), answered: map[string]spec.ClearingID{}}
}

func (m *crashMatcher) presentNext(ctx context.Context) error {
	id := fmt.Sprint(rig.Matcher.Party, "-", len(m.answered)+1)
	answer, err := m.line.Ask(ctx, crashTrade(id))
	if err != nil {
		return err
	}
	if answer.Status != spec.Novated {
		m.refusal = cmp.Or(m.refusal, fmt.Errorf("%s was answered %s", id, answer.Text()))
		return m.refusal
	}
	m.answered[id] = answer.ClearingID
	return nil
}
