package gateway_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/spec"
)

func (h *house) mint(token, body string) api.MadeToken {
	h.Helper()
	return parse[api.MadeToken](h.T, h.answers(200, token, "POST /v1/tokens", body))
}

func aUserManagesOnlyItsOwnTokens(h *house) {
	reader, other, boss := h.enrol("BBB", "reader", "view"), h.enrol("BBB", "other", "trade"), h.enrol("BBB", "boss", "admin")
	laptop := h.mint(reader.Token, `{"name": "laptop"}`)
	h.answers(409, reader.Token, "POST /v1/tokens", `{"name": "Laptop"}`, "already has a token named")
	h.answers(409, "BBB", "POST /v1/tokens", `{"name": "any"}`, "belongs to a user")
	h.answers(400, boss.Token, "POST /v1/tokens", `{"name": "mine", "user": "`+string(reader.ID)+`"}`, `no field \"user\"`)

	listing := "/v1/tokens?user=" + string(reader.ID)
	if tokens := get[api.Tokens](h, boss.Token, listing).Tokens; len(tokens) != 2 || tokens[0].LastUsed.IsZero() || !tokens[1].LastUsed.IsZero() {
		h.Errorf("one token has been used and one has not, and the list is %+v", tokens)
	}
	h.answers(403, other.Token, "GET "+listing, "", "only their own")
	h.answers(404, "AAA", "GET "+listing, "")
	revoke := "DELETE /v1/tokens/" + string(laptop.ID)
	h.answers(404, other.Token, revoke, "")
	h.answers(404, "AAA", revoke, "")
	h.answers(404, reader.Token, "DELETE /v1/tokens/"+string(reader.ID), "")
	h.answers(200, laptop.Secret, revoke, "")
	h.answers(401, laptop.Secret, "GET /v1/me", "")
	h.answers(404, reader.Token, revoke, "")

	for i := range 19 {
		h.mint(reader.Token, fmt.Sprintf(`{"name": "number %d"}`, i))
	}
	h.answers(409, reader.Token, "POST /v1/tokens", `{"name": "one more"}`, "has 20 tokens")
	h.answers(200, boss.Token, "DELETE /v1/tokens/"+string(reader.TokenID), "")
	h.answers(401, reader.Token, "GET /v1/me", "")
	h.answers(200, other.Token, "GET /v1/me", "")
}

func aTokenIsNotOutlived(h *house) {
	const end, later = "2100-01-01T00:00:00Z", "2100-01-01T00:00:01Z"
	temp := parse[api.AddedUser](h.T, h.answers(200, "BBB", "POST /v1/users", `{"name": "Temp", "rights": ["admin"], "token_expires": "`+end+`"}`))
	h.answers(400, temp.Token, "POST /v1/tokens", `{"name": "longer", "expires": "`+later+`"}`, "expires by "+end)
	h.answers(400, temp.Token, "POST /v1/users", `{"name": "Heir", "rights": ["admin"], "token_expires": "`+later+`"}`, "expires by "+end)
	h.answers(200, temp.Token, "POST /v1/tokens", `{"name": "unsaid"}`, `"expires":"`+end)
	h.answers(200, temp.Token, "POST /v1/users", `{"name": "Heir", "rights": ["view"]}`, `"token_expires":"`+end)
	for _, path := range []string{"/v1/parties/BBB/secret", "/v1/parties/BBB/fix-secret", userPath(temp) + "/invitation", userPath(temp) + "/reset"} {
		h.answers(403, temp.Token, "POST "+path, "", "would outlast it")
	}
	operator := parse[api.AddedUser](h.T, h.answers(200, "OPS", "POST /v1/users", `{"name": "Temp", "rights": ["admin"], "token_expires": "`+end+`"}`))
	h.answers(403, operator.Token, "POST /v1/reference", "party,sha256\nBBB,"+strings.Repeat("5a", 32)+"\n", "would outlast it")
	soon := time.Now().UTC().Add(time.Hour).Format(time.RFC3339)
	h.answers(200, h.mint(temp.Token, `{"name": "an hour", "expires": "`+soon+`"}`).Secret, "POST /v1/login", "", `"expires":"`+soon)

	// A machine that is too slow to open a stream in a token's life gets a longer one.
	for life := 300 * time.Millisecond; life < time.Minute; life *= 2 {
		made := h.call(temp.Token, http.MethodPost, "/v1/tokens", fmt.Sprintf(`{"name": %q, "expires": %q}`, life, time.Now().Add(life).Format(time.RFC3339Nano)))
		brief := parse[api.MadeToken](h.T, made.body).Secret
		if status, events := h.stream(brief); status == http.StatusOK {
			must(io.ReadAll(events))
			h.answers(401, brief, "GET /v1/me", "")
			h.answers(200, temp.Token, "GET /v1/tokens", "", `"expired":true`)
			return
		}
	}
	h.Error("no token that expires could open a stream")
}

