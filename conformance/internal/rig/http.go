package rig

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/novate-fx/novate/fpml"
	"github.com/novate-fx/novate/spec"
)

// Reply is an HTTP answer, read whole.
type Reply struct {
	Status int
	Header http.Header
	Body   []byte
}

// Call is Send, and has the other operator approve what an operator must wait for. It then returns the request's own answer.
func (h *House) Call(ctx context.Context, token, method, path string, body []byte) (Reply, error) {
	reply, err := h.Send(ctx, token, method, path, body)
	if err != nil || reply.Status != http.StatusAccepted {
		return reply, err
	}
	var waiting struct {
		Approval struct {
			ID    string
			Maker struct{ Party spec.PartyCode }
		}
	}
	if err := json.Unmarshal(reply.Body, &waiting); err != nil {
		return reply, err
	}
	other := map[spec.PartyCode]spec.PartyCode{Operator: SecondOperator, SecondOperator: Operator}[waiting.Approval.Maker.Party]
	if other == "" {
		return reply, nil
	}
	return h.Send(ctx, h.Secrets[other], http.MethodPost, "/v1/approvals/"+waiting.Approval.ID+"/approve", nil)
}

// Send sends one HTTP request with a bearer token, or with none if it is empty.
func (h *House) Send(ctx context.Context, token, method, path string, body []byte) (Reply, error) {
	request, err := http.NewRequestWithContext(ctx, method, "http://"+h.HTTP+path, bytes.NewReader(body))
	if err != nil {
		return Reply{}, err
	}
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return Reply{}, err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	return Reply{response.StatusCode, response.Header, answer}, err
}

// Get reads a JSON route as a party sees it. Any status but 200 is an error.
func Get[Answer any](ctx context.Context, h *House, party spec.PartyCode, path string) (Answer, error) {
	return exchange[Answer](ctx, h, party, http.MethodGet, path, nil)
}

func exchange[Answer any](ctx context.Context, h *House, party spec.PartyCode, method, path string, body []byte) (answer Answer, err error) {
	reply, err := h.Call(ctx, h.Secrets[party], method, path, body)
	if err != nil {
		return answer, err
	}
	if reply.Status != http.StatusOK {
		return answer, fmt.Errorf("%s %s as %s: HTTP %d: %s", method, path, party, reply.Status, reply.Body)
	}
	return answer, json.Unmarshal(reply.Body, &answer)
}

// PostFpML sends a document as it is.
func (h *House) PostFpML(ctx context.Context, party spec.PartyCode, document []byte) (Reply, error) {
	return h.Call(ctx, h.Secrets[party], http.MethodPost, "/v1/fpml", document)
}

type fpmlLine struct {
	house *House
	party spec.PartyCode
}

func (l fpmlLine) Ask(ctx context.Context, body spec.Body) (spec.Notice, error) {
	origin := spec.Origin{Party: l.party, Protocol: spec.FpML, MessageID: rand.Text()}
	document, err := fpml.WriteRequest(spec.Request{Origin: origin, Body: body}, spec.House{Code: Code}, time.Now())
	if err != nil {
		return spec.Notice{}, err
	}
	reply, err := l.house.PostFpML(ctx, l.party, document)
	if err != nil {
		return spec.Notice{}, err
	}
	notices, err := fpml.ReadAnswer(reply.Body)
	if err != nil {
		return spec.Notice{}, fmt.Errorf("HTTP %d: %w", reply.Status, err)
	}
	if len(notices) != 1 {
		return spec.Notice{}, fmt.Errorf("the answer is about %d trades, and the request was about one", len(notices))
	}
	return notices[0], nil
}

// Post sends JSON to a route as a party, and reads the answer. Any status but 200 is an error.
func Post[Answer any](ctx context.Context, h *House, party spec.PartyCode, path, body string) (Answer, error) {
	return exchange[Answer](ctx, h, party, http.MethodPost, path, []byte(body))
}

// MoveClock moves business time on, and returns when all that fell due has run.
func (h *House) MoveClock(ctx context.Context, to time.Time) error {
	_, err := Post[struct{}](ctx, h, Operator, "/v1/clock", fmt.Sprintf(`{"to": %q}`, to.Format(time.RFC3339Nano)))
	return err
}
