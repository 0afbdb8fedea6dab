package changes

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/novate-fx/novate/spec"
)

// Question asks for a change's effect on one member's accounts or, with none, on all.
type Question struct {
	Change string
	Member spec.PartyCode
}

// previews keeps each party's last answer, and when it may next have one worked out.
type previews struct {
	mu      sync.Mutex
	byParty map[spec.PartyCode]*asker
}

type asker struct {
	// turn guards the rest.
	turn     chan struct{}
	question Question
	record   uint64
	answer   []Effect
	rested   time.Time
}

func (p *previews) of(party spec.PartyCode) *asker {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.byParty == nil {
		p.byParty = map[spec.PartyCode]*asker{}
	}
	if p.byParty[party] == nil {
		p.byParty[party] = &asker{turn: make(chan struct{}, 1)}
	}
	return p.byParty[party]
}

// restFactor holds a party that never stops asking to a tenth of one processor.
const restFactor = 9

// answerOf returns an answer that is at least as new as a record. All who wait meanwhile share it.
func (a *asker) answerOf(ctx context.Context, q Question, record uint64, work func() ([]Effect, uint64, time.Duration, error)) ([]Effect, error) {
	select {
	case a.turn <- struct{}{}:
		defer func() { <-a.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if a.question == q && a.record >= record {
		return a.answer, nil
	}
	select {
	case <-time.After(time.Until(a.rested)):
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	answer, of, took, err := work()
	if a.rested = time.Now().Add(restFactor * took); err == nil {
		a.question, a.record, a.answer = q, of, answer
	}
	return answer, err
}

// Preview works a pending change's effect out on a copy of the book, while it holds the processor's turn. The answer must not be changed.
func (d *Desk) Preview(ctx context.Context, by *spec.Party, q Question, processor chan struct{}) ([]Effect, error) {
	asked := d.house.View()
	if _, waits := pending.Get(asked, q.Change); !waits {
		_, err := Find(ctx, asked, d.house.Archives(), q.Change)
		return nil, cmp.Or(err, notPending(q.Change))
	}
	return d.previews.of(by.Code).answerOf(ctx, q, asked.Record, func() ([]Effect, uint64, time.Duration, error) {
		view, err := d.house.WholeView(ctx, by)
		if err != nil {
			return nil, 0, 0, err
		}
		select {
		case processor <- struct{}{}:
			defer func() { <-processor }()
		case <-ctx.Done():
			return nil, 0, 0, ctx.Err()
		}
		began := time.Now()
		effects, err := effectsOf(view, d.house.Now(), q)
		return effects, view.Record, time.Since(began), err
	})
}
