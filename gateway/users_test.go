package gateway_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
)

// answers makes a request, such as "GET /v1/me", and returns the body, which must have the status and the words.
func (h *house) answers(status int, caller, request, body string, words ...string) string {
	h.Helper()
	return h.gets(caller, request, body, status, words...).body
}

// enrol adds a user to the caller's party. rights has spaces.
func (h *house) enrol(caller, name, rights string) api.AddedUser {
	h.Helper()
	body := fmt.Sprintf(`{"name": %q, "email": "%[1]s@example.com", "rights": ["%s"]}`, name, strings.ReplaceAll(rights, " ", `", "`))
	return parse[api.AddedUser](h.T, h.answers(200, caller, "POST /v1/users", body))
}

func userPath(user api.AddedUser) string { return "/v1/users/" + string(user.ID) }

func TestUsers(t *testing.T) {
	t.Parallel()
	shared := newHouse(t)
	shared.edit("novate.toml", "failed_logins_a_minute = 60", "failed_logins_a_minute = 6000")
	shared.edit("novate.toml", "party_polls = 64", "party_polls = 8")
	shared.serve("--clock", monday)
	for _, part := range []struct {
		name string
		test func(*house)
	}{
		{"bad input", badUsersAreExplained},
		{"every role", everyRoleManagesItsOwnUsers},
		{"last administrator", aPartyKeepsAnAdministrator},
		{"two at once", oneEmailMakesOneUser},
		{"own tokens", aUserManagesOnlyItsOwnTokens},
		{"expiry", aTokenIsNotOutlived},
		{"links", aLinkEndsWithWhoeverSawIt},
		{"streams", shuttingOutEndsStreams},
		{"waiting request", aWaitingRequestIsJudgedAgain},
		{"shares", usersCannotTakeEveryPoll},
		{"FIX secret", fixHasASecretOfItsOwn},
	} {
		t.Run(part.name, func(t *testing.T) {
			h := *shared
			h.T = t
			part.test(&h)
		})
	}
}

func badUsersAreExplained(h *house) {
	ann := h.enrol("KES", "ann", "View TRADE view")
	h.answers(200, ann.Token, "GET /v1/me", "", `"name":"ann"`, `"rights":["view","trade"]`)
	before := h.answers(200, "KES", "GET /v1/users?removed=true", "")
	for body, want := range map[string]string{
		`"name": "Bo", "rights": ["tresury"]`:                                            `\"tresury\", which is no right; the rights are view, trade, treasury, risk, admin`,
		`"name": "Bo", "rights": []`:                                                     "rights is empty",
		`"name": "Bo"`:                                                                   "rights is missing",
		`"name": "Bo", "rights": "view"`:                                                 "rights is a JSON string",
		`"name": " ", "rights": ["view"]`:                                                "the name is",
		`"name": "\u3164", "rights": ["view"]`:                                           "the name is",
		`"name": "Bo\nOPS", "rights": ["view"]`:                                          "one line",
		`"name": "Bo\u202eoB", "rights": ["view"]`:                                       "visible characters",
		`"name": "` + strings.Repeat("é", 101) + `", "rights": ["view"]`:                 "at most 100",
		`"name": "Bo", "email": "Bo <bo@example.com>", "rights": ["view"]`:               "one address",
		`"name": "Bo", "rights": ["view"], "token_expires": "2020-01-01T00:00:00Z"`:      "give a later time",
		`"name": "Bo", "rights": ["view"], "token_expires": "9999-12-31T23:00:00-05:00"`: "after the year 9999",
	} {
		h.answers(400, "KES", "POST /v1/users", "{"+body+"}", want)
	}
	h.answers(409, "KES", "POST /v1/users", `{"name": "Bo", "email": "ANN@Example.com", "rights": ["view"]}`, "already that of ann")
	h.answers(404, "OPS", "POST /v1/users", `{"party": "NOBODY", "name": "Bo", "rights": ["view"]}`, "no party")
	h.answers(400, "KES", "PATCH "+userPath(ann), `{"name": "Anne", "rights": ["root"]}`, "no right")
	h.answers(400, "KES", "PATCH "+userPath(ann), `{"party": "AAA"}`, "no field")
	for _, command := range [][]string{{"users", "add", "Bo", "view"}, {"tokens", "add", "second"}, {"fix-secret", "new", "KES"}} {
		expect(h.T, 1, h.as("KES", append(command, "--idempotency-key", "one")...), "takes no Idempotency-Key")
	}
	if after := h.answers(200, "KES", "GET /v1/users?removed=true", ""); after != before {
		h.Errorf("refusals changed the users from %s to %s", before, after)
	}
	h.answers(200, "KES", "POST /v1/users", `{"name": " Zoë  O'Brien-李 ", "rights": ["view"]}`, `"name":"Zoë O'Brien-李"`)
	if invited := h.answers(200, "KES", "POST /v1/users", `{"name": "Cy", "rights": ["view"], "no_token": true}`); strings.Contains(invited, "token") {
		h.Errorf("a user with no token is %s", invited)
	}
	h.expectPagesToAddUp("users users after")
}

