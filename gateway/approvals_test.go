package gateway_test

import (
	"compress/gzip"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
)

const depositsPath = "/v1/collateral/deposits"

// withSecondOperator turns on that safeguard alone, in a house that is not yet served.
func (h *house) withSecondOperator() *house {
	h.edit("novate.toml", "second_operator = false", "second_operator = true")
	h.edit("parties.csv", "", "OPS2,Second desk,operator"+strings.Repeat(",", strings.Count(strings.SplitN(h.read("parties.csv"), "\n", 2)[0], ",")-2)+"\n")
	h.giveSecret("OPS2")
	return h
}

// giveSecret puts a party's new secret in the files.
func (h *house) giveSecret(party string) {
	was, secret := h.secrets[party], party+"-"+h.secrets[party]+"-SECRET"
	h.secrets[party] = secret
	if hash := fmt.Sprintf("%x", sha256.Sum256([]byte(secret))); was == "" {
		h.edit("credential-hashes.csv", "", party+","+hash+"\n")
		h.edit("credentials.json", "{", fmt.Sprintf("{%q: %q,", party, secret))
	} else {
		h.edit("credential-hashes.csv", fmt.Sprintf("%x", sha256.Sum256([]byte(was))), hash)
	}
}

func depositOf(amount, reference string) string {
	return fmt.Sprintf(`{"member": "CCC", "account": "H", "currency": "USD", "amount": %q, "reference": %q}`, amount, reference)
}

// gets takes a request such as "POST /v1/runs", and checks its status and some texts of its body.
func (h *house) gets(party, request, body string, status int, wanted ...string) reply {
	h.Helper()
	method, path, _ := strings.Cut(request, " ")
	r := h.call(party, method, path, body)
	if r.status != status {
		h.Fatalf("%s as %s: %d %s, want %d", request, party, r.status, r.body, status)
	}
	contains(h.T, r.body, wanted...)
	return r
}

func (h *house) asks(party, request, body string, wanted ...string) api.Approval {
	h.Helper()
	return parse[api.OneApproval](h.T, h.gets(party, request, body, http.StatusAccepted, wanted...).body).Approval
}

func (h *house) approves(party string, a api.Approval, status int, wanted ...string) reply {
	h.Helper()
	return h.gets(party, "POST /v1/approvals/"+string(a.ID)+"/approve", "", status, wanted...)
}

func (h *house) stands(a api.Approval, status string, wanted ...string) {
	h.Helper()
	h.gets(string(a.Maker.Party), "GET /v1/approvals/"+string(a.ID), "", http.StatusOK, append(wanted, `"status":"`+status+`"`)...)
}

func (h *house) cccHas(want string) {
	h.Helper()
	const member = "CCC"
	for _, account := range get[api.Accounts](h, member, "/v1/accounts").Accounts {
		if account.Account == "H" && account.Collateral.String() != want {
			h.Fatalf("%s/H has %s, want %s", member, account.Collateral, want)
		}
	}
}

// journalText is the journal, and each body or answer that it holds in base64.
func (h *house) journalText() string {
	backup := strings.NewReader(h.call("OPS", http.MethodGet, "/v1/backup", "").body)
	text := string(must(io.ReadAll(must(gzip.NewReader(backup)))))
	bodies := regexp.MustCompile(`"body":"([^"]+)"`).FindAllStringSubmatch(text, -1)
	if len(bodies) == 0 {
		h.Fatal("the journal shows no body, so it is not being read")
	}
	for _, body := range bodies {
		decoded, _ := base64.StdEncoding.DecodeString(body[1]) // A letter's body is plain.
		text += string(decoded)
	}
	return text
}

func TestAnOperatorsActWaitsForASecondPerson(t *testing.T) {
	t.Parallel()
	shared := newHouse(t).withSecondOperator().serve("--clock", "2026-06-15T08:00:00Z")
	for _, step := range []struct {
		name string
		test func(*house)
	}{
		{"a deposit", aDepositWaitsAndActsOnce},
		{"bad input", badInputMakesNoRequest},
		{"repeats", aRepeatIsNoSecondPayment},
		{"afresh", aRequestIsJudgedAfresh},
		{"commands", commandsSayThatTheyWait},
		{"races", anApprovalAndAWithdrawalHaveOneWinner},
		{"secrets", aSecretIsShownOnceAndNeverKept},
		{"bound and lapse", requestsAreBoundedAndLapse},
	} {
		t.Run(step.name, func(t *testing.T) {
			h := *shared
			h.T = t
			step.test(&h)
		})
	}
	shared.stop()
	expect(t, 0, []string{"verify", shared.dir})
}

