package api

import (
	"context"
	"sync"

	"github.com/novate-fx/novate/spec"
)

// Each of these questions builds a margin book of its own, so few may be worked out at once.
// A what-if stands before a trade, and must not wait while another member has its day explained.
var marginQuestions, whatIfs = newQueue(), newQueue()

// queue lets one question be worked out at a time. A party has one place in it, so
// however much one asks, another waits for no more than one of its questions.
type queue struct {
	turn   chan struct{}
	mu     sync.Mutex
	places map[spec.PartyCode]chan struct{}
}

func newQueue() *queue {
	return &queue{turn: make(chan struct{}, 1), places: map[spec.PartyCode]chan struct{}{}}
}

func (q *queue) placeOf(party spec.PartyCode) chan struct{} {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.places[party] == nil {
		q.places[party] = make(chan struct{}, 1)
	}
	return q.places[party]
}

// do fails only if the caller gives up before its turn.
func (q *queue) do(ctx context.Context, party spec.PartyCode, work func()) error {
	for _, gate := range [...]chan struct{}{q.placeOf(party), q.turn} {
		select {
		case gate <- struct{}{}:
			defer func() { <-gate }()
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	work()
	return nil
}

func inTurn[Answer any](c *call, q *queue, work func() Answer) (answer Answer, err error) {
	err = q.do(c.ctx, c.party.Code, func() { answer = work() })
	return answer, err
}

func inMarginTurn[Answer any](c *call, work func() Answer) (Answer, error) {
	return inTurn(c, marginQuestions, work)
}
