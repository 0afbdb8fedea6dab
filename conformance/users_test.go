//go:build unix

package conformance_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/registrar/roster"
	"github.com/novate-fx/novate/registrar/store/redis/redistest"
	"github.com/novate-fx/novate/spec"
)

// usersAdd gives AAA a user, whose token the rig then knows under its name, and returns its ID.
func usersAdd(t *testing.T, house *rig.House, name spec.PartyCode) string {
	t.Helper()
	added := must(rig.Post[struct{ ID, Token string }](rigtest.Context(t), house, "AAA", "/v1/users", fmt.Sprintf(`{"name": %q, "rights": ["trade"]}`, name)))(t)
	house.Secrets[name] = added.Token
	return added.ID
}

// usersJournal returns the journal's records as they are stored.
func usersJournal(t *testing.T, house *rig.House) (records []string) {
	for _, record := range must(rig.Get[struct{ Records []struct{ Data []byte } }](rigtest.Context(t), house, rig.Operator, "/v1/store?part=records"))(t).Records {
		records = append(records, string(record.Data))
	}
	return records
}

func TestUsersAndTheirTokensSurviveARestart(t *testing.T) {
	t.Parallel()
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		ctx := rigtest.Context(t)
		ann, gone := usersAdd(t, house, "ann"), usersAdd(t, house, "gone")
		lost := must(rig.Post[struct{ ID, Token string }](ctx, house, "ann", "/v1/tokens", `{"name": "lost"}`))(t)
		fixSecret := must(rig.Post[struct{ Secret string }](ctx, house, "AAA", "/v1/parties/AAA/fix-secret", ""))(t).Secret
		house.Secrets["lost"] = lost.Token
		securityExpect(t, securityCall(t, house, "ann", "DELETE /v1/tokens/"+lost.ID, ""), http.StatusOK)
		securityExpect(t, securityCall(t, house, "AAA", "DELETE /v1/users/"+gone, ""), http.StatusOK)

		restart(t, house)
		securityExpect(t, securityCall(t, house, "gone", "GET /v1/me", ""), http.StatusUnauthorized)
		securityExpect(t, securityCall(t, house, "lost", "GET /v1/me", ""), http.StatusUnauthorized)
		contains(t, get(t, house, "AAA", "/v1/users/"+gone), `"name":"gone"`, `"removed"`)
		same(t, "the next user's ID", usersAdd(t, house, "next"), "U000000000003")
		_, err := house.LogOn(ctx, client.Options{Party: "AAA"})
		contains(t, fmt.Sprint(err), "Password (554)")
		check(t, must(house.LogOn(ctx, client.Options{Party: "AAA", Password: fixSecret}))(t).Logout(ctx))

		began := time.Now().Truncate(time.Second)
		for range 100 {
			contains(t, get(t, house, "ann", "/v1/me"), `"rights":["trade"]`)
		}
		check(t, house.Stop(ctx))
		check(t, house.Start(ctx))
		var listed struct {
			Tokens []struct {
				LastUsed time.Time `json:"last_used"`
			}
		}
		check(t, json.Unmarshal([]byte(get(t, house, "AAA", "/v1/tokens?user="+ann)), &listed))
		if len(listed.Tokens) != 1 || listed.Tokens[0].LastUsed.Before(began) {
			t.Errorf("after a restart the tokens are %v, want one that was used at %v or later", listed.Tokens, began)
		}

		// Each process may store a use once by the clock, and once as it stops.
		journal, trail := strings.Join(usersJournal(t, house), ""), get(t, house, rig.Operator, "/v1/audit?all=true")
		if stored := strings.Count(trail, `"action":"note token use"`); stored < 1 || stored > 3 {
			t.Errorf("100 requests left %d records of a token's use", stored)
		}
		for _, secret := range []string{house.Secrets["ann"], lost.Token, fixSecret} {
			lacks(t, "the journal or the log", journal+house.Log(), secret)
			lacks(t, "the audit trail or the log", trail+house.Log(), string(roster.HashSecret(secret)))
		}
		contains(t, journal, string(roster.HashSecret(fixSecret)))
		novate(t, 0, withStore(house, "verify")...)
	})
}

func TestUsersReadFromAStandbyAndWithTheStoreAway(t *testing.T) {
	t.Parallel()
	server := redistest.Start(t)
	leader := failoverLeader(t, server.URL(), time.Hour)
	usersAdd(t, leader, "ann")
	gone := usersAdd(t, leader, "gone")
	standby := failoverStandBy(t, leader).reader
	request := must(http.NewRequestWithContext(rigtest.Context(t), http.MethodGet, "http://"+standby.HTTP+"/v1/messages?format=events", nil))(t)
	request.Header.Set("Authorization", "Bearer "+leader.Secrets["gone"])
	stream := must(http.DefaultClient.Do(request))(t) //nolint:bodyclose // It is closed on the next line.
	defer stream.Body.Close()
	same(t, "a stream on the standby", stream.StatusCode, http.StatusOK)

	securityExpect(t, securityCall(t, leader, "AAA", "DELETE /v1/users/"+gone, ""), http.StatusOK)
	must(io.ReadAll(stream.Body))(t)
	securityExpect(t, securityCall(t, standby, "gone", "GET /v1/me", ""), http.StatusUnauthorized)
	securityExpect(t, securityCall(t, standby, "ann", "POST /v1/tokens", `{"name": "second"}`), http.StatusServiceUnavailable)

	server.Kill()
	defer server.Restart()
	for _, house := range []*rig.House{leader, standby} {
		contains(t, get(t, house, "ann", "/v1/tokens"), `"last_used"`)
	}
}