// stream opens the caller's event stream, which lasts until the test ends. Reading it fails after a minute.
func (h *house) stream(caller string) (status int, events io.Reader) {
	response := must((&http.Client{Timeout: time.Minute}).Do(h.request(caller, http.MethodGet, "/v1/messages?format=events", ""))) //nolint:bodyclose // It is closed as the test ends.
	h.Cleanup(func() { response.Body.Close() })
	return response.StatusCode, response.Body
}

func shuttingOutEndsStreams(h *house) {
	users, streams := map[string]api.AddedUser{}, map[string]io.Reader{}
	for name := range strings.FieldsSeq("removed revoked demoted staying") {
		users[name] = h.enrol("AAA", name, "trade")
		_, streams[name] = h.stream(users[name].Token)
	}
	// A user here may have one poll, so the refusal of either shows that the other is waiting.
	polling, polls := h.enrol("AAA", "polling", "view"), make(chan reply, 2)
	for range 2 {
		go func() { polls <- h.call(polling.Token, http.MethodGet, "/v1/messages?wait=60&after=99", "") }()
	}
	contains(h.T, (<-polls).body, "polling of AAA has 1 long polls")
	h.answers(200, "AAA", "DELETE "+userPath(polling), "")
	select {
	case r := <-polls:
		contains(h.T, r.body, "UNAUTHENTICATED")
	case <-time.After(50 * time.Second):
		h.Error("a removed user's long poll goes on")
	}

	h.answers(200, "AAA", "PATCH "+userPath(users["demoted"]), `{"rights": ["view"]}`)
	must(io.ReadAll(streams["demoted"]))
	h.answers(200, "AAA", "DELETE "+userPath(users["removed"]), "")
	h.answers(200, "AAA", "DELETE /v1/tokens/"+string(users["revoked"].TokenID), "")
	id := h.present("NOVATED", "AFTERWARDS")
	for _, name := range []string{"removed", "revoked"} {
		if sent := string(must(io.ReadAll(streams[name]))); strings.Contains(sent, id) {
			h.Errorf("the %s user was sent %s", name, sent)
		}
	}
	for events := bufio.NewScanner(streams["staying"]); events.Scan(); {
		if strings.Contains(events.Text(), id) {
			return
		}
	}
	h.Error("the colleague's stream ended without the trade")
}

// halfSent has the house admit a POST, and returns the way to send its body and get the status.
func (h *house) halfSent(token, path, body string) (finish func() int) {
	conn := must(net.Dial("tcp", strings.TrimPrefix(h.url, "http://")))
	h.Cleanup(func() { conn.Close() })
	fmt.Fprintf(conn, "POST %s HTTP/1.1\r\nHost: house\r\nAuthorization: Bearer %s\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n", path, token, len(body))
	answers := bufio.NewReader(conn)
	status := func() int {
		response := must(http.ReadResponse(answers, nil)) //nolint:bodyclose // It is closed on the next line.
		defer response.Body.Close()
		return response.StatusCode
	}
	if got := status(); got != http.StatusContinue {
		h.Fatalf("POST %s was not admitted: %d", path, got)
	}
	return func() int {
		fmt.Fprint(conn, body)
		return status()
	}
}

func aWaitingRequestIsJudgedAgain(h *house) {
	users, finish := map[string]api.AddedUser{}, map[string]func() int{}
	for name := range strings.FieldsSeq("sacked moved kept") {
		users[name] = h.enrol("BBB", name, "admin")
		finish[name] = h.halfSent(users[name].Token, "/v1/users", `{"name": "friend of `+name+`", "rights": ["admin"]}`)
	}
	h.answers(200, "BBB", "DELETE "+userPath(users["sacked"]), "")
	h.answers(200, "BBB", "PATCH "+userPath(users["moved"]), `{"rights": ["trade"]}`)
	for name, want := range map[string]int{"sacked": 401, "moved": 403, "kept": 200} {
		got := finish[name]()
		if acted := strings.Contains(h.answers(200, "BBB", "GET /v1/users", ""), "friend of "+name); got != want || acted != (want == 200) {
			h.Errorf("the %s user's request gave %d, want %d; it acted: %t", name, got, want, acted)
		}
	}
}