func aDepositWaitsAndActsOnce(h *house) {
	body := depositOf("5000000", "W1")
	a := h.asks("OPS", "POST "+depositsPath, body, "amount 5,000,000 (5 million); reference W1", `"from":"1,000,000","to":"6,000,000"`)
	path := "/v1/approvals/" + string(a.ID)
	if want := fmt.Sprintf("%x", sha256.Sum256([]byte("POST "+depositsPath+"\n\n"+body))); a.Digest != want {
		h.Errorf("the digest is %s, want %s", a.Digest, want)
	}
	if got := h.gets("OPS2", "GET "+path+"/body", "", 200).body; got != body {
		h.Errorf("the body is %s", got)
	}
	h.approves("OPS", a, 403, "another person must decide")
	h.approves("CCC", a, 404)
	h.gets("CCC", "GET /v1/approvals?all=true", "", 200, `"approvals":[]`)
	h.gets("OPS", "POST "+path+"/reject", `{"reason": "mine"}`, 403)
	h.gets("OPS2", "POST "+path+"/withdraw", "", 403)
	h.gets("OPS2", "POST "+path+"/approve", `{"digest": "00"}`, 409, "not the request that you have read")
	h.gets("OPS2", "GET /v1/approvals", "", 200, `"waiting":1,"to_approve":1`)
	h.cccHas("1000000")

	var approvers sync.WaitGroup
	for range 8 {
		approvers.Go(func() {
			contains(h.T, h.call("OPS2", http.MethodPost, path+"/approve", `{"digest": "`+a.Digest+`"}`).body, `"credited":true`)
		})
	}
	approvers.Wait()
	h.cccHas("6000000")
	h.stands(a, "APPROVED", "approved by OPS2")
	h.gets("OPS", "GET "+path+"/answer", "", 200, `"credited":true`)
	h.gets("OPS", "POST "+path+"/withdraw", "", 409, "ALREADY_DONE")
}

func badInputMakesNoRequest(h *house) {
	before := get[api.Audit](h, "OPS", "/v1/audit?all=true&limit=1").Records[0].Record
	h.gets("OPS", "POST "+depositsPath, depositOf("0.001", "W2"), 400, "steps of 0.01")
	h.gets("OPS", "POST "+depositsPath, `{"member": "CCC"}`, 400, "is missing")
	h.gets("OPS", "POST "+depositsPath, strings.Replace(depositOf("1", "W2"), `"H"`, `"NONE"`, 1), 404, "no account")
	h.gets("OPS", "POST /v1/members/NOBODY/default", `{"reason": "typo"}`, 404)
	h.gets("OPS", "POST /v1/market/import", "nonsense", 400)
	h.gets("OPS", "POST /v1/reference?dry_run=true", "code,role\nNEW,source\n", 200, `"dry_run":true`)
	h.gets("OPS2", "POST /v1/approvals/R1/approve", "", 404)
	if after := get[api.Audit](h, "OPS", "/v1/audit?all=true&limit=1").Records[0].Record; after != before {
		h.Errorf("the journal went from record %d to %d", before, after)
	}
}

func aRepeatIsNoSecondPayment(h *house) {
	body := depositOf("100", "W3")
	first := h.asks("OPS", "POST "+depositsPath, body)
	if again := h.asks("OPS", "POST "+depositsPath, body, "no second request was made"); again.ID != first.ID {
		h.Errorf("the same bytes made %s and %s", first.ID, again.ID)
	}
	keyed := h.keyed("OPS", "one", depositsPath, body)
	others := h.asks("OPS2", "POST "+depositsPath, body, "OPS asked for exactly the same in "+string(first.ID))
	h.approves("OPS2", first, 200)
	if again := h.keyed("OPS", "one", depositsPath, body); again.status != 202 || again.body != keyed.body || !strings.Contains(again.body, string(first.ID)) {
		h.Errorf("the key's answer was %s, and is now %d %s", keyed.body, again.status, again.body)
	}
	h.gets("OPS", "POST /v1/approvals/"+string(others.ID)+"/reject", `{"reason": " "}`, 400)
	h.gets("OPS", "POST /v1/approvals/"+string(others.ID)+"/reject", `{"reason": "done already"}`, 200, "REJECTED")
	h.approves("OPS", others, 409, "rejected by OPS", "done already")
	h.gets("OPS2", "GET /v1/messages?wait=0", "", 200, "request rejected")
	h.approves("OPS2", h.asks("OPS", "POST "+depositsPath, body, "was approved and carried out on 2026-06-15"), 200, `"credited":false`)
	h.cccHas("6000100")
}

