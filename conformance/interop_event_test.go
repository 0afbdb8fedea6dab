package conformance_test

import (
	"bufio"
	"net/http"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/fix/fixtest"
	"github.com/novate-fx/novate/spec"
)

func TestQuotesGoInAndRefusalsComeBackInEveryProtocol(t *testing.T) {
	t.Parallel()
	c := correspond(t)
	for _, d := range dialects(t) {
		engine := startQuickFIX(t, c.house, d.member, d.version, d.dictionary)
		quotes, count := "55=EUR/USD|268=2|269=0|270=1.139|269=1|270=1.1392|", "1 of 1"
		if d.dictionary == "" { // Stock 4.4 has no tenor in an entry.
			quotes, count = "55=EUR/USD|268=3|269=H|270=1.139|269=H|63=M3|1027=0.005|269=H|270=0.07|63=M3|20002=ATM|", "3 of 3"
		}
		// Only quotes that were taken can be too soon the second time.
		engine.tell("W", quotes)
		engine.tell("W", quotes)
		contains(t, engine.Next(fixtest.App).Text, "|35=B|", "|148=quotes refused|", "|58=text="+count, "five minutes")
	}
	contains(t, c.outbox("AAA"), "<serviceNotification", ">quotes refused<", "text=3 of 3")
	contains(t, get(t, c.house, "AAA", "/v1/messages?wait=0"), `"event"`, `"quotes refused"`, "quotes refused: 3 of 3")
	contains(t, firstStreamed(t, c.house, "AAA"), `"name":"quotes refused"`)
	contains(t, novate(t, 0, "messages", "--house", c.house.Home(), "--as", "AAA"), "quotes refused: 3 of 3")
	c.validate()
}

func firstStreamed(t *testing.T, house *rig.House, party spec.PartyCode) string {
	request := must(http.NewRequestWithContext(rigtest.Context(t), http.MethodGet, "http://"+house.HTTP+"/v1/messages?format=events", nil))(t)
	request.Header.Set("Authorization", "Bearer "+house.Secrets[party])
	response, err := http.DefaultClient.Do(request)
	check(t, err)
	defer response.Body.Close()
	for lines := bufio.NewScanner(response.Body); lines.Scan(); {
		if line := lines.Text(); len(line) > len(": waiting") {
			return line
		}
	}
	return ""
}

func TestEventsDoNotConfuseTheClients(t *testing.T) {
	t.Parallel()
	house := rigtest.Start(t, rigtest.Embedded)
	session := must(house.LogOn(rigtest.Context(t), client.Options{Party: "VENUE", Reset: true}))(t)
	quote := spec.Quote{Pair: rig.Dollar("INR"), Kind: spec.SpotQuote, Value: decimal.NewFromInt(96)}
	check(t, session.Send(spec.Request{Body: spec.Contribution{Quotes: []spec.Quote{quote}}}))
	ask(t, session, rupees("AFTER").Presentation(), "NOVATED")
	heard := must(session.Await(rigtest.Context(t), func(m client.Message) bool { return m.Kind == spec.EventNotice }))(t)
	contains(t, heard.Text(), "quotes refused", "only a clearing member")
	// With no logout the event is still due, so submit meets it first.
	check(t, session.Close())
	contains(t, novate(t, 0, "submit", "--house", house.Home(), "--as", "VENUE", samplePath(t, rig.Venue)), "NOVATED")
}
