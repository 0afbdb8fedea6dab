package openid

import (
	"encoding/json"
	"strings"
	"testing"
	"time"
)

func TestOnlyASandboxUsesPlainHTTPAndOnlyOnLoopback(t *testing.T) {
	for _, c := range []struct {
		issuer        string
		sandbox, good bool
	}{
		{"https://login.example.com/bank", false, true},
		{"http://127.0.0.1:8000", true, true},
		{"http://[::1]:8000", true, true},
		{"http://127.0.0.1:8000", false, false},
		{"http://login.example.com", true, false},
		{"http://localhost.example.com", true, false},
		{"https://login.example.com/?tenant=1", false, false},
	} {
		if _, err := (Connection{Issuer: c.issuer, ClientID: "novate"}).Checked(c.sandbox); (err == nil) != c.good {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestAFlowEndsAfterTenMinutesAndCannotBeProlonged(t *testing.T) {
	began, provider := time.Unix(1_000_000, 0), &Provider{Party: "AAA"}
	flow := newFlow("AAA", began)
	back := Return{State: flow.state(), Code: "code"}
	if err := flow.check(back, provider, began.Add(599*time.Second)); err != nil {
		t.Error(err)
	}
	for _, late := range []Flow{flow, Flow(strings.Replace(string(flow), ".1000600.", ".2000600.", 1))} {
		if late.check(back, provider, began.Add(600*time.Second)) == nil {
			t.Errorf("%s is still good", late)
		}
	}
}

func TestGroupsAreReadInEachFormThatProvidersGive(t *testing.T) {
	var said claims
	const token = `{"groups": ["a", "b"], "one": "a", "https://example.com/g": ["b"], "realm": {"roles": ["c"]}, "keyed": {"b": {}, "a": {}}, "count": 2, "none": null}`
	if err := json.Unmarshal([]byte(token), &said); err != nil {
		t.Fatal(err)
	}
	for claim, want := range map[string]string{
		"groups": "a b", "one": "a", "https://example.com/g": "b", "realm.roles": "c", "keyed": "a b", "count": "", "none": "", "absent": "", "one.more": "",
	} {
		if got := strings.Join(namesIn(said.find(claim)), " "); got != want {
			t.Errorf("%s gives %q, want %q", claim, got, want)
		}
	}
}
