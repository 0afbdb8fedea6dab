package conformance_test

import (
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/fix/fixtest"
	"github.com/novate-fx/novate/spec"
)

func postAs(t *testing.T, house *rig.House, party spec.PartyCode, path, body string) {
	t.Helper()
	reply := must(house.Call(rigtest.Context(t), house.Secrets[party], http.MethodPost, path, []byte(body)))(t)
	if reply.Status != http.StatusOK {
		t.Fatalf("POST %s: HTTP %d: %s", path, reply.Status, reply.Body)
	}
}

func putAside(t *testing.T, house *rig.House, id spec.ClearingID) {
	t.Helper()
	postAs(t, house, rig.Operator, "/v1/trades/"+string(id)+"/set-aside", `{"reason": "found ineligible"}`)
}

func TestQuickFIXAcceptsEveryStatus(t *testing.T) {
	t.Parallel()
	for _, c := range dialects(t) {
		t.Run(string(c.member), func(t *testing.T) {
			t.Parallel()
			house := rigtest.Start(t, rigtest.Embedded)
			// A stock engine cannot send a package's tags, so the source has our dictionary.
			source := startQuickFIX(t, house, c.source.Party, c.source.Protocol, "")
			buyer := startQuickFIX(t, house, c.member, c.version, c.dictionary)
			checkConsent(house, source, buyer, c)
			checkPackages(source, buyer, c.bic)

			id := source.present("ASIDE", euroCall, c.bic, rig.BBB, "NOVATED")
			buyer.hear("AE", "NOVATED")
			putAside(t, house, id)
			source.hear("AE", "SET ASIDE")
			buyer.hear("AE", "SET ASIDE")
			source.ask("AE", "571=X|487=1|818="+string(id)+"|", "AR", "CANCEL REJECTED NOT_CANCELLABLE")
			buyer.ask("AE", "571=X|487=1|818="+string(id)+"|", "AR", "CANCEL REJECTED")
			for _, engine := range []quickFIX{source, buyer} {
				engine.present("BROKEN", strings.Replace(sixProducts[0], "20260717", "17/07/26", 1), c.bic, rig.BBB, "REJECTED MALFORMED")
				checkResentCatchUp(engine)
			}
		})
	}
}

// checkConsent has the member grant one request and refuse another.
func checkConsent(house *rig.House, source, member quickFIX, c dialect) {
	t := source.t
	for _, answer := range [][2]string{{"2", "NOVATED"}, {"3", "REJECTED"}} {
		name := "CLIENT-" + answer[0]
		if c.source == rig.Venue { // A trade on a venue needs no consent.
			trade := rupees(name)
			trade.Buyer = c.client
			ask(t, line(t, house, rig.Matcher), trade.Presentation(), "PENDING CONSENT")
		} else {
			source.present(name, sixProducts[0], c.client, rig.BBB, "PENDING CONSENT")
		}
		request := member.hear("AE", "PENDING CONSENT")
		same(t, "856 of a consent request", request.field(856), "1")
		member.tell("AE", "571=RE|856="+answer[0]+"|572="+request.field(571)+"|")
		member.hearEach(answer[1], "AR", "AE")
		if c.source != rig.Venue {
			source.hear("AE", answer[1])
		}
	}
}

// hearEach takes one message of each type, in any order, all with one status.
func (q quickFIX) hearEach(status string, msgTypes ...string) {
	q.t.Helper()
	due := map[string]int{}
	for _, msgType := range msgTypes {
		due[msgType]++
	}
	for range msgTypes {
		message := wire(q.Next(fixtest.App).Text)
		if due[message.field(35)]--; due[message.field(35)] < 0 || !strings.HasPrefix(message.field(58), status) {
			q.t.Fatalf("got %s, want %v with %q", message, msgTypes, status)
		}
	}
}

func checkPackages(source, buyer quickFIX, bic string) {
	for _, c := range [][2]string{{"NOVATED", sixProducts[4]}, {"REJECTED", strings.Replace(sixProducts[3], "20260917", "20260919", 1)}} {
		status, mark := c[0], "2489="+c[0]+"|748=2|"
		source.tell("AE", tradeReport(status+"-1", mark+sixProducts[0], bic, rig.BBB))
		source.tell("AE", tradeReport(status+"-2", mark+c[1], bic, rig.BBB))
		source.hearEach(status, "AR", "AR")
		buyer.hearEach(status, "AE", "AE")
	}
}

// checkResentCatchUp makes the engine lose a catch-up, so that it asks for a resend.
func checkResentCatchUp(q quickFIX) {
	ack := q.ask("AD", "568=LOST|569=0|", "AQ", "")
	first := []wire{ack}
	for range must(strconv.Atoi(ack.field(748)))(q.t) {
		first = append(first, q.hear("AE", ""))
	}
	same(q.t, "the catch-up has reports", len(first) > 3, true)
	q.forgetFrom(must(strconv.Atoi(ack.field(34)))(q.t))
	for _, want := range first {
		got := q.hear(want.field(35), want.field(58))
		same(q.t, "43, 568 and 571 of a resend", got.field(43)+got.field(568)+got.field(571), "YLOST"+want.field(571))
	}
}

// forgetFrom logs out first, because the engine counts a message only after it has reported it.
func (q quickFIX) forgetFrom(number int) {
	q.Logout()
	q.Next(fixtest.LoggedOut)
	q.Forget(number)
	q.Logon()
}

func TestCatchUpOnThousandsOfTrades(t *testing.T) {
	t.Parallel()
	const count = 3000
	house := rigtest.Start(t, rigtest.Embedded)
	source := startQuickFIX(t, house, rig.Venue.Party, spec.FIX50, "")
	for i := range count {
		buyer, seller := swappedIf(i%2 == 0, rig.AAA, rig.BBB)
		source.tell("AE", tradeReport(strconv.Itoa(i), sixProducts[0], buyer, seller))
	}
	for range count {
		source.hear("AR", "NOVATED")
	}
	same(t, "748", source.ask("AD", "568=ALL|569=0|", "AQ", "").field(748), strconv.Itoa(count))
	for i := range count {
		report := source.hear("AE", "NOVATED")
		same(t, "the trade ID", report.field(17), strconv.Itoa(i))
		same(t, "912", report.field(912) == "Y", i == count-1)
	}
}
