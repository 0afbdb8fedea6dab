package gateway_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"

	"github.com/novate-fx/novate/gateway/internal/api"
)

// enrols adds a user, whom later calls know by name, and returns the user's path. With no approver it must go at once.
func (h *house) enrols(maker, approver, party, name, mailbox, rights string) string {
	h.Helper()
	body := fmt.Sprintf(`{"party": %q, "name": %q, "email": "%s@example.com", "rights": ["%s"]}`, party, name, mailbox, strings.ReplaceAll(rights, " ", `", "`))
	var r reply
	if approver == "" {
		r = h.gets(maker, "POST /v1/users", body, http.StatusOK)
	} else {
		r = h.approves(approver, h.asks(maker, "POST /v1/users", body), http.StatusOK)
	}
	added := parse[struct{ ID, Token string }](h.T, r.body)
	h.secrets[name] = added.Token
	return "/v1/users/" + added.ID
}

func TestOnePersonCannotBeTwo(t *testing.T) {
	t.Parallel()
	s := newMailServer(t, "starttls")
	h := mailingHouse(t, s, "starttls").withSecondOperator().serve("--clock", monday)
	ann := h.enrols("OPS", "OPS2", "OPS", "Ann", "ann", "treasury")
	bob := h.enrols("OPS", "OPS2", "OPS", "Bob", "bob", "treasury")
	h.enrols("OPS", "OPS2", "OPS2", "Ann elsewhere", "ANN", "treasury")
	h.enrols("OPS", "OPS2", "OPS", "Rita", "rita", "risk")
	h.enrols("OPS", "OPS2", "OPS", "Cy", "cy", "treasury")
	h.secrets["Ann again"] = parse[struct{ Token string }](t, h.gets("Ann", "POST /v1/tokens", `{"name": "second"}`, 200).body).Token
	h.approves("OPS2", h.asks("OPS", "PUT /v1/parties/OPS/email", `{"addresses": ["desk@example.com", "cy@example.com"]}`), 200)
	if strings.Contains(h.journalText(), h.secrets["Ann"]) {
		t.Error("a user's token is in the journal")
	}

	a := h.asks("Ann", "POST "+depositsPath, depositOf("5000000", "W1"))
	for _, sameOrUnfit := range []string{"Ann", "Ann again", "Ann elsewhere", "OPS", "OPS2", "Rita"} {
		h.approves(sameOrUnfit, a, 403)
	}
	h.gets("Rita", "GET /v1/approvals/"+string(a.ID)+"/body", "", 403, "needs the right treasury")
	h.approves("Bob", a, 200)
	h.approves("Cy", a, 409, "approved by Bob of OPS")
	h.cccHas("6000000")
	h.gets("OPS", "GET /v1/audit?action=deposit", "", 200, `"user":"Ann"`, `"approver":"Bob"`, `"to":"6000000"`)
	h.gets("OPS", "GET /v1/audit?user=Ann", "", 200, "ask for approval", `"subject":"request `+string(a.ID))
	h.awaitMail()
	const needed = "Ann of OPS asks for your approval of R000000000007"
	s.expect(t, "bob", needed)
	s.expect(t, "ann", "was approved by Bob of OPS")
	s.expect(t, "cy", "request approved (R000000000006)", needed, "request approved (R000000000007)")
	s.expect(t, "rita")

	t.Log("a maker who has gone, or has lost the right, is not acted for")
	anns, bobs := h.asks("Ann", "POST "+depositsPath, depositOf("1", "W2")), h.asks("Bob", "POST "+depositsPath, depositOf("2", "W3"))
	h.gets("OPS", "DELETE "+ann, "", 200)
	h.approves("OPS2", h.asks("OPS", "PATCH "+bob, `{"rights": ["risk"]}`, `"from":"treasury","to":"risk"`), 200)
	h.approves("Cy", anns, 409, "has since been removed")
	h.approves("Cy", bobs, 409, "no longer has the right treasury")
	h.stands(anns, "REFUSED")
	h.gets("OPS", "GET /v1/audit?limit=1", "", 200, "refuse request", `"user":"Bob"`, `"approver":"Cy"`)
	h.approves("Ann elsewhere", h.asks("OPS", "POST "+depositsPath, depositOf("3", "W4")), 403) // She may still know that secret.
	h.cccHas("6000000")
}

