package conformance_test

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/novate-fx/novate/conformance/internal/rig"
	"github.com/novate-fx/novate/conformance/internal/rig/rigtest"
)

// postKeyed returns the zero reply if no answer comes.
func postKeyed(t *testing.T, house *rig.House, key, path, body string) rig.Reply {
	request := must(http.NewRequestWithContext(rigtest.Context(t), http.MethodPost, "http://"+house.HTTP+path, strings.NewReader(body)))(t)
	request.Header = http.Header{"Authorization": {"Bearer " + house.Secrets[rig.Operator]}, "Idempotency-Key": {key}}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return rig.Reply{}
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil {
		return rig.Reply{}
	}
	return rig.Reply{Status: response.StatusCode, Header: response.Header, Body: answer}
}

// A run has no reference of its own, so only the key stands between a repeat and a second run.
func TestKeyedRequestsActOnceAcrossAKill(t *testing.T) {
	t.Parallel()
	rigtest.OnEachStore(t, func(t *testing.T, house *rig.House) {
		ctx, first := rigtest.Context(t), make([]rig.Reply, 12)
		answered := make(chan struct{}, len(first))
		var callers sync.WaitGroup
		for i := range first {
			callers.Go(func() {
				first[i] = postKeyed(t, house, fmt.Sprint(i), "/v1/runs", "")
				answered <- struct{}{}
			})
		}
		for range 3 {
			<-answered
		}
		house.Kill()
		callers.Wait()
		check(t, house.Start(ctx))
		for i, before := range first {
			switch again := postKeyed(t, house, fmt.Sprint(i), "/v1/runs", ""); {
			case before.Status != 0:
				same(t, "the repeat's answer", string(again.Body), string(before.Body))
				same(t, "replayed", again.Header.Get("Idempotent-Replayed"), "true")
			case again.Status != http.StatusOK:
				contains(t, string(again.Body), "ALREADY_DONE")
			}
		}
		same(t, "runs", len(listed(t, house, "/v1/runs?limit=100", "runs")), len(first))
	})
}

// A long move of the clock spends its key at once, and is killed long before it could answer.
func TestKeyIsSpentEvenIfTheAnswerIsLost(t *testing.T) {
	t.Parallel()
	house := rigtest.Start(t, rigtest.Embedded)
	const move = `{"to": "2031-06-16T09:00:00Z"}`
	var caller sync.WaitGroup
	caller.Go(func() { postKeyed(t, house, "far", "/v1/clock", move) })
	for len(listed(t, house, "/v1/runs?limit=1", "runs")) == 0 {
		check(t, t.Context().Err())
	}
	house.Kill()
	caller.Wait()
	check(t, house.Start(rigtest.Context(t)))
	again := postKeyed(t, house, "far", "/v1/clock", move)
	same(t, "status", again.Status, http.StatusConflict)
	contains(t, string(again.Body), "ALREADY_DONE")
}
