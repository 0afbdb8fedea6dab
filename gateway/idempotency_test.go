package gateway_test

import (
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/novate-fx/novate/gateway/internal/api"
)

func (h *house) keyed(party, key, path, body string) reply {
	request := h.request(party, http.MethodPost, path, body)
	request.Header.Set("Idempotency-Key", key)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return reply{body: err.Error()}
	}
	defer response.Body.Close()
	return reply{response.StatusCode, response.Header, string(must(io.ReadAll(response.Body)))}
}

func TestConcurrentRepeatsActOnceAndHearTheSame(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	replies := make([]reply, 8)
	var all sync.WaitGroup
	for i := range replies {
		all.Go(func() { replies[i] = h.keyed("OPS", "run", "/v1/runs", "") })
	}
	all.Wait()
	replayed := 0
	for _, r := range replies {
		if r.status != http.StatusOK || r.body != replies[0].body {
			t.Errorf("a repeat got %d %.200s", r.status, r.body)
		}
		replayed += len(r.header.Values("Idempotent-Replayed"))
	}
	if runs := get[api.Runs](h, "OPS", "/v1/runs").Runs; len(runs) != 1 || replayed != len(replies)-1 {
		t.Errorf("there were %d runs and %d replays", len(runs), replayed)
	}
}

func TestAKeyBelongsToOnePartyAndOneRequest(t *testing.T) {
	h := newHouse(t).serve("--clock", monday)
	const cover = "/v1/members/AAA/cover"
	for _, step := range [][5]string{
		{"AAA", "k", cover, `{"tolerance": 1}`, "INVALID"}, // A refusal that changes nothing leaves the key unspent.
		{"AAA", "k", cover, `{"tolerance": true}`, `"tolerance":true`},
		{"AAA", "k", cover, `{"tolerance": false}`, "IDEMPOTENCY_KEY_REUSED"},
		{"AAA", "k", "/v1/margin-reduction", `{"tolerance": true}`, "IDEMPOTENCY_KEY_REUSED"},
		{"OPS", "k", cover, `{"tolerance": false}`, `"tolerance_limit":"0"`},
		{"AAA", "k", cover, `{"tolerance": true}`, `"tolerance":true`},
		{"AAA", "a b", cover, `{}`, "no space"},
		{"AAA", strings.Repeat("k", 256), cover, `{}`, "1 to 255"},
		{"AAA", "new", "/v1/parties/AAA/secret", "", "takes no Idempotency-Key"},
	} {
		contains(t, h.keyed(step[0], step[1], step[2], step[3]).body, step[4])
	}
	if get[api.CoverChoices](h, "AAA", cover).Tolerance {
		t.Error("AAA's repeat acted again, after the operator's change")
	}

	id := h.present("NOVATED", "ONE")
	for range 2 {
		expect(t, 0, h.as("MATCHER", "cancel", id, "--idempotency-key", "undo"), "CANCELLED")
		if r := h.keyed("MATCHER", "two", "/v1/fpml", sample("ndf.xml")); r.header.Get("Novate-Status") != "NOVATED" {
			t.Errorf("FpML under a key got %d %v", r.status, r.header)
		}
	}
	if last := get[api.Caller](h, "MATCHER", "/v1/me").LastMessage; last != 3 {
		t.Errorf("MATCHER has %d messages, want one for each of two trades and one cancellation", last)
	}
}