func TestAMemberAsksForASecondPerson(t *testing.T) {
	t.Parallel()
	h := newHouse(t).serve("--clock", "2026-06-15T08:00:00Z")
	const withdraw, choose = "POST /v1/collateral/withdrawals", "POST /v1/members/AAA/second-person"
	withdrawal := func(reference string) string {
		return `{"member": "AAA", "account": "H", "asset": "USD", "amount": "1000", "reference": "` + reference + `"}`
	}
	transfer := func(from, to string) string {
		contract := get[api.ClearedTrade](h, from, "/v1/trades/"+h.present("NOVATED", from+to)).Contracts[0].ID
		return fmt.Sprintf(`{"reference": "%s%s", "from": "%[1]s/H", "to": "%[2]s/H", "contracts": [{"contract": %q}]}`, from, to, contract)
	}
	h.enrols("AAA", "", "AAA", "Ann", "ann", "treasury trade admin")
	h.gets("Ann", choose, `{"required": true}`, 409, "needs two users")
	bob := h.enrols("AAA", "", "AAA", "Bob", "bob", "treasury trade admin")
	h.gets("Ann", withdraw, withdrawal("ALONE"), 200)
	h.run("AAA", 0, "approvals require AAA on", "need a second person")

	a := h.asks("Ann", withdraw, withdrawal("TWO"))
	h.approves("AAA", a, 403)
	h.approves("BBB", a, 404)
	h.approves("OPS", a, 404)
	h.approves("Bob", a, 200, `"reference":"TWO"`)
	h.asks("AAA", withdraw, withdrawal("SECRET"), "Nobody can approve this now", "make it as a user")
	h.gets("BBB", strings.Replace(choose, "AAA", "BBB", 1), `{"required": false}`, 200)

	out := h.asks("Ann", "POST /v1/transfers", transfer("AAA", "KES"))
	if printed := fmt.Sprint(out.Changes); strings.Contains(printed, "KES/H:") {
		t.Errorf("AAA is shown KES's business: %s", printed)
	}
	h.approves("Bob", out, 200)
	answer := "POST /v1/transfers/" + string(parse[api.Transfer](t, h.gets("BBB", "POST /v1/transfers", transfer("BBB", "AAA"), 200).body).ID) + "/answer"
	consent := h.asks("Ann", answer, `{"grant": true}`)
	h.gets("Ann", answer, `{"grant": false}`, 200)
	h.approves("Bob", consent, 409)

	t.Log("one administrator can neither make a second voice nor turn it off")
	h.asks("Ann", "POST /v1/users", `{"name": "Puppet", "rights": ["treasury"]}`)
	h.asks("Ann", "PATCH "+bob, `{"email": "puppet@example.com"}`)
	h.gets("Ann", "DELETE "+bob, "", 200)
	h.approves("Ann", h.asks("Ann", choose, `{"required": false}`, "Nobody can approve this now", "An operator can"), 403)
	h.run("AAA", 0, "approvals require AAA", "Fewer than two users of AAA have the right treasury")
	h.run("OPS", 0, "approvals require AAA off", "need no second person")
	h.gets("Ann", withdraw, withdrawal("AGAIN"), 200)
}

// asksByPassword invites an operator's user, who signs in and asks for a deposit.
func (h *house) asksByPassword(user, deposit string) api.Approval {
	token := parse[api.Invitation](h.T, h.approves("OPS2", h.asks("OPS", "POST "+user+"/invitation", ""), 200).body).Token
	seed := parse[struct{ Seed string }](h.T, h.gets("", "POST /v1/login/invitation", `{"token": "`+token+`"}`, 200).body).Seed
	login := h.gets("", "POST /v1/login/invitation/accept", fmt.Sprintf(`{"token": %q, "seed": %q, "password": "quince harbour ninety", "code": %q}`,
		token, seed, must(totp.GenerateCode(seed, time.Now()))), 200)
	request := h.request("", http.MethodPost, depositsPath, deposit)
	request.Header.Set("Novate-CSRF-Token", parse[api.Login](h.T, login.body).CSRFToken)
	for _, line := range login.header["Set-Cookie"] {
		request.AddCookie(must(http.ParseSetCookie(line)))
	}
	return parse[api.OneApproval](h.T, h.send(request).body).Approval
}