func aRequestIsJudgedAfresh(h *house) {
	first := h.asks("OPS", "POST /v1/parties", `{"code": "TWICE", "role": "source"}`)
	second := h.asks("OPS", "POST /v1/parties", `{"code": "TWICE", "role": "venue"}`)
	h.approves("OPS2", first, 200)
	for range 2 {
		h.approves("OPS2", second, 409, "there is already a party TWICE")
	}
	h.stands(second, "REFUSED", "there is already a party TWICE")
	stale := h.gets("OPS", "GET /v1/parties/TWICE", "", 200, `"role":"source"`).header.Get("ETag")

	one := strings.Fields(h.run("OPS", 4, `parties change TWICE {"name":"One"} --reason merger --if-match `+stale, "reason given merger"))[4]
	two := strings.Fields(h.run("OPS", 4, `parties change TWICE {"name":"Two"} --if-match `+stale))[4]
	h.run("OPS2", 0, "approvals approve "+one+" --reason seen", `"name": "One"`)
	h.run("OPS2", 1, "approvals approve "+two, "changed after your copy was read")
	h.gets("OPS", "GET /v1/approvals/"+one, "", 200, `"reason":"seen"`)
	h.gets("OPS", "GET /v1/audit?action=change+party&limit=1", "", 200, `"approver":"OPS2"`, `"reason":"merger"`)
}

func commandsSayThatTheyWait(h *house) {
	printed := h.run("OPS", 4, "deposit CCC/H USD 500000000 W4", "Nothing has happened yet.", "500,000,000 (500 million)")
	id := strings.Fields(printed)[4]
	if strings.Contains(printed, "Credited") {
		h.Errorf("the command printed:\n%s", printed)
	}
	h.run("OPS", 4, "deposit CCC/H USD 500000000 W4 --json", `{"approval":{"id":"`+id)
	h.run("OPS2", 0, "approvals", id, "of which you may approve 1")
	h.run("OPS2", 0, "approvals show "+id, "WOULD CHANGE", "506,000,100")
	h.run("OPS2", 0, "approvals show --body "+id, `"amount":"500000000"`)
	h.run("OPS", 1, "approvals approve "+id, "another person must decide")
	h.run("OPS2", 0, "approvals reject "+id+" --reason zeros", "was rejected by OPS2, and nothing changed: zeros")
	h.run("OPS", 0, "approvals withdraw "+strings.Fields(h.run("OPS", 4, "deposit CCC/H USD 1 W5"))[4], "was withdrawn by OPS")
	h.run("OPS2", 0, "approvals approve "+strings.Fields(h.run("OPS", 4, "deposit CCC/H USD 900 W6"))[4], "is approved", `"credited": true`)
	h.run("OPS2", 0, "approvals list --all --limit 2", "APPROVED", "WITHDRAWN", "For more, add --before")
	h.cccHas("6001000")
}

func anApprovalAndAWithdrawalHaveOneWinner(h *house) {
	credited := 6_001_000
	for i := range 20 {
		path := "/v1/approvals/" + string(h.asks("OPS", "POST "+depositsPath, depositOf("1", fmt.Sprint("RACE", i))).ID)
		withdrawn := make(chan reply)
		go func() { withdrawn <- h.call("OPS", http.MethodPost, path+"/withdraw", "") }()
		approval, withdrawal := h.call("OPS2", http.MethodPost, path+"/approve", ""), <-withdrawn
		if min(approval.status, withdrawal.status) != 200 || max(approval.status, withdrawal.status) != 409 {
			h.Errorf("the approval got %d %s, and the withdrawal %d %s", approval.status, approval.body, withdrawal.status, withdrawal.body)
		}
		if approval.status == 200 {
			credited++
		}
	}
	h.cccHas(fmt.Sprint(credited))
}

