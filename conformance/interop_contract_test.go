package conformance_test

import (
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/fix/fixtest"
	"github.com/novate-fx/novate/spec"
	"github.com/novate-fx/novate/spec/spectest"
)

// Three members, one in each dialect, exercise a part of an option from the command line.
func TestAContractsLifeIsHeardInEveryProtocol(t *testing.T) {
	t.Parallel()
	c := correspond(t)
	as := func(party spec.PartyCode, arguments ...string) string {
		return novate(t, 0, append(arguments, "--house", c.house.Home(), "--as", string(party))...)
	}
	terms := strings.NewReplacer("20260915", "20260616", "20260917", "20260618").Replace(euroCall)
	source := startQuickFIX(t, c.house, rig.Venue.Party, spec.FIX50, "")
	var buyers []quickFIX
	for _, d := range dialects(t) {
		buyer := startQuickFIX(t, c.house, d.member, d.version, d.dictionary)
		id := source.present(string(d.member), terms, d.bic, rig.BBB, "NOVATED")
		buyer.hear("AE", "NOVATED")
		contains(t, as(d.member, "options", "exercise", string(id), "eur", "400000"), "INSTRUCTION ACCEPTED")
		buyers = append(buyers, buyer)
	}
	contains(t, as("AAA", "options", "agent", "AAA", "MATCHER"), "Agents of AAA: MATCHER.")
	contains(t, as("MATCHER", "options", "--expiry", "2026-06-16"), "EUR/USD CALL", "exercise EUR 400,000.00, from AAA")
	contains(t, as("AAA", "options", "agent", "AAA", "MATCHER", "--withdraw"), "Agents of AAA: none.")
	contains(t, as("AAA", "options", "offsetting", "AAA", "off"), "opted out")
	contains(t, as("MATCHER", "options"), "no such option")
	as(rig.Operator, "options", "price", "USD/JPY", "2026-06-16", "158.5", "--cut", "tokyo")
	contains(t, as("AAA", "options", "prices", "--date", "2026-06-16"), "TOKYO", "158.5", "not yet")
	check(t, c.house.MoveClock(rigtest.Context(t), spectest.Time("2026-06-16T14:00:00Z")))

	for _, buyer := range buyers {
		buyer.hearOfContract("NOVATED; event=premium margined")
		option := buyer.hearOfContract("EXERCISED; event=exercised")
		spot := buyer.hearOfContract("NOVATED; event=born of exercise")
		same(t, "32, 31 and 54 of the new contract", spot.field(32)+" "+spot.field(31)+" "+spot.field(54), "400000 1.15 1")
		contains(t, spot.field(58), "Replaces option "+option.field(527), spot.field(527)+"; reference="+spot.field(527))
		buyer.catchUp("", "EXERCISED")
	}
	same(t, "939 of a repeat", source.ask("AE", tradeReport("AAA", terms, rig.AAA, rig.BBB), "AR", "EXERCISED").field(939), "0")
	contains(t, c.outbox("BBB"), "<clearingStatus ", ">EXERCISED<", ">born of exercise<")
	contains(t, as("BBB", "messages"), "EXERCISED; exercised: Exercised for EUR 400,000.00 against USD 460,000.00 by assignment.")
	c.validate()
}

// hearOfContract passes over News, such as a margin run's.
func (q quickFIX) hearOfContract(text string) wire {
	q.t.Helper()
	message := wire(q.Next(fixtest.App).Text)
	for message.field(35) == "B" {
		message = wire(q.Next(fixtest.App).Text)
	}
	same(q.t, "35 and 150 of "+string(message), message.field(35)+message.field(150), "AEI")
	same(q.t, "58 of "+string(message)+" starts with "+text, strings.HasPrefix(message.field(58), text), true)
	return message
}