func TestARequestEndsWithWhatItWasMadeWith(t *testing.T) {
	t.Parallel()
	h := newHouse(t, "--guarded").serve("--clock", monday)
	const deposit, stolen = "POST " + depositsPath, "may have been stolen"
	ann := h.enrols("OPS", "OPS2", "OPS", "Ann", "ann", "treasury")
	h.secrets["Ann again"] = parse[struct{ Token string }](t, h.gets("Ann", "POST /v1/tokens", `{"name": "second"}`, 200).body).Token
	byToken, bySecret := h.asks("Ann", deposit, depositOf("1", "W1")), h.asks("OPS", deposit, depositOf("20", "W2"))
	untouched := h.asks("Ann again", deposit, depositOf("300", "W3"))
	h.gets("Ann again", "DELETE /v1/tokens/K000000000001", "", 200)
	h.secrets["OPS"] = parse[api.Secret](t, h.gets("OPS", "POST /v1/parties/OPS/secret", "", 200).body).Secret
	again := h.asks("Ann again", deposit, depositOf("1", "W1"))
	for _, a := range []api.Approval{byToken, bySecret} {
		h.stands(a, "WAITING", "The house will refuse this", stolen)
		h.approves("OPS2", a, 409, stolen)
		h.stands(a, "REFUSED")
	}
	h.approves("OPS2", untouched, 200)
	h.approves("OPS2", again, 200)
	h.cccHas("1000301")

	byPassword := h.asksByPassword(ann, depositOf("4000", "W4"))
	if len(byPassword.Warnings) > 0 {
		t.Errorf("a request by password has the warnings %q", byPassword.Warnings)
	}
	h.approves("OPS2", h.asks("OPS", "POST "+ann+"/reset", ""), 200)
	h.approves("OPS2", byPassword, 409, stolen)
	h.gets("OPS", "POST /v1/parties/AAA/certificates", `{"pem": "-----BEGIN EC PRIVATE KEY-----\nhunter2"}`, 400, "holds a private key")
}

func TestOnlyAdministratorsReadOfUsers(t *testing.T) {
	t.Parallel()
	h := newHouse(t, "--guarded").serve("--clock", monday)
	h.enrols("OPS", "OPS2", "OPS", "Viv", "viv", "view")
	h.enrols("AAA", "", "AAA", "Val", "val", "view")
	edit := "PATCH " + h.enrols("AAA", "", "AAA", "Ann", "private", "treasury")
	h.gets("Val", "POST /v1/tokens", `{"name": "laptop"}`, 200)
	approved := h.asks("OPS", edit, `{"email": "private2@example.com"}`, "; email private2@")
	h.approves("OPS2", approved, 200)
	rejected := "/v1/approvals/" + string(h.asks("OPS", edit, `{"email": "private3@example.com"}`).ID)
	h.gets("OPS2", "POST "+rejected+"/reject", `{"reason": "no"}`, 200, "private3")

	contains(t, h.seen("AAA"), "private@")
	contains(t, h.trail("OPS", "party=AAA"), "private2@")
	contains(t, h.trail("Val", ""), "AAA|add user|\n  users|changes||(for administrators)\n", "|name||laptop")
	lacks(t, h.seen("Val")+h.seen("Viv"), "private", "|rights|", ",rights,")
	for _, path := range []string{"/v1/approvals?all=true", rejected, "/v1/messages?wait=0"} {
		lacks(t, h.gets("Viv", "GET "+path, "", 200, "Change a user").body, "private")
	}
	h.gets("Viv", "GET /v1/approvals/"+string(approved.ID)+"/answer", "", 403, "needs the right admin")
}

func TestAMakersEmailsAreCappedEachDay(t *testing.T) {
	t.Parallel()
	s := newMailServer(t, "starttls")
	h := mailingHouse(t, s, "starttls").withSecondOperator().serve("--clock", monday)
	h.approves("OPS", h.asks("OPS2", "PUT /v1/parties/OPS2/email", `{"addresses": ["desk@example.com"]}`), 200)
	want := []string{"request approved"}
	for i := range 201 {
		a := h.asks("OPS", "POST "+depositsPath, depositOf("1", "W"))
		if h.gets("OPS", "POST /v1/approvals/"+string(a.ID)+"/withdraw", "", 200); i < 200 {
			want = append(want, fmt.Sprintf("approval needed (%s)", a.ID))
		}
	}
	h.awaitMail()
	s.expect(t, "desk", want...)
	h.gets("OPS", "POST /v1/clock", `{"to": "2026-06-16T09:00:00Z"}`, 200)
	next := h.asks("OPS", "POST "+depositsPath, depositOf("1", "W"))
	h.awaitMail()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	contains(t, strings.Join(s.inbox["desk@example.com"], "\n"), fmt.Sprintf("approval needed (%s)", next.ID))
}
