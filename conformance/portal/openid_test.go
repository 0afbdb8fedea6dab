package portal_test

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/registrar/store"
)

const discovery = "/.well-known/openid-configuration"

// firms has two members, each with a provider of its own. AAA's has TLS and a confidential client.
type firms struct {
	*site
	aaa, bbb *provider
}

func TestProvidersVouchOnlyForTheirOwnAndOnlyForNow(t *testing.T) {
	t.Parallel()
	for _, kind := range []rigtest.Store{rigtest.Embedded, rigtest.Redis} {
		t.Run(string(kind), func(t *testing.T) {
			t.Parallel()
			s := newSite(t, kind, false)
			f := firms{s, startProvider(t, true, s.redirectOf("AAA")), startProvider(t, false, s.redirectOf("BBB"))}
			f.write("authority.pem", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: f.aaa.Certificate().Raw}))
			s.configure("openid", "authorities", "authority.pem")
			s.restart()
			for _, step := range []func(){
				f.onlyAnOperatorAimsTheHouse, f.setUp, f.strangersCostNothing, f.aCodeWorksOnceForItsOwnBrowserAndParty, f.wrongTokensAreRefused,
				f.rightsFollowGroups, f.anAddressMakesNobodyAnother, f.theRemovedStayOut, f.flowsOutlastARestartAndTokensAreBounded,
				f.aChangeOfProviderEndsItsLogins, f.nothingSecretIsKept,
			} {
				step()
			}
		})
	}
}

func TestAnOperatorAloneCannotLetAnyoneInThroughAProvider(t *testing.T) {
	t.Parallel()
	s := newSite(t, rigtest.Embedded, true)
	s.restart()
	p, operator := startProvider(t, false, s.redirectOf(rig.Operator)), s.Secrets[rig.Operator]
	p.enrol("ann", "desk")
	approve := func(waiting string) {
		var answer struct{ Approval struct{ ID string } }
		check(t, json.Unmarshal([]byte(waiting), &answer))
		s.asks(s.Secrets[rig.SecondOperator], "POST /v1/approvals/"+answer.Approval.ID+"/approve", "", http.StatusOK, p.issuer)
	}
	waiting := s.asks(operator, "PUT /v1/parties/OPS/provider", `{"issuer": "`+p.issuer+`", "client_id": "novate"}`, http.StatusAccepted, "provider.issuer")
	s.asks("", "POST /v1/login/provider", `{"party": "OPS"}`, http.StatusNotFound)
	approve(waiting)
	const patch = "PATCH /v1/parties/OPS/provider/groups"
	waiting = s.asks(operator, patch, `{"groups": {"desk": ["risk", "treasury"]}}`, http.StatusAccepted, "provider.groups.desk")
	s.signsIn(p, rig.Operator, "ann", http.StatusForbidden)
	approve(waiting)
	ann := s.signsIn(p, rig.Operator, "ann", http.StatusOK)
	s.asks(operator, patch, `{"groups": {"desk": ["risk", "admin"]}}`, http.StatusAccepted)
	s.asks(operator, patch, `{"groups": {"desk": ["risk"]}}`, http.StatusOK)
	ann.sends("GET /v1/me", "", http.StatusOK, `"rights":["risk"]`)

	// No name hides a group's rights from the approver or the trail.
	shown := []string{`"provider.groups.token-desk","from":"","to":"trade"`, `"provider.groups.party","from":"","to":"admin"`}
	approve(s.asks(operator, patch, `{"groups": {"token-desk": ["trade"], "party": ["admin"]}}`, http.StatusAccepted, shown...))
	s.asks(operator, "GET /v1/audit", "", http.StatusOK, shown...)
}

func (f firms) write(name string, content []byte) {
	path := filepath.Join(f.Home(), name)
	check(f.t, os.MkdirAll(filepath.Dir(path), 0o700))
	check(f.t, os.WriteFile(path, content, 0o600))
}