func everyRoleManagesItsOwnUsers(h *house) {
	stranger := h.enrol("CCC", "stranger", "admin")
	for party := range strings.FieldsSeq(everyone) {
		chief := h.enrol(party, "chief", "admin")
		clerk := h.enrol(chief.Token, "clerk", "trade treasury risk")
		h.answers(200, clerk.Token, "GET /v1/me", "", `"code":"`+party+`"`, `"id":"`+string(clerk.ID)+`"`)
		for _, request := range []string{"POST /v1/users", "PATCH " + userPath(clerk), "DELETE " + userPath(chief), "POST /v1/parties/" + party + "/secret"} {
			h.answers(403, clerk.Token, request, `{"rights": ["admin"]}`, "needs the right admin")
		}
		for _, method := range []string{"GET ", "PATCH ", "DELETE "} {
			h.answers(404, stranger.Token, method+userPath(clerk), `{}`, "knows no user")
		}
		h.answers(403, stranger.Token, "POST /v1/users", `{"party": "`+party+`", "name": "Mole", "rights": ["view"]}`, "only itself")
		h.answers(403, stranger.Token, "GET /v1/users?party="+party, "")

		stale := h.etag(chief.Token, userPath(clerk))
		h.answers(200, chief.Token, "PATCH "+userPath(clerk), `{"name": "Clara", "rights": ["view"]}`, `"email":"clerk@example.com"`)
		contains(h.T, h.callIf(chief.Token, "PATCH "+userPath(clerk), `{"rights": ["trade"]}`, stale).body, "STALE_COPY")
		h.answers(200, clerk.Token, "GET /v1/me", "", `"name":"Clara"`, `"rights":["view"]`)
		h.answers(200, chief.Token, "DELETE "+userPath(clerk), "")
		h.answers(401, clerk.Token, "GET /v1/me", "")
		h.answers(404, chief.Token, "DELETE "+userPath(clerk), "", "has been removed")
		h.answers(404, chief.Token, "PATCH "+userPath(clerk), `{"name": "Back"}`, "has been removed")
		h.answers(200, chief.Token, "GET "+userPath(clerk), "", `"name":"Clara"`, `"removed":"2026-06-15T09:00:00Z"`)
		if again := h.enrol(chief.Token, "clerk", "view"); again.ID == clerk.ID {
			h.Errorf("the ID %s was used again", again.ID)
		}
		if listed := get[api.Users](h, chief.Token, "/v1/users?party="+party).Users; len(listed) != 2 {
			h.Errorf("%s has the users %v, want two", party, listed)
		}
	}
	if listed := get[api.Users](h, stranger.Token, "/v1/users?removed=true").Users; len(listed) != 1 {
		h.Errorf("CCC sees the users %v, want its one", listed)
	}
	operator := h.enrol("OPS", "olga", "admin")
	h.answers(200, operator.Token, "POST /v1/users", `{"party": "ccc", "name": "Cy", "rights": ["view"]}`, `"party":"CCC"`)
	h.answers(200, operator.Token, "DELETE "+userPath(stranger), "")
}

