package conformance_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/spec"
)

func securityCall(t *testing.T, house *rig.House, party spec.PartyCode, request, body string) rig.Reply {
	method, path, _ := strings.Cut(request, " ")
	return must(house.Call(rigtest.Context(t), house.Secrets[party], method, path, []byte(body)))(t)
}

func securityExpect(t *testing.T, reply rig.Reply, status int, words ...string) {
	t.Helper()
	if reply.Status != status {
		t.Errorf("HTTP %d, want %d and %q: %.400s", reply.Status, status, words, reply.Body)
	}
	contains(t, string(reply.Body), words...)
	if status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable {
		same(t, "Retry-After", reply.Header.Get("Retry-After"), "1")
	}
}

// securityOpen makes a GET on a connection of its own, which stays open. It reads the body of an error only.
func securityOpen(t *testing.T, house *rig.House, party spec.PartyCode, path string) (net.Conn, rig.Reply) {
	conn := securityDial(t, house.HTTP)
	fmt.Fprintf(conn, "GET %s HTTP/1.1\r\nHost: house\r\nAuthorization: Bearer %s\r\n\r\n", path, house.Secrets[party])
	response := must(http.ReadResponse(bufio.NewReader(conn), nil))(t) //nolint:bodyclose // Closing would wait for the end of a stream.
	reply := rig.Reply{Status: response.StatusCode, Header: response.Header}
	if reply.Status != http.StatusOK {
		reply.Body = must(io.ReadAll(response.Body))(t)
	}
	return conn, reply
}

func securityDial(t *testing.T, address string) net.Conn {
	conn := must(net.Dial("tcp", address))(t)
	t.Cleanup(func() { conn.Close() })
	deadline, _ := rigtest.Context(t).Deadline()
	check(t, conn.SetDeadline(deadline))
	return conn
}

func TestSecurityFailedLoginsAreThrottledAndThePartyGetsIn(t *testing.T) {
	t.Parallel()
	ctx, house := rigtest.Context(t), securityServe(t, "failed_logins_a_minute = 60", "failed_logins_a_minute = 1")
	guess := func() rig.Reply { return must(house.Call(ctx, "guess", http.MethodGet, "/v1/me", nil))(t) }
	securityExpect(t, guess(), http.StatusUnauthorized)

	began := time.Now()
	securityExpect(t, guess(), http.StatusTooManyRequests, "too many from this address")
	_, err := house.LogOn(ctx, client.Options{Party: "AAA", Password: "guess"})
	contains(t, fmt.Sprint(err), "Password (554)", "too many logons")
	if took := time.Since(began); took < 2*time.Second {
		t.Errorf("two throttled logins took %v, want a second each", took)
	}
	contains(t, get(t, house, "AAA", "/v1/me"), "AAA")
	member(t, house, "AAA")
	same(t, "the refusals in the log", strings.Count(house.Log(), " refused"), 1)
}

func TestSecurityConnectionsAndPollsAreBounded(t *testing.T) {
	t.Parallel()
	house := securityServe(t, "http_connections = 8192", "http_connections = 4", "party_connections = 2048", "party_connections = 3",
		"pending_connections = 1024", "pending_connections = 2", "party_polls = 64", "party_polls = 1")
	for _, address := range []string{house.HTTP, house.FIX} {
		began, oldest := time.Now(), securityDial(t, address)
		securityDial(t, address)
		securityDial(t, address)
		// After ten seconds it would have been closed for its silence.
		if _, err := oldest.Read(make([]byte, 1)); err == nil || os.IsTimeout(err) || time.Since(began) >= 10*time.Second {
			t.Errorf("the oldest idle connection to %s was not displaced: %v", address, err)
		}
	}
	member(t, house, "AAA")

	open := func(party spec.PartyCode, path string, status int, words ...string) net.Conn {
		t.Helper()
		conn, reply := securityOpen(t, house, party, path)
		securityExpect(t, reply, status, words...)
		return conn
	}
	const events = "/v1/messages?format=events"
	stream := open("AAA", events, http.StatusOK)
	open("AAA", events, http.StatusTooManyRequests, "1 long polls and event streams")
	open("AAA", "/v1/messages?wait=60", http.StatusTooManyRequests, "1 long polls and event streams")
	open("AAA", "/v1/me", http.StatusTooManyRequests, "AAA has 3 HTTP connections")
	open("BBB", events, http.StatusOK)
	open("CCC", "/v1/me", http.StatusServiceUnavailable, "the house has 4 HTTP connections")
	open("", "/healthz", http.StatusOK)

	stream.Close()
	for ctx := rigtest.Context(t); ; time.Sleep(10 * time.Millisecond) {
		check(t, ctx.Err())
		if _, reply := securityOpen(t, house, "AAA", events); reply.Status == http.StatusOK {
			return
		}
	}
}