// journal returns every record, unpacked.
func (f firms) journal() string {
	backup := f.asks(f.Secrets[rig.Operator], "GET /v1/backup", "", http.StatusOK)
	file := bufio.NewReader(must(gzip.NewReader(strings.NewReader(backup)))(f.t))
	must(file.ReadString('\n'))(f.t)
	var text strings.Builder
	for number := uint64(1); ; number++ {
		data := make([]byte, must(binary.ReadUvarint(file))(f.t))
		if len(data) == 0 {
			return text.String()
		}
		must(io.ReadFull(file, data))(f.t)
		record, _, err := journal.Open(store.Record{Number: number, Data: data})
		check(f.t, err)
		text.WriteString(record.Cause.Note)
		for _, change := range record.Changes {
			fmt.Fprintf(&text, "\n%s %s %s", change.Table, change.Key, change.Value)
		}
	}
}

func (f firms) tokenOf(v *visitor) string {
	return fieldOf(f.t, v.sends("POST /v1/tokens", `{"name": "script"}`, http.StatusOK), "token")
}

func (f firms) onlyAnOperatorAimsTheHouse() {
	const put = "PUT /v1/parties/BBB/provider"
	operator, good := f.Secrets[rig.Operator], fmt.Sprintf(`{"issuer": %q, "client_id": "novate"`, f.bbb.issuer)
	f.asks(f.Secrets["BBB"], put, good+"}", http.StatusForbidden)
	f.asks(f.Secrets["BBB"], "PATCH /v1/parties/BBB/provider/groups", `{"groups": {"desk": ["view"]}}`, http.StatusNotFound, "BBB has no provider")
	f.asks("", "POST /v1/login/provider", `{"party": "BBB"}`, http.StatusNotFound, "no provider")
	for body, want := range map[string]string{
		strings.Replace(good, "http://", "", 1):            "issuer must",
		strings.Replace(good, "http://", "ftp://", 1):      "must start with https://",
		strings.Replace(good, "://", "://me:hunter2@", 1):  "no user",
		strings.Replace(good, `"novate"`, `""`, 1):         "client_id must",
		good + `, "hosts": ["https://localhost"]`:          "HOST or HOST:PORT",
		good + `, "scopes": ["two words"]`:                 "one word",
		good + `, "confidential": true`:                    filepath.Join("openid-secrets", "BBB"),
		good + `, "client_secret": "` + clientSecret + `"`: "no field",
	} {
		f.asks(operator, put, body+"}", http.StatusBadRequest, want)
	}
	document := func(tokens string) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprintf(w, `{"issuer": %q, "authorization_endpoint": "%[1]s/auth", "jwks_uri": "%[1]s/keys", "token_endpoint": %q}`, f.bbb.issuer, tokens)
		}
	}
	f.bbb.locked(func() { expect(f.t, "requests to a provider that is not set", f.bbb.requests, "", 0) })
	for _, c := range []struct {
		answer http.HandlerFunc
		says   string
	}{
		{hangUp, "cannot be reached"},
		{document(f.aaa.issuer + "/oauth/token"), "on the issuer's host or one that an operator has put in hosts"},
		{http.RedirectHandler(f.aaa.issuer+discovery, http.StatusFound).ServeHTTP, "a redirect"},
		{func(w http.ResponseWriter, r *http.Request) {
			_, _ = w.Write(bytes.Repeat([]byte(" "), 1<<20))
			document(f.bbb.issuer+"/oauth/token")(w, r)
		}, "too large"},
	} {
		f.bbb.spoil(fault{paths: map[string]http.HandlerFunc{discovery: c.answer}})
		f.asks(operator, put, good+"}", http.StatusBadRequest, c.says)
	}
	f.aaa.locked(func() { expect(f.t, "requests to a host that no operator has named", f.aaa.requests, "", 0) })
	f.runs("BBB", "provider BBB", 0, "BBB has no provider", f.redirectOf("BBB"))

	f.bbb.spoil(fault{paths: map[string]http.HandlerFunc{discovery: document(f.aaa.issuer + "/oauth/token")}})
	f.runs(rig.Operator, "provider set BBB "+f.bbb.issuer+" novate --hosts "+f.aaa.Listener.Addr().String(), 0, "Further hosts")
	f.bbb.spoil(fault{})
}