func aPartyKeepsAnAdministrator(h *house) {
	only := h.enrol("SEF", "only", "admin")
	h.answers(409, only.Token, "DELETE "+userPath(only), "", "last administrator of SEF")
	h.answers(409, only.Token, "PATCH "+userPath(only), `{"rights": ["trade"]}`, "last administrator of SEF")
	h.answers(200, only.Token, "POST /v1/users", `{"name": "Not yet invited", "rights": ["admin"], "no_token": true}`)
	h.answers(409, only.Token, "DELETE "+userPath(only), "", "who has a password or a token")
	heir := h.enrol(only.Token, "heir", "admin")
	h.answers(200, only.Token, "DELETE "+userPath(only), "")
	h.answers(200, "SEF", "DELETE "+userPath(heir), "")

	h.answers(200, "OPS", "POST /v1/parties", `{"code": "BARE", "role": "source"}`)
	bare := parse[api.AddedUser](h.T, h.answers(200, "OPS", "POST /v1/users", `{"party": "BARE", "name": "Bea", "rights": ["admin"]}`))
	h.answers(200, "OPS", "DELETE "+userPath(bare), "")
}

func oneEmailMakesOneUser(h *house) {
	var all sync.WaitGroup
	statuses := make([]int, 16)
	for i := range statuses {
		all.Go(func() {
			statuses[i] = h.call("GANNUS30XXX", http.MethodPost, "/v1/users", `{"name": "Twin", "email": "twin@example.com", "rights": ["view"]}`).status
		})
	}
	all.Wait()
	if text := fmt.Sprint(statuses); strings.Count(text, "200") != 1 || strings.Count(text, "409") != len(statuses)-1 {
		h.Errorf("one user added %d times at once: %v", len(statuses), statuses)
	}
}

func TestOnlyWhatLetsSomeoneInWaitsForApproval(t *testing.T) {
	t.Parallel()
	h := newHouse(t).withSecondOperator().serve("--clock", monday)
	ann := h.enrols("OPS", "OPS2", "AAA", "ann", "ann", "trade treasury")
	for _, edit := range []string{`{"rights": ["trade", "risk"]}`, `{"rights": ["trade"], "email": "other@example.com"}`, `{"name": "Bo"}`} {
		h.asks("OPS", "PATCH "+ann, edit)
	}
	fixSecret := h.asks("OPS", "POST /v1/parties/AAA/fix-secret", "")
	h.answers(200, "ann", "GET /v1/me", "", `"name":"ann"`, `"rights":["trade","treasury"]`, `"fix_secret":false`)
	h.approves("OPS2", fixSecret, 200, `"secret"`)

	h.answers(200, "OPS", "PATCH "+ann, `{"rights": ["trade"]}`)
	h.answers(200, "ann", "GET /v1/me", "", `"rights":["trade"]`, `"fix_secret":true`)
	h.answers(200, "OPS", "DELETE /v1/tokens/"+string(h.mint(h.secrets["ann"], `{"name": "second"}`).ID), "")
	h.answers(200, "OPS", "DELETE "+ann, "")
	h.answers(401, "ann", "GET /v1/me", "")

	// A token that expires bounds what it asks for, and not what it approves.
	const robot, end, later = `{"party": "AAA", "name": "Robot", "rights": ["view"]`, "2100-01-01T00:00:00Z", "2200-01-01T00:00:00Z"
	asked := h.asks("OPS", "POST /v1/users", `{"party": "OPS2", "name": "Temp", "rights": ["admin"], "token_expires": "`+end+`"}`)
	temp := parse[api.AddedUser](t, h.approves("OPS2", asked, 200).body).Token
	h.answers(400, temp, "POST /v1/users", robot+"}", "token_expires is missing", end)
	h.answers(403, temp, "POST /v1/parties/AAA/fix-secret", "", "would outlast it")
	h.approves(temp, h.asks("OPS", "POST /v1/users", robot+`, "token_expires": "`+later+`"}`), 200, later)
	if lasting := parse[api.AddedUser](t, h.approves(temp, h.asks("OPS", "POST /v1/users", robot+"}"), 200).body); !lasting.TokenExpires.IsZero() {
		t.Errorf("a token that was asked for with no end expires at %s", lasting.TokenExpires)
	}

	// A suspended operator can do nothing but sign out.
	h.answers(200, "OPS", "PATCH /v1/parties/OPS2", `{"suspended": true}`)
	h.answers(403, temp, "POST /v1/login", "", "is suspended")
	h.answers(200, temp, "DELETE /v1/login", "")
}
