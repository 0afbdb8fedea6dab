package run

import (
	"context"

	"github.com/novate-fx/novate/engine/internal/published"
	"github.com/novate-fx/novate/registrar"
	"github.com/novate-fx/novate/registrar/book"
)

// publish keeps the run's prices and scenario shifts. The copy must have the run's market, and the run its number.
func (p *planner) publish(ctx context.Context) {
	if p.err != nil || registrar.IsTrial(ctx) {
		return
	}
	var draft published.Draft
	draft, p.err = published.Prepare(p.trial.State, p.risk)
	for i := 0; p.err == nil && i < len(draft.Staging); i++ {
		if p.Bulk == nil {
			p.do(draft.Staging[i]) // Such a run is one command.
		} else {
			p.err = p.step(ctx, draft.Staging[i])
		}
	}
	p.do(func(tx *book.Tx) { draft.Keep(tx, p.Result.Number) })
}