func (f firms) setUp() {
	f.write("openid-secrets/AAA", []byte("a-mistyped-secret\n"))
	f.runs(rig.Operator, "provider set AAA "+f.aaa.issuer+" "+confidentialClient+" --confidential --groups-claim realm.roles", 0, "nobody can sign in yet")
	f.runs(rig.Operator, "provider set BBB "+f.bbb.issuer+" "+publicClient, 0)
	f.runs("AAA", "provider group AAA desk trade,trde", 1, `the right "trde"`)
	f.runs("BBB", "provider group AAA desk admin", 1, "may name only itself")
	f.runs("AAA", "provider group AAA desk trade", 0)
	f.runs("AAA", "provider group AAA it admin,risk", 0, "desk   trade", "risk, admin")
	f.runs("BBB", "provider group BBB desk view", 0)
	f.aaa.enrol("ann", "desk")
	f.bbb.enrol("ann", "desk")
	f.signsIn(f.aaa, "AAA", "ann", http.StatusUnauthorized, "refused the house as its client (invalid_client)")
	f.write("openid-secrets/AAA", []byte(clientSecret+"\n"))
}

func (f firms) strangersCostNothing() {
	const flows = 200
	var asked int
	f.bbb.locked(func() { asked = f.bbb.requests })
	before := f.journal()
	for range flows {
		f.asks("", "POST /v1/login/provider", `{"party": "BBB"}`, http.StatusOK, "code_challenge_method=S256", url.QueryEscape(f.redirectOf("BBB")))
	}
	if added := strings.TrimPrefix(f.journal(), before); strings.Contains(added, "BBB") {
		f.t.Errorf("strangers have added to the journal: %s", added)
	}
	f.bbb.locked(func() { asked = f.bbb.requests - asked })
	if asked > flows/10 {
		f.t.Errorf("%d flows made %d requests of the provider", flows, asked)
	}
}

func (f firms) aCodeWorksOnceForItsOwnBrowserAndParty() {
	ann, thief := f.visitor(f.aaa), f.visitor(f.aaa)
	back, address := ann.setsOut("AAA", "ann"), must(url.Parse(f.url+"/v1/login/provider/return"))(f.t)
	cookies := ann.client.Jar.Cookies(address)
	thief.returns(back, http.StatusUnauthorized, "no sign-in under way")
	own := thief.setsOut("AAA", "ann")
	thief.returns(back, http.StatusUnauthorized, "not for the sign-in")
	thief.returns(strings.Replace(own, fieldOf(f.t, own, "code"), fieldOf(f.t, back, "code"), 1), http.StatusUnauthorized, "refused the sign-in's code")
	ann.returns(strings.Replace(back, `"AAA"`, `"BBB"`, 1), http.StatusUnauthorized, "not for the sign-in")
	ann.returns(strings.Replace(back, "{", `{"iss": "`+f.bbb.issuer+`", `, 1), http.StatusUnauthorized, "not for the sign-in")
	ann.returns(strings.Replace(back, "{", `{"error": "call this number", `, 1), http.StatusUnauthorized, "did not sign you in (no known reason)")
	ann.returns(back, http.StatusOK, `"party":"AAA"`).returns(back, http.StatusUnauthorized, "no sign-in under way")
	thief.client.Jar.SetCookies(address, cookies)
	thief.returns(back, http.StatusUnauthorized, "may be used already")

	// BBB's provider has a subject of the same name, and its token is worth nothing at AAA.
	if namesake := f.signsIn(f.bbb, "BBB", "ann", http.StatusOK, `"party":"BBB"`); namesake.id == ann.id {
		f.t.Errorf("two providers' subjects are one user, %s", ann.id)
	}
	var foreign string
	f.bbb.locked(func() { foreign = f.bbb.tokens[0] })
	f.aaa.spoil(fault{paths: map[string]http.HandlerFunc{"/oauth/token": func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, `{"access_token": "any", "token_type": "Bearer", "id_token": %q}`, foreign)
	}}})
	f.signsIn(f.aaa, "AAA", "ann", http.StatusUnauthorized, "signature of the party's provider")
	f.aaa.spoil(fault{})
}

