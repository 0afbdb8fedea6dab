package conformance_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/spec"
)

// onBusyHouse gives the test a book with a trade in it, and checks that it ends the same.
func onBusyHouse(t *testing.T, test func(*testing.T, *rig.House)) {
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		ask(t, line(t, house, rig.Matcher), rupees("EARLIER").Presentation(), "NOVATED")
		before := books(t, house)
		test(t, house)
		same(t, "the books", books(t, house), before)
	})
}

func TestGarbledFIXIsIgnored(t *testing.T) {
	t.Parallel()
	onBusyHouse(t, func(t *testing.T, house *rig.House) {
		for _, source := range []rig.Source{rig.Venue, rig.Affirm} {
			s, trade := logOn(t, house, source), fixSample(t, source)
			s.send(trade.stamped().with(32, "9000000"))
			s.send(trade.stamped().with(9, "100"))
			s.send(trade.with(34, "").stamped())
			s.send("this is not FIX|")

			// Number 2 is still free in both directions.
			s.sendAdmin("1", 2, "112=THERE|")
			heartbeat := s.expect("0")
			same(t, "34 and 112", heartbeat.field(34)+" "+heartbeat.field(112), "2 THERE")
		}
	})
}

func TestUnreadableTradeIsRejectedByField(t *testing.T) {
	t.Parallel()
	onBusyHouse(t, func(t *testing.T, house *rig.House) {
		for _, source := range []rig.Source{rig.Venue, rig.Affirm} {
			s := logOn(t, house, source)
			s.send(fixSample(t, source).with(32, "lots").stamped())
			ack := s.expect("AR")
			same(t, "571 and 939", ack.field(571)+" "+ack.field(939), "MSG-1 1")
			contains(t, ack.field(58), "REJECTED MALFORMED", "(32)", "lots")
		}
	})
}

func TestBrokenXMLIsRejected(t *testing.T) {
	t.Parallel()
	onBusyHouse(t, func(t *testing.T, house *rig.House) {
		whole, before := string(sample(t, rig.Matcher)), outbox(t, house, rig.Matcher.Party)
		for name, document := range map[string]string{
			"empty":             "",
			"not XML":           `{"trade": 1}`,
			"cut short":         whole[:len(whole)/2],
			"mismatched tags":   strings.Replace(whole, "</valueDate>", "</tradeDate>", 1),
			"another namespace": strings.Replace(whole, "http://www.fpml.org/FpML-5/confirmation", "urn:other", 1),
		} {
			reply := must(house.PostFpML(rigtest.Context(t), rig.Matcher.Party, []byte(document)))(t)
			same(t, name, reply.Status, http.StatusBadRequest)
			contains(t, string(reply.Body), "<messageRejected", "MALFORMED")
		}
		same(t, "the matcher's outbox", outbox(t, house, rig.Matcher.Party), before)
	})
}

func TestUnknownCounterpartyIsRejected(t *testing.T) {
	t.Parallel()
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		before := get(t, house, rig.Operator, "/v1/accounts")
		trade := rupees("STRANGER")
		trade.Seller = "ZZZZFRPPXXX"
		for _, source := range rig.Sources() {
			contains(t, ask(t, line(t, house, source), trade.Presentation(), "REJECTED UNKNOWN_PARTY").Text(), trade.Seller)
		}
		same(t, "the accounts", get(t, house, rig.Operator, "/v1/accounts"), before)
	})
}

func TestRefusedLogonLeavesTheSessionAlone(t *testing.T) {
	t.Parallel()
	onBusyHouse(t, func(t *testing.T, house *rig.House) {
		refusal := func(source rig.Source, number int, fields string) string {
			s := dial(t, house, source)
			s.sendLogon(number, fields)
			logout := s.expect("5")
			s.expectHangUp()
			return logout.field(58)
		}
		for _, source := range []rig.Source{rig.Venue, rig.Affirm} {
			logOn(t, house, source).logOut(2)

			wrong := refusal(source, 3, "554=wrong|")
			contains(t, wrong, "Password (554)")
			same(t, "with a reset", refusal(source, 1, "141=Y|554=wrong|"), wrong)
			same(t, "with no password", refusal(source, 3, ""), wrong)
			same(t, "with another party's", refusal(source, 3, "554="+house.Secrets["AAA"]+"|"), wrong)
			same(t, "as an unknown party", refusal(rig.Source{Party: "NOBODY", Protocol: source.Protocol}, 1, "554=wrong|"), wrong)

			s := dial(t, house, source)
			s.sendLogon(3, "554="+house.Secrets[source.Party]+"|")
			same(t, "the house's number", s.expect("A").field(34), "3")
			s.logOut(4)
		}
	})
}

func TestWrongTokenIsRefused(t *testing.T) {
	t.Parallel()
	onBusyHouse(t, func(t *testing.T, house *rig.House) {
		for _, token := range []string{"", "wrong", house.Secrets[rig.Matcher.Party] + "x"} {
			for path, method := range map[string]string{"/v1/fpml": http.MethodPost, "/v1/accounts": http.MethodGet, "/v1/messages": http.MethodGet} {
				reply := must(house.Call(rigtest.Context(t), token, method, path, sample(t, rig.Matcher)))(t)
				same(t, path, reply.Status, http.StatusUnauthorized)
			}
		}
	})
}

func TestAnotherSourceCannotCancel(t *testing.T) {
	t.Parallel()
	onBusyHouse(t, func(t *testing.T, house *rig.House) {
		earlier := ask(t, line(t, house, rig.Matcher), rupees("EARLIER").Presentation(), "NOVATED")
		ask(t, line(t, house, rig.Venue), spec.Cancellation{ClearingID: earlier.ClearingID}, "CANCEL REJECTED UNKNOWN_TRADE")
	})
}