func usersCannotTakeEveryPoll(h *house) {
	const party = "TWINLUL0XXX"
	opens := func(caller string, want int, words ...string) {
		h.Helper()
		status, body := h.stream(caller)
		if status != want {
			h.Fatalf("a stream gave %d, want %d", status, want)
		}
		if status != http.StatusOK {
			contains(h.T, string(must(io.ReadAll(body))), words...)
		}
	}
	for i := range 6 {
		greedy := h.enrol(party, fmt.Sprint("greedy", i), "view")
		opens(greedy.Token, 200)
		opens(greedy.Token, 429, greedy.Name+" of "+party+" has 1 long polls")
	}
	opens(h.enrol(party, "seventh", "view").Token, 429, "not counting its administrators, has 6")
	opens(h.enrol(party, "administrator", "admin").Token, 200)
	opens(party, 200)
	opens(party, 429, party+" has 8 long polls")
}

func fixHasASecretOfItsOwn(h *house) {
	const path = " /v1/parties/AFFIRM/fix-secret"
	address, user := get[api.Caller](h, "AFFIRM", "/v1/me").FIXAddress, h.enrol("AFFIRM", "fixer", "admin")
	logOn := func(password string, admitted bool) {
		h.Helper()
		session, err := client.Dial(h.Context(), address, client.Options{Party: "AFFIRM", Password: password, House: "NOVATE", Version: spec.FIX44, Reset: true})
		if (err == nil) != admitted || err != nil && !strings.Contains(err.Error(), "Password (554)") {
			h.Fatalf("the logon gave %v; it should get in: %t", err, admitted)
		}
		if err == nil {
			h.Cleanup(func() { session.Close() })
		}
	}
	isLoggedOn := func(want bool) {
		h.Helper()
		state := fmt.Sprintf(`"logged_on":%t`, want)
		for deadline := time.Now().Add(time.Minute); !strings.Contains(h.answers(200, user.Token, "GET /v1/sessions", ""), state); time.Sleep(10 * time.Millisecond) {
			if time.Now().After(deadline) {
				h.Fatalf("the session never had %s", state)
			}
		}
	}
	logOn(user.Token, false)
	logOn(h.secrets["AFFIRM"], true)
	h.answers(404, user.Token, "DELETE"+path, "", "no FIX secret")
	h.answers(403, "VENUE", "POST"+path, "")
	isLoggedOn(true)

	first := parse[api.Secret](h.T, h.answers(200, user.Token, "POST"+path, "")).Secret
	isLoggedOn(false)
	h.answers(200, "AFFIRM", "GET"+path, "", `"separate":true`)
	h.answers(401, first, "GET /v1/me", "")
	expect(h.T, 1, h.as("AFFIRM", "submit", "testdata/ndf-fix44.fix"), "NOVATE_FIX_SECRET")
	logOn(h.secrets["AFFIRM"], false)
	logOn(first, true)
	isLoggedOn(true)
	partys := parse[api.Secret](h.T, h.answers(200, user.Token, "POST /v1/parties/AFFIRM/secret", "")).Secret
	isLoggedOn(true)

	second := parse[api.Secret](h.T, h.answers(200, "OPS", "POST"+path, "")).Secret
	logOn(first, false)
	logOn(second, true)
	h.answers(200, partys, "DELETE"+path, "", `"separate":false`)
	isLoggedOn(false)
	logOn(second, false)
	logOn(partys, true)
}

func TestOneUserCannotUseUpItsPartysPaceOrConnections(t *testing.T) {
	t.Parallel()
	for setting, refusal := range map[string]string{
		"requests_a_second = 1000000": "greedy of AAA has made more than 2 requests a second",
		"party_connections = 2048":    "greedy of AAA has 2 HTTP connections",
	} {
		h := newHouse(t)
		h.edit("novate.toml", setting, strings.Fields(setting)[0]+" = 16")
		h.serve("--clock", monday)
		greedy, colleague := h.enrol("AAA", "greedy", "view"), h.enrol("AAA", "colleague", "view")
		// Each call has a connection of its own, which stays open.
		call := func(token string) string {
			transport := new(http.Transport)
			t.Cleanup(transport.CloseIdleConnections)
			response := must(transport.RoundTrip(h.request(token, http.MethodGet, "/v1/me", ""))) //nolint:bodyclose // It is closed on the next line.
			defer response.Body.Close()
			return string(must(io.ReadAll(response.Body)))
		}
		var answers strings.Builder
		for range 40 {
			answers.WriteString(call(greedy.Token))
		}
		contains(t, answers.String(), refusal)
		contains(t, call(colleague.Token), `"name":"colleague"`)
	}
}