func (f firms) wrongTokensAreRefused() {
	for _, c := range []struct {
		claims map[string]any
		says   string
	}{
		{map[string]any{"iss": f.bbb.issuer}, "not a valid one"},
		{map[string]any{"aud": []string{"other", confidentialClient}, "azp": "other"}, "another audience"},
		{map[string]any{"sub": ""}, "no subject"},
		{map[string]any{"sub": "bob"}, "of another person"},
	} {
		f.aaa.spoil(fault{claims: c.claims})
		f.signsIn(f.aaa, "AAA", "ann", http.StatusUnauthorized, c.says)
	}
	// An error that repeats the request must not take its code or the client's secret into the log.
	f.aaa.spoil(fault{paths: map[string]http.HandlerFunc{"/oauth/token": func(w http.ResponseWriter, r *http.Request) {
		http.Error(w, r.FormValue("code")+" "+clientSecret, http.StatusInternalServerError)
	}}})
	f.signsIn(f.aaa, "AAA", "ann", http.StatusServiceUnavailable, "try again shortly")
	f.aaa.spoil(fault{})
}

func (f firms) rightsFollowGroups() {
	f.signsIn(f.aaa, "AAA", "nobody", http.StatusForbidden, "in no group that has a right", "realm.roles")
	f.aaa.enrol("cat", "desk", "canteen")
	first, second := f.visitor(f.aaa), f.visitor(f.aaa)
	var both sync.WaitGroup
	for v, back := range map[*visitor]string{first: first.setsOut("AAA", "cat"), second: second.setsOut("AAA", "cat")} {
		both.Go(func() { v.returns(back, http.StatusOK) })
	}
	both.Wait()
	if users := f.asks(f.Secrets["AAA"], "GET /v1/users", "", http.StatusOK); first.id != second.id || strings.Count(users, " Example") != 2 {
		f.t.Errorf("cat is %s and %s, and the users should be ann and cat: %s", first.id, second.id, users)
	}
	token := f.tokenOf(first)
	f.asks(token, "GET /v1/me", "", http.StatusOK, "cat Example", `"rights":["trade"]`)
	written := strings.Count(f.journal(), `"subject":"cat"`)
	f.signsIn(f.aaa, "AAA", "cat", http.StatusOK)
	if again := strings.Count(f.journal(), `"subject":"cat"`); written != 1 || again != 1 {
		f.t.Errorf("an unchanged user was journalled %d times, and then %d", written, again)
	}

	f.aaa.enrol("cat", "desk", "it")
	f.signsIn(f.aaa, "AAA", "cat", http.StatusOK)
	f.asks(token, "GET /v1/me", "", http.StatusOK, `"rights":["trade","risk","admin"]`)
	first.sends("PATCH /v1/parties/AAA/provider/groups", `{"groups": {"it": ["admin"]}}`, http.StatusOK)
	f.asks(token, "GET /v1/me", "", http.StatusOK, `"rights":["trade","admin"]`)

	f.asks(token, "GET /v1/audit", "", http.StatusOK, `"field":"provider.groups.it"`, `"field":"rights","from":"trade","to":"trade, risk, admin"`)
	first.sends("DELETE /v1/parties/AAA/provider", "", http.StatusConflict, "with no administrator")

	f.aaa.enrol("cat", "canteen")
	f.signsIn(f.aaa, "AAA", "cat", http.StatusForbidden, "in no group")
	first.sends("GET /v1/me", "", http.StatusUnauthorized)
	f.aaa.enrol("cat", "it")
	again := f.signsIn(f.aaa, "AAA", "cat", http.StatusOK, first.id)
	f.asks(token, "GET /v1/me", "", http.StatusUnauthorized)
	first.sends("GET /v1/me", "", http.StatusUnauthorized)
	f.runs("AAA", "provider group AAA it none", 0)
	again.sends("GET /v1/me", "", http.StatusUnauthorized)
}

func (f firms) anAddressMakesNobodyAnother() {
	f.aaa.enrol("eve", "desk")
	local := fieldOf(f.t, f.asks(f.Secrets["AAA"], "POST /v1/users", `{"party": "AAA", "name": "Eve", "email": "EVE@example.com", "rights": ["treasury"]}`, http.StatusOK), "id")
	f.signsIn(f.aaa, "AAA", "eve", http.StatusConflict, "is already that of the user "+local)
	f.asks(f.Secrets["AAA"], "DELETE /v1/users/"+local, "", http.StatusOK)
	f.signsIn(f.aaa, "AAA", "eve", http.StatusOK).sends("GET /v1/me", "", http.StatusOK, "eve@example.com", `"rights":["trade"]`)
}

