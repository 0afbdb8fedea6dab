package conformance_test

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/spec"
)

// securityTexts try to start a FIX field, an element, a header or a line, each named Forged.
var securityTexts = []string{"a\x019999=Forged", "a\r\nForged: 1", `a"'><Forged/>]]>&`, "a\x1b[2JForged"}

func securityCheckXML(t *testing.T, reply rig.Reply) {
	t.Helper()
	same(t, "the header Forged", reply.Header.Get("Forged"), "")
	for decoder := xml.NewDecoder(strings.NewReader(string(reply.Body))); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return
		}
		if element, _ := token.(xml.StartElement); err != nil || element.Name.Local == "Forged" {
			t.Fatalf("text broke out of %q: %v", reply.Body, err)
		}
	}
}

func TestSecurityTextStaysInItsField(t *testing.T) {
	t.Parallel()
	ctx, house := rigtest.Context(t), securityServe(t, `level = "info"`, `level = "trace"`)
	aaa, venue, number := member(t, house, "AAA"), logOn(t, house, rig.Venue), 2
	for i, text := range securityTexts {
		var escaped strings.Builder
		check(t, xml.EscapeText(&escaped, []byte(text)))
		for _, place := range []string{"MSG-1", "TRADE-1", rig.BBB} {
			document := strings.NewReplacer(place, escaped.String(), "TRADE-1", fmt.Sprint(place, i)).Replace(string(sample(t, rig.Matcher)))
			securityCheckXML(t, securityCall(t, house, "MATCHER", "POST /v1/fpml", document))
		}
		// In FIX an SOH can only be the sender's own end of a field.
		inFIX := strings.ReplaceAll(text, "\x01", "")
		for _, tag := range []int{571, 1003, 55} {
			venue.send(fixSample(t, rig.Venue).with(34, fmt.Sprint(number)).with(1003, fmt.Sprint("F", number)).with(tag, inFIX).stamped())
			same(t, "the field 9999", venue.expect("AR").field(9999), "")
			number++
		}
		venue.sendAdmin("3", number, "45=1|58="+inFIX+"|")
		number++
		dialled := dial(t, house, rig.Source{Party: spec.PartyCode(inFIX), Protocol: spec.FIX44})
		dialled.sendLogon(1, "554=wrong|")
		dialled.expect("5")

		quoted := string(must(json.Marshal(text))(t))
		id := ask(t, line(t, house, rig.Matcher), rupees(fmt.Sprint("R", i)).Presentation(), "NOVATED").ClearingID
		securityCall(t, house, "OPS", "POST /v1/trades/"+string(id)+"/set-aside", `{"reason": `+quoted+`}`)
		securityCall(t, house, "OPS", "POST /v1/margin/additional", `{"member": "AAA", "account": "H", "amount": "`+fmt.Sprint(i+1)+`", "reason": `+quoted+`}`)
		securityCall(t, house, "OPS", "PATCH /v1/parties/BBB", `{"name": `+quoted+`}`)
		securityCall(t, house, "OPS", "POST /v1/fixings/import?name="+url.QueryEscape(text), text)
		securityCall(t, house, "AAA", "POST /v1/collateral/withdrawals", `{"member": "AAA", "account": "H", "asset": "USD", "amount": "1", "reference": `+quoted+`}`)
		same(t, "the header Forged", securityCall(t, house, "AAA", "GET /v1/"+url.PathEscape(text)+"/../"+url.PathEscape(text), "").Header.Get("Forged"), "")
	}
	venue.logOut(number)

	last := ask(t, line(t, house, rig.Matcher), rupees("LAST").Presentation(), "NOVATED").ClearingID
	var heard strings.Builder
	must(aaa.Await(ctx, func(m client.Message) bool {
		heard.Write(m.Raw)
		return m.ClearingID == last
	}))(t)
	contains(t, heard.String(), "Forged")
	lacks(t, "the member's FIX", heard.String(), "\x019999=")
	for _, party := range []spec.PartyCode{"AAA", "VENUE", "MATCHER"} {
		for after, status := 0, http.StatusOK; status == http.StatusOK; after++ {
			reply := securityCall(t, house, party, fmt.Sprint("GET /v1/messages?format=fpml&wait=0&after=", after), "")
			if status = reply.Status; status != http.StatusOK {
				same(t, "the end of the outbox", status, http.StatusNoContent)
			}
			securityCheckXML(t, reply)
		}
	}

	check(t, house.Stop(ctx))
	contains(t, house.Log(), `\r\nForged`, `\x1b[2JForged`)
	entry := regexp.MustCompile(`^\d{4}-\d\d-\d\dT\S+ [A-Z]{3} \PC*\n$`)
	for written := range strings.Lines(house.Log()) {
		if !entry.MatchString(written) {
			t.Errorf("the log has the line %q", written)
		}
	}
}

func TestSecuritySecretsInOddPlacesAreNotKept(t *testing.T) {
	t.Parallel()
	ctx, house := rigtest.Context(t), securityServe(t, `level = "info"`, `level = "trace"`)
	old := house.Secrets["VENUE"]
	venue, passwords := logOn(t, house, rig.Venue), "554="+old+"|925="+old+"|"
	trade := wire(strings.Replace(string(fixSample(t, rig.Venue)), "|15=", "|"+passwords+"15=", 1))
	venue.send(trade.stamped().with(32, "9000000"))
	venue.send(trade.stamped().with(9, "100"))
	venue.send(trade.stamped())
	contains(t, venue.expect("AR").field(58), "NOVATED")
	venue.sendAdmin("BE", 3, "923=U|924=3|553=VENUE|"+passwords)
	lacks(t, "the answer to a UserRequest", string(venue.expect("j")), old)
	venue.sendAdmin("1", 4, "112=THERE|"+passwords)
	venue.expect("0")

	var made struct{ Secret string }
	check(t, json.Unmarshal(securityCall(t, house, "VENUE", "POST /v1/parties/VENUE/secret", "").Body, &made))
	venue.expect("5")
	securityExpect(t, securityCall(t, house, "VENUE", "GET /v1/me", ""), http.StatusUnauthorized)
	_, err := house.LogOn(ctx, client.Options{Party: "VENUE", Reset: true})
	contains(t, fmt.Sprint(err), "Password (554)")
	house.Secrets["VENUE"] = made.Secret
	get(t, house, "VENUE", "/v1/me")
	member(t, house, "VENUE")

	check(t, house.Stop(ctx))
	kept := house.Log() + journalText(t, house)
	contains(t, kept, "FIX engine", "1003=TRADE-1")
	lacks(t, "the log or the journal", kept, old, made.Secret)
}
