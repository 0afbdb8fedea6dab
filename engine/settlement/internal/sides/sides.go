// Package sides changes many contracts a few at a time, without ever parting
// the two sides of a trade.
package sides

import (
	"context"

	"github.com/novate-fx/novate/engine/schedule"
	"github.com/novate-fx/novate/registrar/book"
	"github.com/novate-fx/novate/registrar/journal"
	"github.com/novate-fx/novate/spec"
)

// Together does a step for each contract of a view that is due. Both sides of a
// trade go in one command, so that a cancellation between two commands never
// finds one changed and the other not. The step must leave its contract no longer due.
func Together(ctx context.Context, scheduler *schedule.Scheduler, view *book.State, cause journal.Cause,
	due func(*book.State, *spec.Contract) bool, step func(*book.Tx, spec.Contract),
) error {
	var trades [][]*spec.Contract
	for _, contract := range book.Contracts.All(view) {
		switch last := len(trades) - 1; {
		case !due(view, contract):
		case last >= 0 && len(trades[last]) == 1 && trades[last][0].Trade == contract.Trade:
			trades[last] = append(trades[last], contract)
		default:
			trades = append(trades, []*spec.Contract{contract})
		}
	}
	return schedule.InBatches(ctx, scheduler, cause, trades, func(tx *book.Tx, seen []*spec.Contract) error {
		for _, was := range seen {
			if contract, open := book.Contracts.Get(tx.State, string(was.ID)); open && due(tx.State, contract) {
				step(tx, *contract)
			}
		}
		return nil
	})
}