func (f firms) theRemovedStayOut() {
	f.aaa.enrol("dan", "desk")
	dan := f.signsIn(f.aaa, "AAA", "dan", http.StatusOK)
	token := f.tokenOf(dan)
	f.runs("AAA", "provider allow AAA "+dan.id, 1, "is not kept out")
	f.asks(f.Secrets["AAA"], "DELETE /v1/users/"+dan.id, "", http.StatusOK)
	f.signsIn(f.aaa, "AAA", "dan", http.StatusForbidden, "has removed you")
	f.runs("AAA", "provider AAA", 0, dan.id+", dan Example, was removed")
	f.runs("BBB", "provider allow BBB "+dan.id, 1, "is not kept out")
	f.runs("AAA", "provider allow AAA "+dan.id, 0)
	f.signsIn(f.aaa, "AAA", "dan", http.StatusOK, dan.id)
	dan.sends("GET /v1/me", "", http.StatusUnauthorized)
	f.asks(token, "GET /v1/me", "", http.StatusUnauthorized)
	f.asks(f.Secrets["AAA"], "DELETE /v1/users/"+dan.id, "", http.StatusOK)
}

func (f firms) flowsOutlastARestartAndTokensAreBounded() {
	ann := f.visitor(f.aaa)
	back := ann.setsOut("AAA", "ann")
	f.configure("openid", "tokens_last", "1h")
	f.restart()
	ann.returns(back, http.StatusOK)
	ann.sends("POST /v1/tokens", `{"name": "long", "expires": "2999-01-01T00:00:00Z"}`, http.StatusBadRequest, "through a provider must expire")
	made := ann.sends("POST /v1/tokens", `{"name": "first"}`, http.StatusOK)
	if expires := must(time.Parse(time.RFC3339, fieldOf(f.t, made, "expires")))(f.t); time.Until(expires) > time.Hour {
		f.t.Errorf("the token expires at %s", expires)
	}
	f.asks(fieldOf(f.t, made, "token"), "POST /v1/tokens", `{"name": "second"}`, http.StatusOK, fieldOf(f.t, made, "expires"))
}

func (f firms) aChangeOfProviderEndsItsLogins() {
	set := "provider set AAA " + f.aaa.issuer + " " + confidentialClient + " --confidential --groups-claim realm.roles"
	ann, other := f.signsIn(f.aaa, "AAA", "ann", http.StatusOK), f.signsIn(f.bbb, "BBB", "ann", http.StatusOK)
	token := f.tokenOf(ann)
	f.runs(rig.Operator, set, 0)
	ann.sends("GET /v1/me", "", http.StatusOK)
	f.runs(rig.Operator, "provider set AAA "+f.aaa.issuer+" "+publicClient, 0, "desk")
	ann.sends("GET /v1/me", "", http.StatusUnauthorized)
	ann = f.signsIn(f.aaa, "AAA", "ann", http.StatusOK, ann.id)
	f.asks(token, "GET /v1/me", "", http.StatusUnauthorized)
	f.signsIn(f.aaa, "AAA", "dan", http.StatusForbidden, "has removed you")

	back := ann.setsOut("AAA", "ann")
	f.runs("AAA", "provider remove AAA", 0, "AAA has no provider")
	f.runs("AAA", "provider remove AAA", 1, "AAA has no provider")
	ann.returns(back, http.StatusNotFound, "no provider").sends("GET /v1/me", "", http.StatusUnauthorized)
	other.sends("GET /v1/me", "", http.StatusOK)
}

func (f firms) nothingSecretIsKept() {
	secrets := []string{clientSecret, "hunter2"}
	for _, p := range []*provider{f.aaa, f.bbb} {
		p.locked(func() { secrets = append(append(secrets, p.codes...), p.tokens...) })
	}
	for place, kept := range map[string]string{"log": f.Log(), "journal": f.journal()} {
		if !strings.Contains(kept, f.aaa.issuer) && !strings.Contains(kept, "/v1/login/provider/return") {
			f.t.Errorf("the %s says nothing of the provider, so to search it proves nothing", place)
		}
		for _, secret := range secrets {
			if strings.Contains(kept, secret) {
				f.t.Errorf("the %s has %q", place, secret)
			}
		}
	}
}
