package api_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/novate-fx/novate/engine/market"
	"github.com/novate-fx/novate/fix/client"
	"github.com/novate-fx/novate/gateway/internal/api"
	"github.com/novate-fx/novate/gateway/internal/house"
	"github.com/novate-fx/novate/gateway/internal/housedir"
	"github.com/novate-fx/novate/gateway/internal/sandbox"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/spec"
)

func TestFullQueueRefusesHTTPAndHoldsFIXBack(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	dir := housedir.Dir(t.TempDir())
	now := time.Date(2026, 6, 15, 9, 0, 0, 0, time.UTC)
	files, err := market.SandboxFiles(1, spec.BusinessDate(now))
	check(err)
	check(dir.Create(sandbox.Plan(files)))
	standing, err := dir.Standing()
	check(err)
	h, err := house.Open(ctx, house.Options{Dir: dir, Standing: standing, Clock: now, Log: zerolog.Nop()})
	check(err)
	defer h.Close(ctx)
	check(h.Lead(ctx))
	acceptor, err := h.ListenFIX("127.0.0.1:0", nil)
	check(err)
	defer acceptor.Close()
	secret, err := dir.Secret("VENUE")
	check(err)
	venue, err := client.Dial(ctx, acceptor.Addr().String(), client.Options{Party: "VENUE", Password: secret, House: "NOVATE", Reset: true})
	check(err)
	defer venue.Close()

	stuck, freed := make(chan struct{}), make(chan struct{})
	free := sync.OnceFunc(func() { close(freed) })
	defer free()
	check(h.Submit(ctx, registrar.Command{Decide: func(*book.Tx) error {
		close(stuck)
		<-freed
		return nil
	}}, nil))
	<-stuck
	// More than the queue holds: what does not fit waits its turn.
	for range 5000 {
		go func() { _ = h.Submit(ctx, registrar.Command{Decide: func(*book.Tx) error { return nil }}, nil) }()
	}
	for !h.IsSwamped(ctx) {
		check(ctx.Err())
	}

	check(venue.Send(spec.Request{Origin: spec.Origin{MessageID: "HELD"}, Body: spec.Cancellation{ClearingID: "T1"}}))
	web := httptest.NewServer(api.New(h))
	defer web.Close()
	cancelOverHTTP := func(status int, words string) {
		t.Helper()
		request, err := http.NewRequestWithContext(ctx, http.MethodPost, web.URL+"/v1/cancellations", strings.NewReader(`{"clearing_id": "T2"}`))
		check(err)
		request.Header.Set("Authorization", "Bearer "+secret)
		response, err := web.Client().Do(request)
		check(err)
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		check(err)
		if response.StatusCode != status || !strings.Contains(string(body), words) {
			t.Errorf("HTTP %d %s, want %d and %s", response.StatusCode, body, status, words)
		}
	}
	cancelOverHTTP(http.StatusServiceUnavailable, "queue is full")

	free()
	answer, err := venue.Receive(ctx)
	check(err)
	if answer.Answers == nil || answer.Answers.MessageID != "HELD" || answer.Reason.Code != spec.UnknownTrade {
		t.Errorf("the message that was held back got %s", answer.Raw)
	}
	cancelOverHTTP(http.StatusNotFound, "UNKNOWN_TRADE")
	if answers := h.View().LastNotice("VENUE"); answers != 2 {
		t.Errorf("%d requests were decided, want 2: the one that got 503 must not be", answers)
	}
}