func aSecretIsShownOnceAndNeverKept(h *house) {
	a := h.asks("OPS", "POST /v1/parties/VENUE/secret", "")
	get[api.Caller](h, "VENUE", "/v1/me")
	secret := parse[api.Secret](h.T, h.run("OPS2", 0, "approvals approve --json "+string(a.ID))).Secret
	h.gets("VENUE", "GET /v1/me", "", 401)
	h.run("VENUE", 0, "me")
	h.approves("OPS2", a, 409, "ALREADY_DONE")
	h.gets("OPS", "GET /v1/approvals/"+string(a.ID)+"/answer", "", 404)
	if secret == "" || strings.Contains(h.journalText(), secret) {
		h.Errorf("the secret %q is in the journal", secret)
	}
}

func requestsAreBoundedAndLapse(h *house) {
	var last api.Approval
	for i := range 100 {
		last = h.asks("OPS", "POST "+depositsPath, depositOf("1", fmt.Sprint("MANY", i)))
	}
	h.gets("OPS", "POST "+depositsPath, depositOf("1", "MORE"), 409, "OPS has 100 requests waiting")
	h.asks("OPS2", "POST "+depositsPath, depositOf("1", "MORE"))
	if page := get[api.Approvals](h, "OPS2", "/v1/approvals?limit=60&before="+string(last.ID)); len(page.Approvals) != 60 || page.Waiting != 101 || page.ToApprove != 100 ||
		len(get[api.Approvals](h, "OPS2", "/v1/approvals?before="+string(page.Next)).Approvals) != 39 {
		h.Errorf("the page has %d of %d, and %d to approve", len(page.Approvals), page.Waiting, page.ToApprove)
	}
	h.gets("OPS", "POST /v1/clock", `{"to": "2026-06-15T20:59:59Z"}`, 200)
	h.stands(last, "WAITING")
	h.gets("OPS", "POST /v1/clock", `{"to": "2026-06-15T21:00:00Z"}`, 200)
	h.stands(last, "LAPSED")
	h.approves("OPS2", last, 409, "lapsed at the end of the day")
	h.gets("OPS2", "GET /v1/approvals", "", 200, `"waiting":0`)
}

func TestLosingAnOperatorLetsNobodyActAloneAndLeavesAWayBack(t *testing.T) {
	t.Parallel()
	h := newHouse(t, "--empty", "--guarded")
	h.edit("novate.toml", "named_sign_in = true", "named_sign_in = false")
	lacksOperators := func(want bool) {
		t.Helper()
		if got := strings.Contains(fmt.Sprint(h.findings(1)), "operators"); got != want {
			t.Errorf("the doctor finds too few operators: %t, want %t", got, want)
		}
	}
	lacksOperators(false)
	h.serve()
	theirs := h.asks("OPS2", "POST /v1/parties", `{"code": "THEIRS", "role": "operator"}`)
	h.gets("OPS", "PATCH /v1/parties/OPS2", `{"suspended": true}`, 200, `"suspended":true`)
	h.approves("OPS", theirs, 409, "has since been suspended")
	lifting := h.asks("OPS", "PATCH /v1/parties/OPS2", `{"suspended": false}`, "Nobody can approve this now", "--restore-operator")
	h.approves("OPS", lifting, 403)
	h.approves("OPS2", lifting, 403, "suspended")
	h.gets("OPS", "GET /v1/doctor", "", 200, "fewer than two people can approve")
	lacksOperators(true)
	h.stop()
	lacksOperators(true)

	// The way back needs the house's files, and can bring in an operator that it has never had.
	expect(t, 1, h.serveArgs("--restore-operator", "TYPO"), "has no row for TYPO")
	h.giveSecret("OPS3")
	h.serve("--restore-operator", "OPS3")
	h.approves("OPS3", h.asks("OPS", "PATCH /v1/parties/OPS2", `{"suspended": false}`), 200)
	h.gets("OPS", "GET /v1/audit?all=true", "", 200, "restore operator")
	lacksOperators(false)
}

func TestAWaitingRequestDoesNotStopADrill(t *testing.T) {
	t.Parallel()
	h := newHouse(t).withSecondOperator().serve("--clock", monday)
	h.present("NOVATED", "ONE")
	h.asks("OPS", "POST "+depositsPath, depositOf("1", "W"))
	expect(t, 0, []string{"drill", "--house", h.dir, "--member", "AAA", "--shock", "INR=-20%"})
}