func TestSecurityRateIsLimitedForEachParty(t *testing.T) {
	t.Parallel()
	const rate = 4
	ctx, house := rigtest.Context(t), securityServe(t, "requests_a_second = 1000000", fmt.Sprint("requests_a_second = ", rate))
	reply := rig.Reply{Status: http.StatusOK}
	for i := 0; i < 500 && reply.Status == http.StatusOK; i++ {
		reply = securityCall(t, house, "AAA", "GET /v1/me", "")
	}
	securityExpect(t, reply, http.StatusTooManyRequests, "more than 4 requests a second")
	get(t, house, "BBB", "/v1/me")

	venue, began := member(t, house, "VENUE"), time.Now()
	for i := range 2 * rate {
		check(t, venue.Send(spec.Request{Origin: spec.Origin{MessageID: fmt.Sprint(i)}, Body: rupees(fmt.Sprint(i)).Presentation()}))
	}
	for range 2 * rate {
		contains(t, must(venue.Await(ctx, func(m client.Message) bool { return m.Answers != nil }))(t).Text(), "NOVATED")
	}
	if took := time.Since(began); took < 900*time.Millisecond {
		t.Errorf("two seconds' allowance, of which one is the burst, was taken in %v", took)
	}
}

func TestSecurityOversizedInputIsAnswered(t *testing.T) {
	t.Parallel()
	house := securityServe(t)
	document := string(sample(t, rig.Matcher))
	edited := func(old, text string) string { return strings.Replace(document, old, text, 1) }
	withDTD := func(dtd string) string {
		return strings.Replace(edited("<requestClearing", "<!DOCTYPE requestClearing "+dtd+"><requestClearing"), "MSG-1", "&x;", 1)
	}
	private := house.Dir + "/private.txt"
	check(t, os.WriteFile(private, []byte("PRIVATE"), 0o600))
	var attributes strings.Builder
	for i := range 65 {
		fmt.Fprintf(&attributes, ` a%d=""`, i)
	}
	for _, c := range [][2]string{
		{withDTD(`[<!ENTITY x "inside">]`), "DOCTYPE"},
		{withDTD(`[<!ENTITY x SYSTEM "file://` + private + `">]`), "DOCTYPE"},
		{withDTD(`SYSTEM "file://` + private + `"`), "DOCTYPE"},
		{withDTD(`[<!ENTITY % p SYSTEM "file://` + private + `"> %p;]`), "DOCTYPE"},
		{edited("MSG-1", "&x;"), "not well-formed"},
		{edited("<trade>", "<trade>"+strings.Repeat("<a>", 64)+strings.Repeat("</a>", 64)), "more than 64 deep"},
		{edited("<trade>", "<trade>"+strings.Repeat("<a/>", 200_000)), "the limit is 200000"},
		{edited("<trade>", "<trade"+attributes.String()+">"), "the limit is 64"},
	} {
		for party, request := range map[spec.PartyCode]string{"MATCHER": "POST /v1/fpml", "AAA": "POST /v1/what-if", "OPS": "POST /v1/trades?reason=r"} {
			reply := securityCall(t, house, party, request, c[0])
			securityExpect(t, reply, http.StatusBadRequest, c[1])
			lacks(t, "the answer", string(reply.Body), "PRIVATE", "inside")
		}
	}
	securityExpect(t, securityCall(t, house, "MATCHER", "POST /v1/fpml", strings.Repeat(" ", 8<<20+1)), http.StatusRequestEntityTooLarge, "8388608")
	securityExpect(t, securityCall(t, house, "AAA", "POST /v1/compression", strings.Repeat("[", 10_001)), http.StatusBadRequest, "depth")
	securityExpect(t, securityCall(t, house, "AAA", "GET /v1/me?"+strings.Repeat("a", 80<<10), ""), http.StatusRequestHeaderFieldsTooLarge)

	venue, number := logOn(t, house, rig.Venue), 1
	refusedInFIX := func(tag int, value, words string) {
		t.Helper()
		number++
		venue.send(fixSample(t, rig.Venue).with(34, fmt.Sprint(number)).with(tag, value).stamped())
		contains(t, venue.expect("AR").field(58), "MALFORMED", words)
	}
	for _, amount := range []string{"1e999", "1e-999", "1e999999999", strings.Repeat("9", 19), "0." + strings.Repeat("9", 19)} {
		shown := amount[:5]
		refusedInFIX(32, amount, shown)
		securityExpect(t, securityCall(t, house, "MATCHER", "POST /v1/fpml", edited(">1000000<", ">"+amount+"<")), http.StatusOK, "MALFORMED", shown)
		securityExpect(t, securityCall(t, house, "AAA", "POST /v1/collateral/withdrawals",
			`{"member": "AAA", "account": "H", "asset": "USD", "reference": "R", "amount": `+amount+`}`), http.StatusBadRequest, shown)
		securityExpect(t, securityCall(t, house, "AAA", "POST /v1/what-if",
			"product,pair,side,amount,rate,settlement_date\nFORWARD,EUR/USD,buy,"+amount+",1.1,2026-07-17\n"), http.StatusBadRequest, shown)
		securityExpect(t, securityCall(t, house, "AAA", "GET /v1/messages?after=9"+amount, ""), http.StatusBadRequest, shown)
	}
	refusedInFIX(453, "101", "up to 100")
	refusedInFIX(1003, strings.Repeat("T", 129), "128")
	venue.send(fixSample(t, rig.Venue).with(34, fmt.Sprint(number+1)).with(571, strings.Repeat("M", 256<<10)).stamped())
	contains(t, venue.expect("5").field(58), "limit of 262144 bytes")
	same(t, "the accounts' contracts", openContracts(t, house, "AAA"), 0)
}
